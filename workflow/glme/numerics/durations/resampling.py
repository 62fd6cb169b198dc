"""The bootstrap-t interval of an intensity, from resamples of whole years.

One storm often gives a year's maxima at several durations, so its values stay together. Each
resample's error is measured in its own standard errors. Plain percentiles lie too low in a heavy
tail.

That needs standard errors that can be trusted. In a resample without the largest years, the fitted
upper bound may settle just above the largest value that is left. Its standard error then shrinks to
nearly nothing, and a few such resamples put the upper limit at any height.
"""

import numpy as np

from glme.numerics.distributions import GEV
from glme.numerics.durations.likelihood import MU_TILDE, SHAPE, Likelihood, Maximum
from glme.numerics.kernels.compiler import Floats

RESAMPLES = 599
# With a larger share of failed fits, the rest no longer stand for all.
_MOST_FAILED = 0.1
_NUDGE = 1e-6
# A level's standard errors have collapsed if so many are under a third of the record's.
_MOST_COLLAPSED, _COLLAPSED = 0.025, 1 / 3


class Resamples:
    def __init__(self, likelihood: Likelihood, estimate: Maximum, seed: int) -> None:
        years = len(likelihood.intensities)
        drawn = np.random.default_rng(seed).multinomial(years, [1 / years] * years, RESAMPLES)
        counts = np.vstack([np.ones(years), drawn])  # The record itself comes first.
        found = likelihood.maximise(likelihood.near(estimate.free, counts), counts)
        for column, own in zip(found, estimate, strict=True):
            column[0] = own[0]
        kept = found.has_settled
        self.failed = int(np.sum(~kept))
        self._likelihood, self._free, counts = likelihood, found.free[kept], counts[kept]
        # The sandwich covariance, which also takes each year as one case.
        with np.errstate(all="ignore"):
            influences = likelihood.scores(self._free, counts) @ found.spread[kept]
        self._covariances = (counts[:, :, None] * influences).mT @ influences

    def _log_levels(self, free: Floats, periods: Floats, hours: Floats) -> Floats:
        standard = GEV.return_level(periods, free[:, [MU_TILDE]], 1.0, free[:, [SHAPE]])
        return self._likelihood.log_scales(free, hours) + np.log(standard)

    @np.errstate(all="ignore")
    def _logs_and_errors(self, periods: Floats, hours: Floats) -> tuple[Floats, Floats]:
        free, place = self._free, (periods.ravel(), hours.ravel())
        logs, nudges = self._log_levels(free, *place), _NUDGE * np.eye(free.shape[1])
        slopes = np.stack([self._log_levels(free + n, *place) - logs for n in nudges], -1) / _NUDGE
        return logs, np.sqrt((slopes @ self._covariances * slopes).sum(axis=-1))

    def have_collapsed(self, periods: Floats, hours: Floats) -> bool:
        errors = self._logs_and_errors(periods, hours)[1]
        return bool((errors < _COLLAPSED * errors[0]).mean(axis=0).max() > _MOST_COLLAPSED)

    @np.errstate(all="ignore")
    def limits(self, periods: Floats, hours: Floats, level: float) -> Floats:
        """The lower limits, and the upper ones."""
        logs, errors = self._logs_and_errors(periods, hours)
        chances = np.array([1 + level, 1 - level]) / 2
        misses = np.quantile((logs[1:] - logs[0]) / errors[1:], chances, 0, method="weibull")
        is_known = self.failed <= _MOST_FAILED * RESAMPLES and chances[1] * (RESAMPLES + 1) > 0.99
        limits = np.where(is_known, np.exp(logs[0] - errors[0] * misses), np.nan)
        return limits.reshape(2, *periods.shape)
