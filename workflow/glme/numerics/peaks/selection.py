"""The peaks over one threshold, from a whole series or from a ready list."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from glme.common.errors import InputError, TooFewValues
from glme.numerics import checks
from glme.numerics.by_year import years_of
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.observations import Observations, Rows
from glme.numerics.peaks.clusters import Gauging, dates_of, year_of
from glme.numerics.peaks.rounding import rounding_near, spread_out
from glme.numerics.structure import Structure

# Rounding to under this share of the mean excess leaves a caller's own threshold as it is, as other
# programs do. It moves a level by 2% at most.
_FINE = 1 / 30


@dataclass(frozen=True, eq=False)
class Peaks:
    """`step` is 0 unless the values are rounded.

    `observed` is the time that was observed in each of the `calendar` years. A list may come with
    no calendar, and then it has one entry, for all its years.
    """

    values: pd.Series
    threshold: float
    step: float
    observed: Floats
    calendar: Integers | None
    year_start: int = 1
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        peaks = self.values
        years, calendar = self.year_of_each, self.calendar
        if not (years is None or calendar is None or (is_in := np.isin(years, calendar)).all()):
            raise InputError(
                f"A peak came in {years[~is_in][0]}, which is not among the years of the record. "
                "Correct those years, or remove the peaks of other years."
            )
        is_coarse = self.step > peaks.mean() - self.threshold
        if is_coarse or peaks.value_counts().max() > 0.7 * len(peaks):
            raise InputError(
                f"The values are rounded too coarsely to show the shape of their tail: the "
                f"{len(peaks)} peaks over {self.threshold:g} have only {peaks.nunique()} different "
                "values. Use finer readings, or fit the annual maxima."
            )

    @classmethod
    def of(cls, gauging: Gauging, threshold: Any, events_per_year: Any, run: Any) -> "Peaks":
        if (threshold is None) == (events_per_year is None):
            raise InputError("Give either `threshold` or `events_per_year`.")
        days = checks.run_in_days(run)
        if threshold is None:
            threshold = gauging.threshold_for(events_per_year, days)
        threshold = checks.number(threshold, "The threshold")
        peaks, step = _enough_peaks(gauging, threshold, days), 0.0
        if rounding := rounding_near(gauging.values, threshold):
            boundary = rounding.boundary(threshold)
            step = rounding.step if rounding.step > _FINE * (peaks.mean() - boundary) else 0.0
            if step or events_per_year:
                threshold, peaks = boundary, _enough_peaks(gauging, boundary, days)
        calendar, observed = gauging.observed_by_year(peaks)
        doubts = tuple(gauging.doubts(threshold, days))
        return cls(peaks, threshold, step, observed, calendar, gauging.year_start, doubts)

    @classmethod
    def of_list(cls, given: Any, threshold: Any, years: Any, year_start: int = 1) -> "Peaks":
        """`years` is the length of the record, or its calendar years."""
        if threshold is None:
            raise InputError("A list of peaks needs the `threshold` over which it is complete.")
        threshold = checks.number(threshold, "The threshold")
        index = given.index if isinstance(given, pd.Series) else None
        values = pd.Series(checks.series(given, "The list of peaks"), index)
        values.attrs = getattr(given, "attrs", {})
        if _is_daily(values.index):
            raise InputError(
                "Most of the values are a day apart or less, so this is a whole series and no list "
                "of peaks. Leave out the years of record, and give a run."
            )
        peaks, step = values[values >= threshold], 0.0
        if len(peaks) < checks.MIN_SIZE:
            raise InputError(
                f"Too few peaks: {len(peaks)} over {threshold:g}, and a fit needs at least "
                f"{checks.MIN_SIZE}. Lower the threshold, as far as the list is complete."
            )
        if rounding := rounding_near(peaks.to_numpy(), threshold):
            below = threshold - rounding.step if peaks.min() == threshold else threshold
            if rounding.step > _FINE * (peaks.mean() - rounding.boundary(below)):
                threshold, step = rounding.boundary(below), rounding.step
        if isinstance(years, Iterable) and not isinstance(years, str):
            calendar = np.unique(checks.series(list(years), "`years`")).astype(int)
            return cls(peaks, threshold, step, np.ones(len(calendar)), calendar, year_start)
        if checks.number(years, "`years`, the length of the record,") <= 0:
            raise InputError(f"`years`, the length of the record, must be above 0, not {years!r}.")
        return cls(peaks, threshold, step, np.array([float(years)]), None, year_start)

    def require_calendar(self) -> Integers:
        if self.calendar is None:
            raise InputError(
                "A trend or covariates need the calendar years of the record, and not only their "
                "number. Give the first and the last, as 1961-2020, or in Python a range."
            )
        return self.calendar

    @property
    def years(self) -> float:
        return float(self.observed.sum())

    @functools.cached_property
    def year_of_each(self) -> Integers | None:
        if self.values.index.inferred_type in ("integer", "floating", "string"):
            return years_of(self.values)
        return year_of(dates_of(self.values), self.year_start)

    @functools.cached_property
    def heights(self) -> Floats:
        """The values that are fitted."""
        readings, threshold = self.values.to_numpy(), self.threshold
        return threshold + spread_out(readings - threshold, self.step) if self.step else readings

    def observations(self, structure: Structure) -> Observations:
        """The structure has covariates for each of the `calendar` years."""
        exposure = Rows.of(-np.inf, self.threshold, self.observed, structure.covariates)
        years, covariates = self.year_of_each, {}
        if not structure.is_stationary:
            if years is None or self.calendar is None:
                raise InputError(
                    "A trend or covariates need each peak's date or year as its index."
                )
            covariates = dict(exposure[np.searchsorted(self.calendar, years)].covariates)
        return Observations(
            self.heights, covariates, exposure=exposure, labels=years, doubts=self.doubts
        )


def _is_daily(index: pd.Index) -> bool:
    if index.inferred_type not in ("datetime64", "datetime", "date"):
        return False
    return pd.to_datetime(index).sort_values().diff().median() <= pd.Timedelta(days=1)


def _enough_peaks(gauging: Gauging, threshold: float, run: float) -> pd.Series:
    peaks = gauging.peaks_over(threshold, run)
    if len(peaks) < checks.MIN_SIZE or peaks.nunique() == 1:
        is_mostly_above = np.mean(gauging.values > threshold) > 0.5
        raise TooFewValues(
            f"Too few peaks: {len(peaks)} over {threshold:g}, and a fit needs at least "
            f"{checks.MIN_SIZE} that are not all equal. The values run from "
            f"{gauging.values.min():g} to {gauging.values.max():g}. "
            f"{'Raise' if is_mostly_above else 'Lower'} the threshold, or shorten the run."
        )
    return peaks
