"""A file's daily or finer values by date, from which peaks are taken."""

from typing import TYPE_CHECKING

import numpy as np

from glme.errors import InputError
from glme.records.annual.duplicates import one_row_per_time
from glme.records.annual.maxima import checked_step
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series

if TYPE_CHECKING:
    import pandas as pd


def dated_values(series: Series, options: ReadOptions, log: Log) -> "pd.Series":
    """Without the missing ones. Where the clocks go back, a time keeps its larger value."""
    import pandas as pd

    step = checked_step(series, options)
    if series.times is None or step not in ("daily", "finer"):
        raise InputError(
            f"peaks need a daily or finer series with dates, and this file's values are {step}."
        )
    rows = one_row_per_time(series, series.times, step, options.duplicates, log)
    stamps, values = series.times.stamps[rows], series.values[rows]
    if series.ends is not None:
        stamps, values = _spelled_out(stamps, series.ends[rows], values)
    dated = pd.Series(values, pd.DatetimeIndex(stamps, name="date"), name=series.column.name)
    return dated.groupby(level=0).max() if dated.index.has_duplicates else dated


def _spelled_out(
    starts: np.ndarray, ends: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A row that spans a dry spell becomes a row for each of its time steps."""
    lengths = np.fmax(starts, ends) - starts
    step = lengths[lengths > np.timedelta64(0, "s")].min()
    counts = np.where(values == 0, np.maximum(lengths // step, 1), 1)
    places = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(starts, counts) + places * step, np.repeat(values, counts)
