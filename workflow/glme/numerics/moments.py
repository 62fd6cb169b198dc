"""The L-moments by which a family is fitted: of a sample, and of the family's standard member."""

import functools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from glme.numerics.distributions import GEV, Distribution
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.lmoments import from_maxima

HIGHEST_ETA = 4


@functools.lru_cache(maxsize=256)
def sample_weights(n: int, count: int, eta: int = 0) -> Floats:
    """The weight of each of `n` sorted values in the first `count` L-moments, or LH-moments.

    >>> (sample_weights(3, 3) @ [1.0, 2.0, 6.0]).round(3).tolist()
    [3.0, 1.667, 1.0]
    """
    # The chance that a value is the largest of `a` that are drawn without replacement.
    sizes = np.arange(1, eta + count + 1)[:, None]
    others_below = (np.arange(n) - sizes[:-1] + 1) / (n - sizes[:-1])
    chances = sizes / n * np.vstack([np.ones(n), others_below]).cumprod(axis=0)
    return np.einsum("ra,an->rn", from_maxima(count, eta), chances[eta:])


@dataclass(frozen=True)
class Moments:
    """As many L-moments as the family has parameters; with `eta`, LH-moments (Wang, 1997)."""

    family: Distribution = GEV
    eta: int = 0

    has_location: ClassVar[bool] = True

    @property
    def count(self) -> int:
        return len(self.family.parameters)

    def weights(self, n: int) -> Floats:
        return sample_weights(n, self.count, self.eta)

    def of_ordered(self, ordered: Floats) -> Floats:
        return (self.weights(len(ordered)) * ordered).sum(axis=1)

    def of_records(self, variates: Floats, weights: Floats) -> Floats:
        """Of sorted records, with a column each. `weights` are those of their ranks."""
        return np.einsum("mr,rk->mk", weights, variates)

    def of_standard(self, *shapes: Any) -> Floats:
        """Those of the members with `mu = 0` and `sigma = 1`, along a last axis."""
        l1, l2, t3, t4 = self.family.lmoments(0.0, 1.0, *shapes, eta=self.eta)
        return np.stack([l1, l2, l2 * t3, l2 * t4][: self.count], axis=-1)

    def summary(self, moments: Floats) -> tuple[Any, ...]:
        """A centre, a spread, and for each shape a ratio that depends on the shapes alone."""
        return moments[0], moments[1], *(moments[2:] / moments[1])

    def parameters(self, moments: Floats) -> tuple[Any, ...]:
        """Those of the member that has these moments; NaN if none has."""
        return self.family.from_lmoments(*self.summary(moments), eta=self.eta)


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


@dataclass(frozen=True)
class ProductMoments(Moments):
    """The mean, the standard deviation and the skewness, with no correction for a short record."""

    def of_ordered(self, ordered: Floats) -> Floats:
        return self.of_records(ordered[:, None], self.weights(len(ordered)))[:, 0]

    def of_records(self, variates: Floats, weights: Floats) -> Floats:
        mean = np.einsum("r,rk->k", weights[0], variates)
        squares = (deviations := variates - mean) ** 2
        variance, third = (np.einsum("r,rk->k", weights[0], squares * f) for f in (1, deviations))
        return np.array([mean, np.sqrt(variance), third / variance])


OF_THE_GEV = Moments()


def moments_of(distribution: Distribution, eta: int) -> Moments:
    has_threshold = distribution.parameters[0] in distribution.counted
    return (ExcessMoments if has_threshold else Moments)(distribution.family, eta)
