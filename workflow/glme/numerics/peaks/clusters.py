"""Runs declustering, by the clock and not by rows."""

import functools
import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import binary_opening

from glme.common.errors import InputError
from glme.common.months import first_month
from glme.common.phrases import listing
from glme.numerics import checks
from glme.numerics.kernels.compiler import Floats, Integers

YEAR = 365.25  # days
# A time step is the median of so many gaps, as a gauge's may change over its life.
_NEARBY_GAPS = 101
_SHORT_GAP = 30  # days
# Values stand alone if under so many days were observed in the month around them.
_FEWEST_DAYS = 4
# A day of the year is outside the gauge's season if observed under this share as often as others.
_OFF_SEASON = 0.2
_SHORTEST_BREAK = 14  # days between seasons
_CALENDAR = pd.date_range("2001", periods=365)


def dates_of(series: Any) -> pd.DatetimeIndex:
    index = series.index if isinstance(series, pd.Series) else None
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index is None or index.inferred_type not in ("datetime64", "datetime", "date"):
        raise InputError(
            "Peaks need a pandas Series of daily or finer values, with their dates as its index. "
            "glme.read_series gives one from a file."
        )
    return pd.DatetimeIndex(index)


def year_of(dates: pd.DatetimeIndex, year_start: int) -> Integers:
    """A year is named by the year in which it ends."""
    return dates.year.to_numpy() + ((dates.month >= year_start) & (year_start > 1))


def _day_of_year(dates: pd.DatetimeIndex) -> np.ndarray:
    """From 0 to 364. A leap day counts as 28 February."""
    days = dates.day_of_year.to_numpy() - 1
    return days - (dates.is_leap_year & (days >= 59))


def _length_of(season: np.ndarray) -> float:
    """In days, with a quarter of a leap day if it has 28 February."""
    return float(season.sum() + (YEAR - 365) * season[58])


