"""Peaks that come at a steady rate, and whose heights over the threshold are generalized Pareto.

A year's maximum then has `F(z) = exp(-rate (1 - G(z)))` above the threshold, where `G` is the
Pareto's distribution function. That is a GEV with the same shape (Coles, 2001).
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from glme.numerics.distributions import GEV
from glme.numerics.distributions.families import FOR_STATIONS
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model, Point
from glme.numerics.moments import Moments


@dataclass(frozen=True)
class ExcessMoments(Moments):
    """With the lower bound known, two L-moments do: `l2 / l1 = 1 / (2 + xi)` (Hosking, 1990)."""

    has_location = False

    @property
    def count(self) -> int:
        return 2

    def summary(self, moments: Floats) -> tuple[Any, ...]:
        return 0.0, moments[0], moments[1] / moments[0]

    def parameters(self, moments: Floats) -> tuple[Any, ...]:
        xi = moments[0] / moments[1] - 2
        return 0.0, (1 + xi) * moments[0], xi if xi > -1 + 1e-12 else np.nan


@dataclass(frozen=True, eq=False)
class PeaksModel(Model):
    """So many `peaks` in so many `years`. `theta` is the threshold, log sigma, xi and the rate."""

    threshold: float = 0.0
    peaks: int = 0
    years: float = 1.0

    @functools.cached_property
    def _key(self) -> tuple[object, ...]:
        return self.threshold, self.peaks, self.years

    @functools.cached_property
    def moments(self) -> Moments:
        return ExcessMoments(FOR_STATIONS["gpa"])

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        return "threshold", "sigma", "xi", "rate"

    @property
    def subject(self) -> str:
        return "peaks over a threshold"

    @property
    def estimated(self) -> slice:
        return slice(1, 3)

    def years_known(self, n: int) -> float:
        return self.years

    def centred(self, x: Floats) -> tuple[float, Floats]:
        return self.threshold, np.sort(x) - self.threshold

    def theta_of(self, mu: float, log_sigma: float, *shapes: float) -> Floats:
        return np.array([self.threshold, log_sigma, shapes[0], self.peaks / self.years])

    def completed(self, draws: Floats) -> Floats:
        """With the rate's posterior, under the prior `1 / rate`."""
        counts = np.random.default_rng(0).standard_gamma(self.peaks, len(draws))
        return np.column_stack([draws, counts / self.years])

    def parameters_at(self, theta: Floats, point: Point) -> tuple[Any, ...]:
        threshold, sigma, xi = self.family_parameters(theta, point)
        rate = theta[..., 3]
        return GEV.from_gumbel(np.log(rate), threshold, sigma, xi), sigma * rate**-xi, xi
