"""The numbers of a CF time variable, as seconds in its calendar. cftime knows the calendars."""

import re
from typing import Any

import numpy as np

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.files.netcdf import require
from glme.records.timing.times import DAY
from glme.records.wording import quoted

EPOCH = "1970-01-01"
_SINCE = ("since", "after", "from", "ref", "@")  # all one to UDUNITS
# cftime lacks these. UDUNITS' month is a twelfth of 365.24 days, but files mean the calendar's.
_IN_MONTHS = {"month": 1, "mon": 1, "year": 12, "yr": 12}
_IN_SECONDS = {"week": 7 * DAY, "nanosecond": 1e-9}
_SHORT_UNITS = {"day", "d", "hour", "hr", "h", "minute", "min", "second", "sec", "month", "week"}
_NO_UNIT = ("", "1", "none", "unitless", "dimensionless", "count", "index", "unknown")
_CLOCK_STEPS = (3600, 1800, 900, 600, 300, 60)


def has_origin(units: Any) -> bool:
    """As "days since 1950-01-01" has, and "metres from the source" has not."""
    parts = str(units).lower().split()
    return len(parts) > 2 and parts[1] in _SINCE and (parts[1] == "since" or parts[2][0].isdigit())


def seconds_of(
    name: str, numbers: np.ndarray, units: str, calendar: str, precision: np.dtype
) -> np.ndarray | None:
    """Since `EPOCH`. None if the numbers are years or counts. Any other unit is refused.

    They were stored in the type `precision`.
    """
    if has_origin(units):
        convert = _from_origin
    elif " as %y" in units.lower() or (_is_bare(units) and _spell_dates(numbers)):
        convert = _from_digits
    elif _counts_years(name, units):
        return None
    else:
        raise _refusal(name, units)
    require("cftime")
    try:
        seconds, unit = convert(numbers, units, calendar)
    except (ValueError, TypeError, OverflowError, KeyError) as fault:
        raise _refusal(name, units, f" in the calendar {quoted(calendar)}") from fault
    error = np.spacing(abs(numbers).max().astype(precision)) if precision.kind == "f" else 0
    return _on_the_clock(name, seconds, float(error) * unit)


def _refusal(name: str, units: str, where: str = "") -> InputError:
    return InputError(
        f"the units of {name!r} are {quoted(units)}, which give no dates{where}. Give it units "
        "such as 'days since 1950-01-01' with a CF calendar; or 'year', if it holds years."
    )


def _is_bare(units: str) -> bool:
    return vocabulary.fold(units) in _NO_UNIT


def names_years(text: str) -> bool:
    words = vocabulary.words(text)
    return words in (["a"], ["y"]) or not vocabulary.YEAR.isdisjoint([*words, "".join(words)])


def _counts_years(name: str, units: str) -> bool:
    said = vocabulary.words(name if _is_bare(units) else units)
    is_shorter = any(word.removesuffix("s") in _SHORT_UNITS for word in said)
    return not is_shorter and (_is_bare(units) or names_years(units) or names_years(name))


def _spell_dates(numbers: np.ndarray) -> bool:
    """As 19810701 does, or 198107."""
    months = numbers // 100 if numbers.min() > 10_000_000 else numbers
    return bool(((months > 100_000) & (months < 1_000_000) & (months % 100 < 13)).all())


def _from_origin(numbers: np.ndarray, units: str, calendar: str) -> tuple[np.ndarray, float]:
    """The seconds, and those of one unit."""
    import cftime

    unit, _, origin = units.split(maxsplit=2)
    day = re.split("[ T]", origin)[0]
    year, month, date = map(int, [*re.split(r"(?<=\d)-", day.rstrip("Z")), 1, 1][:3])
    if year > 99_999 or date > 31:  # cftime would take 01-01-1950 for the year 1
        raise ValueError(origin)
    singular = unit.lower().removesuffix("s")
    if singular in _IN_MONTHS:
        months = np.floor(numbers * _IN_MONTHS[singular] + 1e-3).astype(int) + 12 * year + month - 1
        return _from_parts(months // 12, months % 12 + 1, np.full_like(months, 15), calendar), 0
    origin = f"{year}-{month}-{date}{origin.removeprefix(day)}"
    known = "seconds" if singular in _IN_SECONDS else unit
    zero, one = cftime.num2date([0, 1], f"{known} since {origin}", calendar)
    length = _IN_SECONDS.get(singular, (one - zero).total_seconds())
    return cftime.date2num(zero, f"seconds since {EPOCH}", calendar) + numbers * length, length


def _from_digits(numbers: np.ndarray, units: str, calendar: str) -> tuple[np.ndarray, float]:
    """CDO's "day as %Y%m%d.%f", and likewise for a month or a year."""
    digits = np.floor(numbers).astype(int)
    if "%d" in units or (_is_bare(units) and numbers.min() > 10_000_000):
        days = _from_parts(digits // 10_000, digits // 100 % 100, digits % 100, calendar)
        return days + numbers % 1 * DAY, 0
    months = digits if "%m" in units or _is_bare(units) else 100 * digits + 7
    return _from_parts(months // 100, months % 100, np.full_like(months, 15), calendar), 0


def _from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray, calendar: str) -> np.ndarray:
    import cftime

    parts = zip(year.tolist(), month.tolist(), day.tolist(), strict=True)
    dates = [cftime.datetime(y, m or 1, d or 1, calendar=calendar) for y, m, d in parts]
    return cftime.date2num(dates, f"seconds since {EPOCH}", calendar)


def _on_the_clock(name: str, seconds: np.ndarray, error: float) -> np.ndarray:
    """In single precision, 01:00 is stored as 01:01:53. All times move to the one round step."""
    if abs(seconds).max() > 1e13:
        raise InputError(f"{name!r} has a time that is over 300,000 years away. Correct the file.")
    if error > 1:
        gaps = np.diff(np.sort(seconds))
        if (gaps == 0).any() and ((gaps > 0) & (gaps < 1.5 * error)).any():
            raise InputError(
                f"{name!r} is stored with too few digits to tell its times apart. Save it in "
                "double precision from its source."
            )
    offs = ((step, abs(seconds - np.round(seconds / step) * step).max()) for step in _CLOCK_STEPS)
    step = next((step for step, off in offs if off <= 0.51 * error < step / 2), 1)
    return np.round(seconds / step).astype(np.int64) * step
