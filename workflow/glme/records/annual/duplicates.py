"""Rows that give the same time more than once."""

import numpy as np

from glme.common.phrases import count
from glme.records.cells import has_word
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import filled_down
from glme.records.timing.times import Times
from glme.records.wording import LineError, choices, option, quoted


def one_row_per_time(
    series: Series, times: Times, step: str, keep: str | None, log: Log
) -> np.ndarray:
    """The rows with a value that remain, in order of time."""
    values, lines = series.values, series.table.lines
    rows = np.flatnonzero(~np.isnan(values))
    moments = times.stamps.view(np.int64) * 3 + times.precision  # 1990 is not 1990-01-01
    if (np.diff(moments) > 0).all():
        return rows
    preference = {"max": -values[rows], "min": values[rows], "last": -rows}.get(keep or "", rows)
    rows = rows[np.lexsort((preference, moments[rows]))]
    is_first = np.diff(moments[rows], prepend=moments[rows[0]] - 1) != 0
    kept = filled_down(rows, is_first)
    differs = values[rows] != values[kept]
    twice = differs.copy()
    twice[differs] = _is_clock_change(times.stamps[rows[differs]])
    if step == "finer" and twice.any():
        log.note(f"{count(twice.sum(), 'time')} recur as the clocks go back; all values were kept.")
        is_first, differs = is_first | twice, differs & ~twice
    if differs.any() and keep is None:
        row, other = rows[differs][0], kept[differs][0]
        raise LineError(
            lines[row],
            f"{times.label(row)} has the value {values[row]:.12g} here and {values[other]:.12g} on "
            f"line {lines[other]} ({count(differs.sum(), 'conflicting duplicate')} in all). "
            + _other_series(series, rows[differs], kept[differs])
            + f"If they measure the same thing, give {option('duplicates', 'max, first or last')}.",
        )
    log.leave_out_lines(lines[rows[differs]], f"conflicting duplicates; the {keep} was kept")
    log.leave_out_lines(lines[rows[~is_first & ~differs]], "exact duplicates")
    return rows[is_first]


def _other_series(series: Series, rows: np.ndarray, others: np.ndarray) -> str:
    """The largest of a flow and a level is no remedy, so a label that tells them apart is named."""
    for column in series.table.columns:
        is_label = 1 < len(column.distinct) <= min(10, len(column) / 3)
        is_label = is_label and all(map(has_word, column.distinct))
        if is_label and (column.codes[rows] != column.codes[others]).all():
            return (
                f"The rows differ in {quoted(column.name)}. If they are different series, choose "
                f"with {option('station', 'ID')} from {choices(column.distinct)}. "
            )
    return ""


def _is_clock_change(stamps: np.ndarray) -> np.ndarray:
    """The small hours of a Sunday in the autumn of either hemisphere."""
    is_sunday = np.is_busday(stamps.astype("datetime64[D]"), weekmask="Sun")
    hour = stamps.astype("datetime64[h]").astype(int) % 24
    month = stamps.astype("datetime64[M]").astype(int) % 12 + 1
    return is_sunday & (hour >= 1) & (hour <= 3) & np.isin(month, (3, 4, 9, 10, 11))
