"""The stationary GLME, as a search over the shape alone.

The objective is `(lambda - l)' V^-1 (lambda - l) / 2 - weight log p(xi)`. At a given shape the
model's only constraint on `lambda` is `lambda3 = tau3(xi) lambda2`, so generalised least squares
gives the rest in closed form, and the distance is `d^2 / var(d)` with `d = l3 - tau3 l2`.
"""

import math

from glme.numerics import status
from glme.numerics.kernels import gev, penalty_terms
from glme.numerics.kernels.compiler import Floats, kernel
from glme.numerics.kernels.lmoments import Triple
from glme.numerics.kernels.penalty_terms import Term

LONGEST_STEP, SHORTEST_STEP = 0.05, 0.004
FEWEST_STEPS = 12
SHAPE_TOLERANCE = 1e-9
GOLDEN = (3 - math.sqrt(5)) / 2


@kernel
def _project(moments: Triple, factor: Floats, xi: float) -> Triple:
    """The distance to the nearest GEV of this shape, and that GEV's lambda1 and lambda2."""
    l1, l2, l3 = moments
    tau3 = gev.l_skewness(xi)
    # How d loads on the three independent sources of error in V = factor factor'.
    d1, d2, d3 = (
        factor[2, 0] - tau3 * factor[1, 0],
        factor[2, 1] - tau3 * factor[1, 1],
        factor[2, 2],
    )
    pull = (l3 - tau3 * l2) / (d1 * d1 + d2 * d2 + d3 * d3)
    lambda1 = l1 - pull * factor[0, 0] * d1
    lambda2 = l2 - pull * (factor[1, 0] * d1 + factor[1, 1] * d2)
    distance = pull * (l3 - tau3 * l2)
    if lambda2 < 0:
        # The nearest point with a scale of at least 0 then has the scale 0.
        covariance = factor[1, 0] * d1 + factor[1, 1] * d2
        variance = factor[1, 0] ** 2 + factor[1, 1] ** 2
        distance += lambda2**2 / (variance - covariance**2 / (d1 * d1 + d2 * d2 + d3 * d3))
    return distance, lambda1, lambda2


@kernel
def _objective(moments: Triple, factor: Floats, term: Term, xi: float) -> float:
    return _project(moments, factor, xi)[0] / 2 + penalty_terms.cost(term, xi)[0]


@kernel
def _refine(
    moments: Triple, factor: Floats, term: Term, left: float, best: float, right: float
) -> tuple[float, float]:
    """Brent's minimisation inside a bracket: parabolas where they help, golden sections if not."""
    second = third = best
    f_best = f_second = f_third = _objective(moments, factor, term, best)
    step = earlier_step = 0.0
    while max(best - left, right - best) > 4 * SHAPE_TOLERANCE:
        room = left - best if best - left > right - best else right - best
        near = (best - second) * (f_best - f_third)
        far = (best - third) * (f_best - f_second)
        vertex = math.inf
        if near != far:
            vertex = ((best - third) * far - (best - second) * near) / (2 * (near - far))
        if abs(vertex) < abs(earlier_step) / 2 and left < best + vertex < right:
            earlier_step, step = step, vertex
        else:
            earlier_step, step = room, GOLDEN * room
        if abs(step) < SHAPE_TOLERANCE:
            step = math.copysign(SHAPE_TOLERANCE, room)
        trial = best + step
        f_trial = _objective(moments, factor, term, trial)
        if f_trial < f_best:
            left, right = (left, best) if trial < best else (best, right)
            third, f_third, second, f_second = second, f_second, best, f_best
            best, f_best = trial, f_trial
            continue
        left, right = (trial, right) if trial < best else (left, trial)
        if f_trial <= f_second or second == best:
            third, f_third, second, f_second = second, f_second, trial, f_trial
        elif f_trial <= f_third or third in (best, second):
            third, f_third = trial, f_trial
    return best, f_best


@kernel
def best_shape(moments: Triple, factor: Floats, term: Term, xi_lme: float) -> float:
    """The global minimum: scan a grid, then refine every dip, as there may be more than one."""
    lower, upper = penalty_terms.search_limits(term)
    # Where one huge value ties l3 to l2, the distance has a ridge of about this width.
    ridge = factor[2, 2] / math.sqrt(factor[1, 0] ** 2 + factor[1, 1] ** 2)
    step = min(max(ridge / 4, SHORTEST_STEP), LONGEST_STEP)
    steps = max(FEWEST_STEPS, int((upper - lower) / step))
    # A long record or a sharp penalty digs a well that is narrower than the grid.
    wells = xi_lme, penalty_terms.mode(term)

    best, f_best = lower, math.inf
    left, f_left = lower, math.inf
    here, f_here = lower, _objective(moments, factor, term, lower)
    node = 1
    while True:
        right, f_right = upper, math.inf
        if node <= steps:
            right = min(lower + (upper - lower) * node / steps, upper)
            on_grid = right
            for well in wells:
                if here + SHAPE_TOLERANCE <= well <= right - SHAPE_TOLERANCE:
                    right = well
            node += right == on_grid
            f_right = _objective(moments, factor, term, right)
        if f_left > f_here <= f_right:
            xi, value = _refine(moments, factor, term, left, here, right)
            if value < f_best:
                best, f_best = xi, value
        if right == here:
            break
        left, f_left, here, f_here = here, f_here, right, f_right
    return best


@kernel
def fit_at(
    moments: Triple, factor: Floats, term: Term, xi: float
) -> tuple[float, float, float, int]:
    """The best `mu` and `sigma` at a shape, the objective there, and the fit's flags."""
    _, lambda1, lambda2 = _project(moments, factor, xi)
    mu, sigma = gev.location_and_scale(lambda1, lambda2, xi)
    flags = penalty_terms.edge_flag(term, xi)
    if not lambda2 > moments[1] / 2:
        flags |= status.SHRUNKEN_SCALE if lambda2 > 0 else status.NO_SOLUTION
    return mu, sigma, _objective(moments, factor, term, xi), flags
