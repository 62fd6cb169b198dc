"""Profile-likelihood intervals for the MLE.

The limits are the lowest and the highest level among the parameters whose log-likelihood is
within the cut of its maximum. That is the usual profile interval, found without tracing a curve.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from glme.numerics.intervals.shape import cut_depth
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.simplex import descend
from glme.numerics.structure import Point

# How far the likelihood at a limit may lie from the cut.
TOLERANCE = 1e-4
# The size of the search's steps, in standard errors: later tries are more careful.
STRIDES = (1.0, 0.3, 0.1)
# A limit stands once a new search from it changes it by less than this, in scales.
SETTLED = 1e-6
# The data set no limit where the likelihood is within the cut this many standard errors away.
REACH = 50.0

Objective = Callable[[Floats], float]


@dataclass(frozen=True)
class LikelyRegion:
    observations: Observations
    model: Model
    theta: Floats

    def limits(self, period: float, point: Point, level: float) -> tuple[float, float]:
        mu, sigma = self.model.structure.mu_and_sigma(self.theta, point)
        return self._range(lambda at: self.model.return_level(at, period, point), mu, sigma, level)

    def parameter_limits(self, level: float) -> list[tuple[float, float]]:
        coefficients, likely = self.model.structure.coefficients, _LikelyMoves(self, level)
        estimates = coefficients(self.theta)
        moved = coefficients(self.theta + np.diag(likely.errors))
        units = np.abs(moved - estimates).max(axis=0)

        def of_place(k: int) -> tuple[float, float]:
            return self._range(lambda at: coefficients(at)[k], estimates[k], units[k], level)

        searched = self.model.searched
        return [of_place(k) if k in searched else (math.nan, math.nan) for k in range(len(units))]

    @np.errstate(all="ignore")
    def _range(
        self, quantity: Objective, centre: float, unit: float, level: float
    ) -> tuple[float, float]:
        """Its lowest and highest values. `centre` and `unit` say roughly where it lies."""
        likely = _LikelyMoves(self, level)

        def limit(sign: int) -> float:
            best = likely.minimise(
                lambda move: (
                    -sign * math.asinh((quantity(likely.theta_after(move)) - centre) / unit)
                )
            )
            return quantity(likely.theta_after(best)) if np.abs(best).max() < REACH else math.nan

        return limit(-1), limit(1)


class _LikelyMoves:
    """The moves from the estimate, in rough standard errors, that stay within the cut."""

    def __init__(self, region: LikelyRegion, level: float) -> None:
        self.rows, self.model, self.theta = region.observations.rows, region.model, region.theta
        theta, structure = self.theta, self.model.structure
        self.cut = self.rows.log_likelihood(self.model, theta) - cut_depth(level)
        self.errors = np.zeros(len(theta))
        self.errors[self.model.searched] = 1 / math.sqrt(len(region.observations.values))
        self.errors[: structure.locations] *= math.exp(theta[structure.locations])
        self.bounds = np.tile([-REACH, REACH], (len(theta), 1))
        if self.model.family.has_tail_index:
            shape = structure.size
            self.bounds[shape] = (np.array([-1, 1]) - theta[shape]) / self.errors[shape]

    def theta_after(self, move: Floats) -> Floats:
        return self.theta + self.errors * move

    def slack(self, move: Floats) -> float:
        above_cut = self.rows.log_likelihood(self.model, self.theta_after(move)) - self.cut
        return math.asinh(max(-1e6, above_cut))

    def edge(self, direction: Floats) -> Floats:
        """The farthest move in a direction."""
        from scipy import optimize  # here, as it is slow to import

        def move(length: float) -> Floats:
            return np.clip(length * direction / np.abs(direction).max(), *self.bounds.T)

        if self.slack(move(REACH)) > 0:
            return move(REACH)
        return move(optimize.brentq(lambda length: self.slack(move(length)), 0, REACH, xtol=1e-8))

    def minimise(self, objective: Objective) -> Floats:
        from scipy import optimize

        # At the estimate the likelihood is flat, so a first step from there would be blind.
        best = self.edge(-optimize.approx_fprime(np.zeros(len(self.theta)), objective))
        # SLSQP may report success anywhere on the cut, so a second search must agree.
        for stride in STRIDES:
            if (found := self._follow_slopes(objective, best, stride)) is None:
                continue
            if abs(objective(found) - objective(best)) < SETTLED:
                return found
            best = min(best, found, key=objective)
        # Beyond a fit's upper bound the likelihood is nothing, and no slope leads back.
        for turn in (1, 0.3, 0.1, 0.03):
            direction = descend(lambda way: objective(self.edge(way)), best, 1e-4, turn)[0]
            best = min(best, self.edge(direction), key=objective)
        return best

    def _follow_slopes(self, objective: Objective, start: Floats, stride: float) -> Floats | None:
        from scipy import optimize

        found = optimize.minimize(
            lambda steps: objective(stride * steps),
            start / stride,
            method="SLSQP",
            bounds=self.bounds / stride,
            constraints={"type": "ineq", "fun": lambda steps: self.slack(stride * steps)},
            options={"ftol": 1e-9, "maxiter": 200},
        )
        move = stride * found.x
        return move if found.success and abs(self.slack(move)) < TOLERANCE else None
