"""Weighted draws from a posterior, and the levels that follow from them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from glme.numerics.intervals.shape import Profile
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.structure import Point

_BINS = 400  # of the shape's draws, which are then smoothed
# Up to this period, a posterior with too few draws is flagged as a whole.
_USUAL_PERIODS = 500
_FEWEST_IN_TAIL = 200  # effective draws


def effective_size(weights: Floats) -> float:
    """How many equally weighted draws would be as precise."""
    return float(weights.sum() ** 2 / (weights**2).sum()) if len(weights) else 0.0


@dataclass(frozen=True, eq=False)
class Posterior:
    """`thetas` has a row a draw, on the model's standardised design. The `weights` add up to 1."""

    model: Model
    thetas: Floats
    weights: Floats
    _design_levels: dict[tuple[float, ...], float] = field(default_factory=dict, init=False)

    def average(self, values: Floats) -> Any:
        # Not `@`, whose threads slow a busy machine and make the last digits depend on its cores.
        return np.einsum("i,i...", self.weights, values)

    def mean(self) -> Floats:
        theta = self.average(self.thetas)
        if not (structure := self.model.structure).scale:
            # The parameter is then the scale itself, and not its logarithm.
            logs = self.thetas[:, (place := structure.locations)]
            theta[place] += math.log(self.average(np.exp(logs - theta[place])))
        return theta

    @classmethod
    def of(cls, model: Model, thetas: Floats, weights: Floats) -> "Posterior":
        """From weights of any sum. It has no draws if they are all 0."""
        kept = weights > 0
        return cls(model, thetas[kept], weights[kept] / weights[kept].sum())

    @property
    def size(self) -> float:
        return effective_size(self.weights)

    def quantiles(self, values: Floats, chances: Floats) -> Floats:
        order = np.argsort(values)
        weights = self.weights[order]
        return np.interp(chances, weights.cumsum() - weights / 2, values[order])

    def limits(self, period: float, point: Point, level: float) -> tuple[float, float]:
        """The credible interval of a return level, with the same chance beyond each limit."""
        return self._interval(self.model.return_level(self.thetas, period, point), level)

    def parameter_limits(self, level: float) -> list[tuple[float, float]]:
        columns = self.model.structure.coefficients(self.thetas).T
        return [self._interval(column, level) for column in columns]

    def _interval(self, values: Floats, level: float) -> tuple[float, float]:
        lower, upper = self.quantiles(values, np.array([1 - level, 1 + level]) / 2)
        return lower, upper

    def design_level(self, period: float, point: Point) -> float:
        """The `z` at which `sum(weight (1 - F(z))) = 1 / period`: the predictive quantile."""
        # A report asks for the same ones in its answer, its table and its plot.
        key = period, *(float(point[name]) for name in self.model.structure.covariates)
        if key not in self._design_levels:
            self._design_levels[key] = self._solve_design_level(period, point)
        return self._design_levels[key]

    def is_rough_at(self, period: float, point: Point) -> bool:
        """Whether so few draws exceed this design level that it may be off by 3% or far more."""
        if period <= _USUAL_PERIODS:
            return False
        parameters = self.model.parameters_at(self.thetas, point)
        chances = self.model.distribution.exceedance(self.design_level(period, point), *parameters)
        return effective_size(self.weights * chances) < _FEWEST_IN_TAIL

    def _solve_design_level(self, period: float, point: Point) -> float:
        distribution, parameters = (
            self.model.distribution,
            self.model.parameters_at(self.thetas, point),
        )
        levels = distribution.return_level(period, *parameters)
        if (top := distribution.top) == levels.max() and (
            self.average(distribution.exceedance(top, *parameters)) * period >= 1
        ):
            return top
        centre, unit = (float(self.average(values)) for values in parameters[:2])

        # On these scales the miss is nearly linear, so the secant method needs few steps.
        def miss(height: float) -> float:
            chances = distribution.exceedance(centre + unit * math.sinh(height), *parameters)
            return math.log(max(self.average(chances), 1e-300) * period)

        low, high = (math.asinh((end - centre) / unit) for end in (levels.min(), levels.max()))
        last = math.asinh((self.average(levels) - centre) / unit)
        last_miss, height = miss(last), min(last + 0.1, high)
        for _ in range(100):
            new_miss = miss(height)
            low, high = (height, high) if new_miss > 0 else (low, height)
            if abs(new_miss) < 1e-11 or high - low < 1e-13:
                break
            step = (
                new_miss * (height - last) / (last_miss - new_miss)
                if last_miss != new_miss
                else math.inf
            )
            if abs(new_miss * last_miss) < 1e-10 and low < height + step < high:
                height += step  # Its own miss is about that product.
                break
            last, last_miss = height, new_miss
            height = height + step if low < height + step < high else (low + high) / 2
        return min(centre + unit * math.sinh(height), top)

    def shape_profile(self, level: float) -> Profile:
        """The log of the shape's density, less its top, with its credible interval."""
        drawn = self.thetas[:, self.model.structure.size]
        chances = np.array([1 - level, 1 + level, 1e-3, 2 - 1e-3]) / 2
        lower, upper, first, last = self.quantiles(drawn, chances)
        shapes = np.linspace(first, last, 200)
        spread = math.sqrt(self.average((drawn - self.average(drawn)) ** 2))
        masses, edges = np.histogram(drawn, _BINS, weights=self.weights)
        gaps = shapes[:, None] - (edges[:-1] + edges[1:]) / 2
        densities = (masses * np.exp(-((gaps / (0.3 * spread + 1e-12)) ** 2) / 2)).sum(axis=1)
        return Profile(shapes, np.log(densities / densities.max()), lower, upper)
