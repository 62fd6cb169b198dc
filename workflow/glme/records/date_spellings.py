"""The ways in which one cell spells a date or a time of day."""

import re

from glme.records.vocabulary import DATE_FILLERS, MONTHS, fold

ORDERS = ("ymd", "dmy", "mdy")

Date = tuple[int, int, int]  # year, month, day; 0 for a month or day that is not given
NO_DATE: Date = (-1, -1, -1)

_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?(?:\.0+)?")
_COMPACT_WITH_CLOCK = re.compile(
    r"(\d{8}(?=[-\dT /_:])|\d{4}[-/.]\d\d[-/.]\d\d(?=[-T/_:.]| \d\dh)"
    r"|\d\d[A-Za-z]{3}\d{4}(?=[: ]))"
    r"\D?(\d\d)[:h]?(\d\d)?:?(\d\d)?Z?"
)
_CLOCK = re.compile(
    r"(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[-+]\d\d?:?(?:\d\d)?)?",
    re.IGNORECASE,
)
# A workbook stores 24:00 as the day number 1, which comes back as its first date.
_END_OF_DAY = {"1900-01-01", "1900-01-01 00:00:00", "1899-12-31", "1904-01-02"}


def split_clock(text: str) -> tuple[str, str]:
    """A cell's date and its time of day, which may be empty."""
    if len(text) > 9 and (match := _COMPACT_WITH_CLOCK.fullmatch(text)):
        return match[1], f"{match[2]}:{match[3] or '00'}:{match[4] or '00'}"
    colon = text.find(":")
    if colon < 3:
        return text, ""
    start = colon - 2 if text[colon - 2].isdigit() else colon - 1
    return text[:start].rstrip("T_, /-"), text[start:]


def seconds_of(clock: str) -> int:
    """Seconds since midnight, as written and whatever the time zone; -1 if it is no time."""
    match = _CLOCK.fullmatch("24:00" if clock in _END_OF_DAY else clock)
    if not match:
        return -1 if clock else 0
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    return (hour * 60 + minute) * 60 + second if hour <= 24 and minute < 60 else -1


def readings(text: str) -> tuple[Date, Date, Date] | None:
    """The date in each of ORDERS, or None if the text is no date. Years stay as written."""
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        date = int(match[1]), int(match[2]), int(match[3] or 0)
        return (date, date, date) if date[1] <= 12 and date[2] <= 31 else None
    if match := _YEAR_LAST.fullmatch(text):
        return _in_each_order([match[1], match[3], match[4]])
    if len(text) > 40 or text.startswith(("-", "+")):
        return None
    numbers = re.findall(r"\d+", text)
    names = {fold(word) for word in re.split(r"[\d\s,/-]+", text)} - DATE_FILLERS - {""}
    if len(names) > 1 or not (names <= MONTHS.keys() and {*map(len, numbers)} <= {1, 2, 4}):
        return None
    if not names and text.isascii() and not _has_one_separator(text, len(numbers)):
        return None
    if names:
        date = _with_month_name(MONTHS[names.pop()], numbers)
    elif len(numbers) == 3 and len(numbers[0]) < 4:
        return _in_each_order(numbers)
    else:
        date = _with_full_year(numbers)
    return None if date == NO_DATE else (date, date, date)


def _has_one_separator(text: str, numbers: int) -> bool:
    """False for "1990 12" and "1990 1.5", which are a year and a value."""
    marks = {mark.strip() for mark in re.findall(r"(?<=\d)\D+(?=\d)", text)}
    return len(marks) <= 1 and (marks <= set("-/._") or (marks == {""} and numbers == 3))


def _with_month_name(month: int, numbers: list[str]) -> Date:
    match [int(number) for number in numbers]:
        case [year]:
            return year, month, 0
        case [year, day] if year > 31 >= day:
            return year, month, day
        case [day, year] if day <= 31:
            return year, month, day
    return NO_DATE


def _with_full_year(numbers: list[str]) -> Date:
    match [int(number) for number in numbers]:
        case [year] if year > 999:
            return year, 0, 0
        case [year, month] if year > 999 and month <= 12:
            return year, month, 0
        case [year, month, day] if month <= 12 and day <= 31:
            return year, month, day
        case [first, last] if first > 999 and last in (first + 1, (first + 1) % 100):
            return first + 1, 0, 0
        case [month, year] if year > 999 and month <= 12:
            return year, month, 0
    return NO_DATE


def _in_each_order(numbers: list[str]) -> tuple[Date, Date, Date] | None:
    a, b, c = map(int, numbers)
    ymd, dmy, mdy = (
        date if 1 <= date[1] <= 12 and 1 <= date[2] <= 31 else NO_DATE
        for date in ((a, b, c), (c, b, a), (c, a, b))
    )
    return None if ymd == dmy == mdy == NO_DATE else (ymd, dmy, mdy)
