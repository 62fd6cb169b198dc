"""Rows that give the same time more than once."""

import numpy as np

from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import filled_down
from glme.records.timing.times import Times
from glme.records.wording import LineError, count, option


def one_row_per_time(
    series: Series, times: Times, step: str, keep: str | None, log: Log
) -> np.ndarray:
    """The rows with a value that remain, in order of time."""
    values, lines = series.values, series.table.lines
    rows = np.flatnonzero(~np.isnan(values))
    moments = times.stamps.astype(int) * 3 + times.precision  # 1990 is not 1990-01-01
    preference = {"max": -values[rows], "last": -rows}.get(keep or "", rows)
    rows = rows[np.lexsort((preference, moments[rows]))]
    is_first = np.diff(moments[rows], prepend=moments[rows[0]] - 1) != 0
    kept = filled_down(rows, is_first)
    differs = values[rows] != values[kept]
    if step == "finer" and (twice := differs & _is_clock_change(times.stamps[rows])).any():
        log.note(f"{count(twice.sum(), 'time')} recur as the clocks go back; all values were kept.")
        is_first, differs = is_first | twice, differs & ~twice
    if differs.any() and keep is None:
        row, other = rows[differs][0], kept[differs][0]
        raise LineError(
            lines[row],
            f"{times.label(row)} has the value {values[row]:.12g} here and {values[other]:.12g} on "
            f"line {lines[other]} ({count(differs.sum(), 'conflicting duplicate')} in all). "
            f"Correct the file, or give {option('duplicates', 'max, first or last')}.",
        )
    log.leave_out_lines(lines[rows[differs]], f"conflicting duplicates; the {keep} was kept")
    log.leave_out_lines(lines[rows[~is_first & ~differs]], "exact duplicates")
    return rows[is_first]


def _is_clock_change(stamps: np.ndarray) -> np.ndarray:
    """The small hours of a Sunday in the autumn of either hemisphere."""
    is_sunday = np.is_busday(stamps.astype("datetime64[D]"), weekmask="Sun")
    hour = stamps.astype("datetime64[h]").astype(int) % 24
    month = stamps.astype("datetime64[M]").astype(int) % 12 + 1
    return is_sunday & (hour >= 1) & (hour <= 3) & np.isin(month, (3, 4, 9, 10, 11))
