"""A column of dates to times, in the one order of day and month that fits them all."""

import re

import numpy as np

from glme.records.date_spellings import NO_DATE, ORDERS, readings, seconds_of, split_clock
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column
from glme.records.timing.serials import from_serials, is_serial
from glme.records.timing.times import DAY, Precision, Times, from_parts
from glme.records.timing.years import common_era, from_year_labels, is_split_years
from glme.records.wording import LineError, option, quoted

_YEAR = "(?:1[5-9]|2[01])[0-9]{2}"
_ALL_ISO = re.compile(rf"(?:{_YEAR}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?\n)++", re.ASCII)
_ALL_COMPACT = re.compile(rf"(?:{_YEAR}(?:\d\d){{2,4}}\n)++", re.ASCII)


def from_dates(column: Column, lines: np.ndarray, options: ReadOptions, log: Log) -> Times:
    if is_split_years(column):
        return from_year_labels(column, options, log)
    if is_serial(column):
        return from_serials(column, log)
    return _from_uniform(column.cells) or _from_spelled(column, lines, options, log)


def _from_uniform(cells: np.ndarray) -> Times | None:
    """A quick way for long series that a machine wrote, as 1990-01-31 06:00 or 1990013106."""
    text = "\n".join(cells.tolist()) + "\n"
    if _ALL_ISO.fullmatch(text):
        try:
            return Times(cells.astype("datetime64[s]"), np.full(len(cells), Precision.DAY))
        except ValueError:
            return None
    if not _ALL_COMPACT.fullmatch(text):
        return None
    digits = np.array([int(cell.ljust(12, "0")) for cell in cells.tolist()])
    month, day, hour, minute = (digits // 10**place % 100 for place in (6, 4, 2, 0))
    seconds = np.where((hour <= 24) & (minute < 60), (hour * 60 + minute) * 60, -1)
    return from_parts(digits // 10**8, month, day).at_clock(seconds)


def _from_spelled(column: Column, lines: np.ndarray, options: ReadOptions, log: Log) -> Times:
    days: dict[str, int] = {}
    clocks: dict[str, int] = {}
    pairs = map(split_clock, column.cells.tolist())
    codes = [(days.setdefault(d, len(days)), clocks.setdefault(c, len(clocks))) for d, c in pairs]
    day_codes, clock_codes = np.array(codes).T
    dates = np.array([readings(text) or (NO_DATE,) * 3 for text in days])
    _undo_swaps(list(days), dates, log)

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
    if len(candidates) > 1 or options.date_order:
        year, month, day = dates[day_codes, ORDERS.index(orders[0])].T
        row = int(np.argmax(day != month))
        log.note(f"Dates such as {quoted(column.cells[row])} were read as {times.label(row)}.")
    return times.at_clock(np.array([seconds_of(clock) for clock in clocks])[clock_codes])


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
