"""A file's daily or finer values by date, from which peaks are taken."""

from typing import TYPE_CHECKING

import numpy as np

from glme.common.errors import InputError
from glme.common.time_spans import hours_of
from glme.records.annual.duplicates import one_row_per_time
from glme.records.annual.maxima import checked_step
from glme.records.annual.seasons import in_months
from glme.records.durations.measures import Measured
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.timing.times import Precision, Times
from glme.records.wording import option

if TYPE_CHECKING:
    import pandas as pd


def dated_values(
    series: Series,
    options: ReadOptions,
    log: Log,
    duration: str | None = None,
    measured: Measured | None = None,
) -> "pd.Series":
    """Without the missing ones. Where the clocks go back, a time keeps its larger value."""
    import pandas as pd

    if options._peak_list:
        return _listed(series)
    step = checked_step(series, options)
    if series.times is None or step not in ("daily", "finer"):
        raise InputError(
            f"peaks need a daily or finer series with dates, and this file's values are {step}. "
            f"If it lists all the peaks, give {option('record_years', 'FIRST-LAST')}."
        )
    rows = one_row_per_time(series, series.times, step, options.duplicates, log)
    stamps, rows = spelled_out(series, series.times, rows)
    dated = pd.Series(
        series.values[rows], pd.DatetimeIndex(stamps, name="date"), name=series.column.name
    )
    dated = dated.groupby(level=0).max() if dated.index.has_duplicates else dated
    dated = dated[in_months(dated.index.to_numpy(), options.months)]
    if not (duration and measured):
        return dated
    by_day = dated.set_axis(dated.index.normalize()) if step == "daily" else dated
    return _moving(by_day, duration, measured, options)


def _listed(series: Series) -> "pd.Series":
    """By date; or by year, or by row, if the file says no more."""
    import pandas as pd

    kept, times = ~np.isnan(series.values), series.times
    for is_excluded in series.excluded.values():
        kept &= ~is_excluded
    index = None
    if times is not None:
        has_dates = times.precision.max() > Precision.YEAR
        index = pd.Index(times.stamps if has_dates else times.years(), name="date")
    return pd.Series(series.values, index, name=series.column.name)[kept]


def _moving(
    dated: "pd.Series", duration: str, measured: Measured, options: ReadOptions
) -> "pd.Series":
    """The sum or the mean of the window that ends at each time, unless it has a gap."""
    import pandas as pd

    length, gaps = pd.Timedelta(hours=hours_of(duration)), dated.index.to_series().diff()
    if len(dated) < 2 or length % (step := gaps.mode()[0]):
        raise InputError(
            f"the time step cannot give {duration}. Choose another {option('duration', 'TIME')}."
        )
    windows, (measure, factor) = dated.sort_index().rolling(length), measured.conversions[duration]
    factor *= {"depth": length / step, "intensity": hours_of(duration), "flow": 1}[measure]
    for name, correction in options.corrections.items():
        factor *= correction if hours_of(name) == hours_of(duration) else 1
    totals = factor * windows.mean()[windows.count() == length / step]
    # Without the last digits, which only the order of a sum sets.
    return totals.round(10 - int(np.log10(totals.abs().max() + 1e-300))) if len(totals) else totals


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