class Gauging:
    """A daily or finer series, without its missing values. `years` is the time that it observed.

    If it is cut to some `months`, or the gauge runs for only a season of each year, a whole season
    counts as a year.
    """

    def __init__(self, series: Any, months: tuple[int, ...] = (), year_start: int = 0) -> None:
        dates, values = dates_of(series), checks.as_floats(series, "The series")
        if np.isinf(values).any() or dates.hasnans:
            raise InputError("The series holds infinity, or a value with no date. Remove it.")
        self.series = pd.Series(values, dates, name=series.name).dropna().sort_index()
        self._attrs = series.attrs
        dates, self.values = self.series.index, self.series.to_numpy()
        checks.size(min(len(dates), checks.MAX_SIZE), min(len(values), checks.MAX_SIZE))
        if dates.has_duplicates:
            raise InputError(
                f"{dates[dates.duplicated()][0]} has more than one value. Give one station, and "
                "one value for each time."
            )
        if self.values.min() <= -99 and np.median(self.values) >= 0:
            raise InputError(
                f"The series holds {self.values.min():g}, which seems to be a code for a missing "
                "value. Make it NaN."
            )
        self._measure()
        # Annual peaks from before a daily record would add floods, and no time to hold them.
        elapsed = np.append(0, self._spans.cumsum())
        before, after = (elapsed[np.searchsorted(self._days, self._days + d)] for d in (-15, 15))
        is_lone = after - before < _FEWEST_DAYS
        self._lone = self.series[is_lone]
        if is_lone.any():
            self.series = self.series[~is_lone]
            self._measure()
        self._wanted = np.isin(_CALENDAR.month, months or range(1, 13))
        self._season = self._find_season() & self._wanted
        days = _day_of_year(self.series.index)
        self._off_season = self.series[self._wanted[days] & ~self._season[days]]
        if not self._season[days].any():
            raise InputError("The series has no values in the months that were asked for.")
        if not self._season[days].all():
            self.series = self.series[self._season[days]]
            self._measure()
        self.years = float(self._spans.sum() / _length_of(self._season))
        self.year_start = year_start or first_month(tuple(set(_CALENDAR.month[self._season])))

    def observed_by_year(self, peaks: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        """The years that have values, and the share of each that was observed.

        If the months were observed unevenly, each counts by its share of a year's peaks.
        """
        years, places = np.unique(year_of(self.series.index, self.year_start), return_inverse=True)
        if not self._is_uneven:
            return years, np.bincount(places, self._spans) / _length_of(self._season)
        days, observed = self._days_by_month
        daily = np.bincount(peaks.index.month - 1, minlength=12) / np.maximum(observed, 1)
        expected = self._spans * daily[self.series.index.month - 1]
        return years, np.bincount(places, expected) / (daily @ days)

    @functools.cached_property
    def _days_by_month(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of one season, and all that were observed."""
        days = np.bincount(_CALENDAR.month[self._season] - 1, minlength=12)
        return days, np.bincount(self.series.index.month - 1, self._spans, 12)

    @property
    def _is_uneven(self) -> bool:
        days, observed = self._days_by_month
        seasons = observed[days > 0] / days[days > 0]
        return bool(seasons.min() < seasons.max() / 2)

    def _find_season(self) -> np.ndarray:
        """Which days of the year it covers. One or two years with a gap show no season."""
        observed = np.bincount(_day_of_year(self.series.index), self._spans, 365)
        is_covered = observed >= _OFF_SEASON * np.quantile(observed, 0.95)
        around = np.tile(~is_covered, 3)
        is_break = binary_opening(around, np.ones(_SHORTEST_BREAK))[365:-365]
        return ~is_break if np.quantile(observed, 0.95) > 2.5 else np.ones(365, bool)

    def _measure(self) -> None:
        """The time step at each value, and the time that the value stands for."""
        dates, self.values = self.series.index, self.series.to_numpy()
        self._days = ((dates - dates.min()) / pd.Timedelta(days=1)).to_numpy()
        gaps = pd.Series(np.diff(self._days, append=np.nan))
        if len(dates) < 2 or gaps.median() > 1.1:
            apart = f"mostly {gaps.median():g} days" if len(dates) > 1 else "far"
            raise InputError(
                f"The values are {apart} apart, but peaks need a daily or finer series, with its "
                "dry days too."
            )
        self._steps = gaps.rolling(_NEARBY_GAPS, 1, center=True).median().clip(upper=1).to_numpy()
        self._gaps = gaps.to_numpy()
        self._spans = np.where(self._gaps <= 1.5 * self._steps, self._gaps, self._steps)

    def peaks_over(self, threshold: float, run: float) -> pd.Series:
        """The largest value of each cluster, and the first of equal ones."""
        rows = np.flatnonzero(self.values > threshold)
        clusters = self._starts(rows, run).cumsum()
        peaks = self.series.iloc[pd.Series(self.values[rows], rows).groupby(clusters).idxmax()]
        peaks.attrs = self._attrs
        return peaks

    def _starts(self, rows: Integers, run: float) -> np.ndarray:
        """Whether each exceedance comes at least `run` days after the end of the one before."""
        steps = self._steps[np.roll(rows, 1)]
        pauses = np.diff(self._days[rows], prepend=-np.inf) - steps
        # Half a step of slack allows for readings that are not quite on time.
        return pauses >= (np.maximum(run - steps / 2, steps / 2) if run else -np.inf)

    def threshold_for(self, events_per_year: Any, run: float) -> float:
        """The highest of the values over which there are so many peaks."""
        if not (isinstance(events_per_year, Real) and 0 < float(events_per_year) < math.inf):
            raise InputError(f"`events_per_year` must be above 0, not {events_per_year!r}.")
        wanted, most = max(round(float(events_per_year) * self.years), 1), 0
        order = np.argsort(-self.values, kind="stable")
        falling: Floats = -self.values[order]
        count = wanted
        while count < len(order):
            above = np.sort(order[: np.searchsorted(falling, falling[count])])
            found = int(self._starts(above, run).sum())
            if found >= wanted:
                return float(-falling[count])
            # One more exceedance makes at most one more cluster.
            past_ties = int(np.searchsorted(falling, falling[count], "right"))
            count, most = max(past_ties, len(above) + wanted - found), max(most, found)
        raise InputError(
            f"No threshold gives {events_per_year:g} separate peaks a year. Ask for fewer, or "
            "shorten the run."
        )

    def doubts(self, threshold: float, run: float) -> Iterator[str]:
        """What makes the rate, or the peaks' independence, unsure."""
        if len(lone := self._lone):
            yield (
                f"Left out of the peaks: {len(lone)} of the values, from {lone.index[0]:%Y-%m-%d} "
                f"to {lone.index[-1]:%Y-%m-%d}, as under {_FEWEST_DAYS} days were observed in the "
                f"month around each. The largest is {lone.max():g}."
            )
        order = np.argsort(self._steps)
        shares = self._spans[order].cumsum() / self._spans.sum()
        finest, coarsest = 1440 * self._steps[order[np.searchsorted(shares, [0.02, 0.98])]]
        if coarsest > 1.5 * finest:
            yield (
                f"The time step varies from {finest:.0f} to {coarsest:.0f} minutes, so the peaks "
                "may not all be of one duration."
            )
        rows = np.flatnonzero(self.values > threshold)
        if not run and (share := 1 - self._starts(rows, 1).mean()) > 1 / 3:
            yield (
                f"With no run, {share:.0%} of the peaks come within a day of another, so one event "
                "counts many times. The levels are not to be trusted: give a run."
            )
        if (ties := np.sum(self.values == threshold)) > max(len(rows) / 20, 4):
            yield (
                f"{ties} values equal the threshold, so some may have been rounded down to it, and "
                "the levels may be too low. Choose a threshold halfway between round numbers."
            )
        yield from self._doubts_about_months()
        missing = (self._gaps - self._spans)[self._gaps < _SHORT_GAP].sum()
        if (share := missing / (missing + self._spans.sum())) > 0.1:
            yield (
                f"Short gaps take up {share:.0%} of the time, and do not count as dry. If they are "
                "dry spells that the series leaves out, the levels are too high: fill them with 0."
            )
        if (share := self._spans[self.values > threshold].sum() / self._spans.sum()) > 0.2:
            yield (
                f"The series is above the threshold {share:.0%} of the time, so its peaks are "
                "hardly extremes. Raise the threshold."
            )

    def _doubts_about_months(self) -> Iterator[str]:
        season, others = self._season, self._off_season
        # A moving window takes the first days from each season that was asked for.
        if len(others) or np.sum(season != self._wanted) >= _SHORTEST_BREAK:
            starts, ends = (_CALENDAR[season & ~np.roll(season, k)] for k in (1, -1))
            ends = ends if starts[0] <= ends[0] else ends[1:].append(ends[:1])
            spans = (f"{a.day} {a:%B} to {b.day} {b:%B}" for a, b in zip(starts, ends, strict=True))
            yield (
                f"The series covers only {listing(spans)}, and each such season counts as a year. "
                "If large values also come at other times, the levels for a whole year are higher."
                + (
                    f" Left out: {len(others)} values of other days, up to {others.max():g}."
                    if len(others)
                    else ""
                )
            )
        if self._is_uneven:
            yield (
                "Some months of the year were observed under half as long as others. So each "
                "month has its own rate of peaks, and that of such a month is uncertain."
            )
