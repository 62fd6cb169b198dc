"""`fit_peaks`, and the fit that it gives."""

import functools
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.fitting import estimate, estimators_for
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Covariates
from glme.numerics.peaks.clusters import Gauging
from glme.numerics.peaks.model import PeaksModel
from glme.numerics.peaks.rounding import rounding_near, spread_out
from glme.numerics.penalties import Penalty
from glme.numerics.result import Fit, float_or_array

# Rounding to under this share of the mean excess leaves a caller's own threshold as it is, as other
# programs do. It moves a level by 2% at most.
_FINE = 1 / 30


@dataclass(frozen=True, eq=False, repr=False)
class PeaksFit(Fit):
    """A `Fit` whose `params` are `threshold`, `sigma`, `xi`, and the `rate` of peaks a year.

    It says nothing of values below the threshold: such a level, or its period, is NaN.

    Attributes:
        peaks: The largest value of each cluster, by date.
        years: The time that was observed, without the gaps.
    """

    peaks: pd.Series
    years: float

    def return_period(self, value: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        return super().return_period(self._known(checks.as_floats(value, "The values")), at)

    def _known(self, levels: Any) -> Any:
        return float_or_array(np.where(levels >= self._theta[0], levels, np.nan))


@dataclass(frozen=True)
class Peaks:
    """The peaks of a series over one threshold, by date. `step` is 0 unless they are rounded."""

    values: pd.Series
    model: PeaksModel
    step: float

    @classmethod
    def of(cls, gauging: Gauging, threshold: Any, events_per_year: Any, run: Any) -> "Peaks":
        if (threshold is None) == (events_per_year is None):
            raise InputError("Give either `threshold` or `events_per_year`.")
        days = checks.run_in_days(run)
        if threshold is None:
            threshold = gauging.threshold_for(events_per_year, days)
        elif not (isinstance(threshold, Real) and math.isfinite(threshold)):
            raise InputError(f"The threshold must be a finite number, not {threshold!r}.")
        peaks, step = _enough_peaks(gauging, threshold, days), 0.0
        if rounding := rounding_near(gauging.values, threshold):
            boundary = rounding.boundary(threshold)
            step = rounding.step if rounding.step > _FINE * (peaks.mean() - boundary) else 0.0
            if step or events_per_year:
                threshold, peaks = boundary, _enough_peaks(gauging, boundary, days)
        if step > peaks.mean() - threshold or peaks.value_counts().max() > 0.7 * len(peaks):
            raise InputError(
                f"The values are rounded too coarsely to show the shape of their tail: the "
                f"{len(peaks)} peaks over {threshold:g} have only {peaks.nunique()} different "
                "values. Use finer readings, or fit the annual maxima."
            )
        model = PeaksModel(threshold=float(threshold), peaks=len(peaks), years=gauging.years)
        return cls(peaks, model, step)

    @functools.cached_property
    def heights(self) -> Floats:
        """The values that are fitted."""
        readings, threshold = self.values.to_numpy(), self.model.threshold
        return threshold + spread_out(readings - threshold, self.step) if self.step else readings

    def fit(
        self, method: str, penalty: Penalty | None = None, weight: Any = 1.0, prior: Any = "auto"
    ) -> PeaksFit:
        (estimator,) = estimators_for(self.values, [method], penalty, weight, prior)
        found = estimate(self.heights, self.model, estimator, weight)
        return PeaksFit(*found, self.values, self.model.years)


def _enough_peaks(gauging: Gauging, threshold: float, run: float) -> pd.Series:
    peaks = gauging.peaks_over(threshold, run)
    if len(peaks) < checks.MIN_SIZE or peaks.nunique() == 1:
        is_mostly_above = np.mean(gauging.values > threshold) > 0.5
        raise InputError(
            f"Too few peaks: {len(peaks)} over {threshold:g}, and a fit needs at least "
            f"{checks.MIN_SIZE} that are not all equal. The values run from "
            f"{gauging.values.min():g} to {gauging.values.max():g}. "
            f"{'Raise' if is_mostly_above else 'Lower'} the threshold, or shorten the run."
        )
    return peaks


def fit_peaks(
    series: pd.Series,
    threshold: float | None = None,
    run: float | str = 1,
    method: str = "mle",
    *,
    events_per_year: float | None = None,
    penalty: Penalty | None = None,
    weight: float | str = 1.0,
    prior: Any = "auto",
) -> PeaksFit:
    """Fit a generalized Pareto distribution to the peaks over a threshold.

    The level of period `T` is exceeded with probability `1 / T` in a year, as a GEV's is.

    Args:
        series: Daily or finer values, by date. NaN and absent rows are gaps, and never dry.
        threshold: A value counts if it is strictly above this.
        run: A cluster ends after so many days with no such value. A time such as "6h" works too,
            and 0 keeps every value.
        method, penalty, weight, prior: As for `fit`.
        events_per_year: In place of `threshold`: take the highest that gives so many peaks.

    Raises:
        InputError: If the series has no dates, or there are under 10 peaks.

    >>> days = pd.date_range("1981-01-01", "2020-12-31")
    >>> rain = pd.Series(np.random.default_rng(0).exponential(8, len(days)), days)
    >>> result = fit_peaks(rain, events_per_year=3)
    >>> result.n, round(result.years), round(result.return_level(100))
    (120, 40, 71)
    """
    gauging = Gauging(series)
    peaks = Peaks.of(gauging, threshold, events_per_year, run)
    for doubt in gauging.doubts(peaks.model.threshold, checks.run_in_days(run)):
        checks.warn(doubt)
    return peaks.fit(method, penalty, weight, prior)
