"""A column of dates to times, in the one order of day and month that fits them all."""

import re
from itertools import chain
from operator import methodcaller

import numpy as np

from glme.records.date_spellings import NO_DATE, ORDERS, readings, seconds_of, split_clock
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, text_column
from glme.records.timing.serials import from_serials, is_serial
from glme.records.timing.times import DAY, Times, from_parts
from glme.records.timing.years import common_era, from_year_labels, is_split_years, year_of
from glme.records.wording import LineError, option, quoted

_BLOCK = 10_000  # rows
_PARTS = ("year", "month", "day", "hour", "minute", "second")
_CLOCK = r"(?:[T /_]?(?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:\.\d+)?)?)?)?"
_ZONE = r"(?:Z|(?<=:\d\d)[-+]\d\d:?\d\d)?"
_YEAR_FIRST = re.compile(rf"(?P<year>\d{{4}})([-/.]?)(?P<month>\d\d)\2(?P<day>\d\d){_CLOCK}{_ZONE}")
_YEAR_LAST = re.compile(rf"(?P<day>\d\d)([-/.])(?P<month>\d\d)\2(?P<year>\d{{4}}){_CLOCK}{_ZONE}")


def from_dates(column: Column, lines: np.ndarray, options: ReadOptions, log: Log) -> Times:
    if is_split_years(column):
        return from_years(column, options, log)
    if is_serial(column):
        return from_serials(column, log)
    return _from_uniform(column, options, log) or _from_spelled(column, lines, options, log)


def from_years(column: Column, options: ReadOptions, log: Log) -> Times:
    times = from_year_labels(column, options, log)
    settle_century(column.map(year_of, int), times, log)
    return times


def settle_century(written: np.ndarray, times: Times, log: Log) -> None:
    """`first_year` can complete the digits that are written, but not change their era."""
    if (short := (written >= 0) & (written < 100) & ~np.isnat(times.stamps)).any():
        years = times.years()[short]
        is_completed = (years % 100 == written[short]).all() and years.min() >= 100
        log.settle(first_year=int(years.min()) if is_completed else None)


def _from_uniform(column: Column, options: ReadOptions, log: Log) -> Times | None:
    """A quick way for what a machine wrote, with each digit in its place: 1990-01-31 06:00."""
    first = column.texts[column.codes[0]]
    match = _YEAR_FIRST.fullmatch(first) or _YEAR_LAST.fullmatch(first)
    if not match or not first.isascii() or (letters := _letters(column, first)) is None:
        return None
    parts = dict.fromkeys(("hour", "minute", "second"), np.zeros(1, np.int32))
    for name in filter(match.group, match.groupdict()):
        parts[name] = np.zeros(len(column), np.int32)
        for place in range(*match.span(name)):
            parts[name] = parts[name] * 10 + (letters[:, place] - ord("0"))
    del letters
    year, month, day, hour, minute, second = map(parts.__getitem__, _PARTS)
    order = "ymd"
    if match.re is _YEAR_LAST:
        order = "mdy" if month.max() > 12 else "dmy"
        month, day = (day, month) if order == "mdy" else (month, day)
        if day.max() <= 12 or month.max() > 12 or options.date_order not in (None, order):
            return None
    if year.min() < 1500 or year.max() > 2199:
        return None
    seconds = np.where((hour <= 24) & (minute < 60), (hour * 60 + minute) * 60 + second, -1)
    times = from_parts(year, month, day).at_clock(seconds)
    log.settle(date_order=order)
    if match.re is _YEAR_LAST:
        _note_order(column, times, int(np.argmax(day != month)), log)
    return times


def _letters(column: Column, first: str) -> np.ndarray | None:
    """The bytes of the cells, a row each, if they differ from the first only in their digits."""
    is_digit = np.array([letter.isdigit() for letter in first + "\n"])
    model = np.frombuffer(f"{first}\n".encode(), np.uint8)
    lowest, choices = np.where(is_digit, np.uint8(ord("0")), model), is_digit * np.uint8(9) + 1
    letters = np.empty((len(column), len(model)), np.uint8)
    for start in range(0, len(column), _BLOCK):
        block = letters[start : start + _BLOCK]
        text = "\n".join(
            [*column.texts[column.codes[start : start + _BLOCK]].tolist(), ""]
        ).encode()
        if len(text) != block.size:
            return None
        block[:] = np.frombuffer(text, np.uint8).reshape(block.shape)
        if (block - lowest >= choices).any():
            return None
    return letters


def _note_order(column: Column, times: Times, row: int, log: Log) -> None:
    log.note(f"Dates such as {quoted(column.cells[row])} were read as {times.label(row)}.")


