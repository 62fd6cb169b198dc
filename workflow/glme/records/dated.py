"""A file's daily or finer values by date, from which peaks are taken."""

from typing import TYPE_CHECKING

import numpy as np

from glme.errors import InputError
from glme.records.annual.duplicates import one_row_per_time
from glme.records.annual.maxima import checked_step
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.timing.times import Times

if TYPE_CHECKING:
    import pandas as pd


def dated_values(series: Series, options: ReadOptions, log: Log) -> "pd.Series":
    """Without the missing ones. Where the clocks go back, a time keeps its larger value."""
    import pandas as pd

    if options.durations or options.months:
        raise InputError("peaks do not work with a duration or with some months. Leave one out.")
    step = checked_step(series, options)
    if series.times is None or step not in ("daily", "finer"):
        raise InputError(
            f"peaks need a daily or finer series with dates, and this file's values are {step}."
        )
    rows = one_row_per_time(series, series.times, step, options.duplicates, log)
    stamps, rows = spelled_out(series, series.times, rows)
    dated = pd.Series(
        series.values[rows], pd.DatetimeIndex(stamps, name="date"), name=series.column.name
    )
    return dated.groupby(level=0).max() if dated.index.has_duplicates else dated


def spelled_out(series: Series, times: Times, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the row of each. A row that spans a dry spell stands for each of its steps."""
    starts = times.stamps[rows]
    if series.ends is None:
        return starts, rows
    lengths = np.fmax(starts, series.ends[rows]) - starts
    step = lengths[lengths > np.timedelta64(0, "s")].min()
    counts = np.where(series.values[rows] == 0, np.maximum(lengths // step, 1), 1)
    places = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(starts, counts) + places * step, np.repeat(rows, counts)
