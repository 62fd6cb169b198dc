"""Profile-likelihood intervals for the return levels of the MLE.

The limits are the lowest and the highest level among the parameters whose log-likelihood is
within the cut of its maximum. That is the usual profile interval, found without tracing a curve.
"""

import math

import numpy as np

from glme.numerics.intervals.shape import cut_depth
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Limits, Model, Point
from glme.numerics.simplex import descend

# How far the likelihood at a limit may lie from the cut.
TOLERANCE = 1e-4
# The size of the search's steps, in standard errors: later tries are more careful.
STRIDES = (1.0, 0.3, 0.1)


def profile_limits(x: Floats, model: Model, theta: Floats, level: float) -> Limits:
    """A function from a period and covariate values to the interval; NaN if there is none."""
    from scipy import optimize  # here, as it is slow to import

    cut = model.log_likelihood(x, theta) - cut_depth(level)
    errors = np.zeros(len(theta))
    errors[model.estimated] = 1 / math.sqrt(len(x))
    errors[: model.locations] *= math.exp(theta[model.locations])

    def limit(period: float, point: Point, sign: int) -> float:
        mu_hat, sigma_hat = model.parameters_at(theta, point)[:2]

        def height(step: Floats, units: Floats) -> float:
            level_there = model.return_level(theta + units * step, period, point)
            return -sign * math.asinh((level_there - mu_hat) / sigma_hat)

        def slack(step: Floats, units: Floats) -> float:
            return math.asinh(max(model.log_likelihood(x, theta + units * step) - cut, -1e6))

        for stride in STRIDES:
            units = stride * errors
            bounds = [(-50 / stride, 50 / stride)] * len(theta)
            if model.family.has_tail_index:
                xi, unit = theta[model.first_shape], units[model.first_shape]
                bounds[model.first_shape] = (-1 - xi) / unit, (1 - xi) / unit
            with np.errstate(all="ignore"):
                found = optimize.minimize(
                    height,
                    np.zeros(len(theta)),
                    args=(units,),
                    method="SLSQP",
                    bounds=bounds,
                    constraints={"type": "ineq", "fun": slack, "args": (units,)},
                    options={"ftol": 1e-9, "maxiter": 200},
                )
            if found.success and abs(slack(found.x, units)) < TOLERANCE:
                return mu_hat + sigma_hat * math.sinh(-sign * found.fun)
        return lowest_without_slopes(period, point) if sign < 0 else math.nan

    def lowest_without_slopes(period: float, point: Point) -> float:
        """Beyond a fit's upper bound the likelihood is nothing, and no slope leads back."""
        moves = np.diag(errors)[model.estimated]

        def level_at(steps: Floats) -> float:
            trial = theta + steps @ moves
            is_within = model.log_likelihood(x, trial) >= cut and model.tail_index(trial) <= 1
            return model.return_level(trial, period, point) if is_within else math.inf

        steps = np.zeros(len(moves))
        for size in (1, 0.3, 0.1, 0.03):
            steps, lowest, _ = descend(level_at, steps, 1e-5, size)
        return lowest if math.isfinite(lowest) else math.nan

    return lambda period, point: (limit(period, point, -1), limit(period, point, 1))
