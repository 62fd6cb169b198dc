"""A fit of minima: that of minus the values, with the bound at 0 and the dry years of low flows."""

import functools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.base import Uncertainty
from glme.numerics.intervals.shape import NO_PROFILE, Profile
from glme.numerics.kernels.batch import fit_batch
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import LME
from glme.numerics.posterior.draws import Posterior
from glme.numerics.result import Fit
from glme.numerics.structure import CONSTANT, Point

PENALTY_OF_FLOODS = (
    "This method's penalty was chosen for floods, and these values are minima. Use glme.bayes, lme "
    "or mle."
)


def are_too_skewed(flows: Floats) -> np.ndarray:
    """By row: whether the shape of these minima by L-moments is 1 or more, which no method fits."""
    return fit_batch(-flows, CONSTANT, LME)[:, 0, 2] >= 1


@dataclass(frozen=True, eq=False, repr=False)
class FitOfMinima(Fit):
    """`_mirror` is the fit of minus the values, without those of dry years.

    It is None where the other years give no fit. Only the levels that are 0 are then known.
    """

    _mirror: Fit | None

    @property
    def usable(self) -> bool:
        if self._mirror:
            return self._mirror.usable
        return not self._estimate.flags & status.NOT_FOR_DESIGN

    def profile(self, level: float = 0.95) -> Profile:
        return self._mirror.profile(level) if self._mirror else NO_PROFILE

    def negative_log_likelihood(self) -> float:
        mirrored = replace(self._observations, values=-self._observations.values)
        return -float(mirrored.rows.log_likelihood(self._model, self._theta))

    def _uncertainty(self, seed: int) -> Uncertainty:
        if self._mirror and self._estimator.has_posterior:
            return self._draws
        return _Bounded(self, self._mirror._uncertainty(seed) if self._mirror else None)

    @functools.cached_property
    def _draws(self) -> Posterior:
        assert self._mirror
        wet = self._mirror._posterior
        thetas = self._model.structure.adopted(wet.thetas, wet.model.structure)
        dry = self._model.distribution.frequency_draws(self._mirror.n, self.n, len(thetas))
        return replace(wet, model=self._model, thetas=np.column_stack([thetas, *dry]))


@dataclass(frozen=True)
class _Bounded:
    """The limits of the `wet` years, with the error of the share of dry years added in squares."""

    fit: FitOfMinima
    wet: Any

    def _dry_limits(self, level: float) -> list[tuple[float, float]]:
        """Jeffreys's interval."""
        from scipy.special import betaincinv

        if not (dry := self.fit.params.get("dry")):
            return []
        counts = self.fit.n * np.array([dry, 1 - dry]) + 0.5
        lower, upper = betaincinv(*counts, np.array([1 - level, 1 + level]) / 2)
        return [(lower, upper)]

    def limits(self, period: float, point: Point, level: float) -> tuple[float, float]:
        model, theta = self.fit._model, self.fit._theta
        if not (dry := self._dry_limits(level)):
            lower, upper = model.distribution.from_family(self.wet.limits(period, point, level))
            return lower, upper
        thetas = np.array([[*theta[:-1], share] for share in (theta[-1], *dry[0])])
        best, *by_share = model.return_level(thetas, period, point)
        by_wet = best, best
        if self.wet and (chance := (1 / period - theta[-1]) / (1 - theta[-1])) > 1e-9:
            by_wet = model.distribution.from_family(self.wet.limits(1 / chance, point, level))
        below, above = np.hypot(np.subtract(by_wet, best), np.subtract(by_share, best))
        return best - below, np.minimum(best + above, 0)

    def parameter_limits(self, level: float) -> list[tuple[float, float]]:
        unknown = [(math.nan, math.nan)] * (len(self.fit.params) - 1)
        return (self.wet.parameter_limits(level) if self.wet else unknown) + self._dry_limits(level)

    # These stand in for a posterior, where only the levels of 0 are known.

    def design_level(self, period: float, point: Point) -> float:
        return self.fit._model.return_level(self.fit._theta, period, point)

    def is_rough_at(self, period: float, point: Point) -> bool:
        return False

    @property
    def thetas(self) -> Any:
        return np.empty((0, len(self.fit.params)))

    weights = ()