def _from_spelled(column: Column, lines: np.ndarray, options: ReadOptions, log: Log) -> Times:
    days, day_codes, clocks, clock_codes = _days_and_clocks(column)
    dates = np.array([readings(text) or (NO_DATE,) * 3 for text in days])
    _undo_swaps(days, dates, log)

    candidates = {}
    for place, order in enumerate(ORDERS):
        is_repeat = any(np.array_equal(dates[:, place], dates[:, i]) for i in range(place))
        if order == options.date_order or not (options.date_order or is_repeat):
            year, month, day = dates[day_codes, place].T
            remarks = Log()
            year = common_era(year, column, options.first_year, remarks)
            candidates[order] = from_parts(year, month, day), remarks
    orders = _possible_orders({order: times for order, (times, _) in candidates.items()}, options)
    times, remarks = candidates[orders[0]]
    if len(orders) > 1:
        row = int(np.argmax(times.stamps.view(int) != candidates[orders[1]][0].stamps.view(int)))
        raise LineError(
            lines[row],
            f"{quoted(column.cells[row])} could have the day or the month first, and no other date "
            f"settles it. Give {option('date_order', ' or '.join(orders))}.",
        )
    log.extend(remarks)
    year, month, day = dates[day_codes, ORDERS.index(orders[0])].T
    settle_century(year, times, log)
    if (dates != dates[:, :1]).any():
        # A date whose day is over 12 shows the order. Without one, the choice changed nothing.
        log.settle(date_order=orders[0] if day.max() > 12 else options.date_order)
    else:
        log.settle(date_order=_order_shown(days[day_codes[np.argmax(year)]]))
    if len(candidates) > 1 or options.date_order:
        _note_order(column, times, int(np.argmax(day != month)), log)
    return times.at_clock(np.array([seconds_of(clock) for clock in clocks])[clock_codes])


def _order_shown(date: str) -> str:
    return "ymd" if date[:4].isdigit() else "dmy" if date[:1].isdigit() else "mdy"


def _days_and_clocks(column: Column) -> tuple[list[str], np.ndarray, list[str], np.ndarray]:
    """The different days and times of day, and which of each every cell has."""
    cells = column.cells.tolist()
    quick = chain.from_iterable(map(methodcaller("split", " ", 1), cells))
    for halves in (quick, chain.from_iterable(map(split_clock, cells))):
        both = text_column("", halves)
        day, clock = both.take(slice(0, None, 2)), both.take(slice(1, None, 2))
        is_split = len(both) == 2 * len(cells) and ":" not in "".join(day.distinct)
        if is_split and min(map(seconds_of, clock.distinct)) >= 0:
            break
    return day.distinct, day.kinds, clock.distinct, clock.kinds


def _undo_swaps(texts: list[str], dates: np.ndarray, log: Log) -> None:
    """A spreadsheet that expects the other order turns 05/01 round, and leaves 13/01 as text."""
    is_stored = np.array([re.fullmatch(r"\d{4}-\d\d-\d\d", text) is not None for text in texts])
    is_text = ~is_stored & (dates[:, 1] != dates[:, 2]).any(axis=1)
    if min(is_stored.sum(), is_text.sum()) < 5:
        return
    if dates[is_stored, :, 2].max() <= 12 < dates[is_text, 1:, 2].max(axis=1).min():
        dates[is_stored] = dates[is_stored][:, :, [0, 2, 1]]
        log.warn(
            "Days up to the 12th are stored as dates and later days as text, so a spreadsheet "
            "has exchanged their day and month. They were changed back."
        )


def _possible_orders(candidates: dict[str, Times], options: ReadOptions) -> list[str]:
    """The orders that the dates allow, or just one of them if the choice changes nothing."""
    invalid = {order: np.isnat(times.stamps).sum() for order, times in candidates.items()}
    orders = [order for order in candidates if invalid[order] == min(invalid.values())]
    if len(orders) == 1:
        return orders
    first, *others = (candidates[order] for order in orders)
    years = first.years(options.year_start or 1)
    dated = years[~np.isnat(first.stamps)]
    same_stamps = all(np.array_equal(t.stamps, first.stamps, equal_nan=True) for t in others)
    same_years = all(np.array_equal(t.years(options.year_start or 1), years) for t in others)
    if same_stamps or (same_years and len(set(dated)) == len(dated)):
        return orders[:1]
    unbroken = [order for order in orders if _is_day_after_day(candidates[order])]
    return unbroken if len(unbroken) == 1 else orders


def _is_day_after_day(times: Times) -> bool:
    days = times.distinct.astype(int)
    return len(days) > 50 and np.mean(np.diff(days) == DAY) > 0.98
