"""A series' times as seconds that pass evenly, through clock changes and in any calendar."""

import re

import numpy as np

from glme.records.dated import spelled_out
from glme.records.series import Series
from glme.records.table import Table
from glme.records.timing.times import Times

_OFFSET = re.compile(r"\d:\d\d(?:\.\d+)? ?([+-])(\d\d):?(\d\d)?$")


def elapsed(series: Series, times: Times, usable: np.ndarray) -> tuple[np.ndarray, ...]:
    """In order: the rows, their times as written, and their seconds."""
    seconds = series.seconds
    if seconds is None and (ahead := _ahead(series.table)) is not None:
        seconds = times.stamps.view(np.int64) - ahead
    if seconds is None:
        stamps, rows = spelled_out(series, times, usable)
        return rows, stamps, stamps.view(np.int64)
    # The hour that comes twice in autumn is no duplicate, even if its values are equal.
    rows = np.append(usable, np.flatnonzero(~np.isnan(series.values)))
    rows = rows[np.unique(seconds[rows], return_index=True)[1]]
    return rows, times.stamps[rows], seconds[rows]


def _ahead(table: Table) -> np.ndarray | None:
    """The seconds by which each row's clock is ahead, if the file says that this changes."""

    def offset(cell: str) -> int:
        found = _OFFSET.search(cell)
        return (
            int(f"{found[1]}1") * (3600 * int(found[2]) + 60 * int(found[3] or 0)) if found else 0
        )

    changing = (column for column in table.columns if len(set(map(offset, column.sample))) > 1)
    return next((column.map(offset, int) for column in changing), None)
