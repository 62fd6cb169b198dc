"""From Newton's local minima to the global one.

Rival minima differ in their shape. So the search walks the profile of the shape outwards from
the first minimum, and descends again wherever it finds the profile falling.
"""

import math

from glme.numerics import penalties, status
from glme.numerics.compiler import Floats, kernel
from glme.numerics.newton import minimise, move_to_shape
from glme.numerics.objectives import Problem
from glme.numerics.penalties import Term

STRIDE = 0.2
# No valley is looked for behind a ridge that stands this far above the best objective.
RIDGE = 3.0
# Towards a shape of 1 the largest value meets the end of the support, and the likelihood turns
# too stiff for long steps. The search goes there a digit at a time.
STIFF = 0.99
BELOW_ZERO = -1e-12
AMPLE = 12  # values a parameter
# A scale this far below the data's spread has collapsed onto tied values.
COLLAPSED_LOG_SCALE = -23.0


@kernel
def _descend(
    problem: Problem, term: Term, theta: Floats, xi: float, is_held: bool
) -> tuple[float, bool]:
    """The local minimum that is reached from `theta`, starting (or staying) at the shape `xi`."""
    lower, upper = penalties.search_limits(term)
    xi = min(max(xi, lower), upper)
    # The distance can be least with an outlier right at the end of the support: leave it there.
    if xi != theta[-1] or not len(problem.factor):
        move_to_shape(problem, theta, xi)
    if is_held:
        lower = upper = xi
    # The Coles-Dixon penalty has a corner at 0, where Newton's method would dither.
    has_corner = term.family == penalties.COLES_DIXON and not is_held
    may_cross = has_corner
    cap = max(xi, STIFF)
    while True:
        is_left = theta[-1] < 0
        floor = 0.0 if has_corner and not is_left else lower
        ceiling = BELOW_ZERO if has_corner and is_left else min(cap, upper)
        result = minimise(problem, term, theta, floor, ceiling)
        if may_cross and BELOW_ZERO <= theta[-1] <= 0:
            theta[-1], may_cross = 0.0 if is_left else BELOW_ZERO, False
        elif cap <= theta[-1] < upper:
            cap = 1 - (1 - cap) / 10
        else:
            return result


@kernel
def _has_one_valley(problem: Problem, theta: Floats) -> bool:
    """With ample values, a moderate shape and no outlier, there is no rival minimum to find."""
    reach = math.log(len(problem.y)) + 4
    for y in problem.y:
        if not -math.log(reach) < y < reach:
            return False
    return abs(theta[-1]) < 0.5 and len(problem.y) >= AMPLE * len(theta)


@kernel
def optimise(
    problem: Problem, term: Term, starts: Floats, held: float
) -> tuple[Floats, float, int]:
    """The best parameters, their objective and their flags. The shape is `held`, unless NaN."""
    lower, upper = penalties.search_limits(term)
    is_held = not math.isnan(held)
    best, best_value, is_settled = starts[0].copy(), math.inf, False
    is_plain = False
    for k in range(len(starts)):
        theta = starts[k].copy()
        # Start well inside the limits, where a beta penalty is not yet steep.
        margin = (upper - lower) / 10
        xi = held if is_held else min(max(theta[-1], lower + margin), upper - margin)
        value, settled = _descend(problem, term, theta, xi, is_held)
        if value < best_value - 1e-10:
            best, best_value, is_settled = theta, value, settled
            is_plain = settled and _has_one_valley(problem, theta)

    # These penalties can have a well that is too narrow, or too far off, for the walk to find.
    if term.family in (penalties.NORMAL, penalties.COLES_DIXON) and not is_held:
        origin, well = best, penalties.favourite(term)
        for widening in range(1 if is_plain else 3):
            theta = origin.copy()
            theta[problem.locations] += widening
            _descend(problem, term, theta, well, True)
            value, settled = _descend(problem, term, theta, well, False)
            if value < best_value - 1e-10:
                best, best_value, is_settled = theta, value, settled

    # Walk down, then up, and so on until a walk each way from the best has found no better.
    limit, fruitless_walks = upper, 0
    while not (is_held or is_plain) and fruitless_walks < 2:
        limit, fruitless_walks = lower if limit == upper else upper, fruitless_walks + 1
        theta, last_value = best.copy(), best_value
        while theta[-1] != limit:
            if limit == lower:
                xi = max(theta[-1] - STRIDE, min(1 - (1 - theta[-1]) * 10, STIFF), lower)
            else:
                xi = min(theta[-1] + STRIDE, 1 - (1 - theta[-1]) / 10, upper)
            value, _ = _descend(problem, term, theta, xi, True)
            if value < last_value:
                rival = theta.copy()
                rival_value, settled = _descend(problem, term, rival, xi, False)
                if rival_value < best_value - 1e-10:
                    if settled and rival_value < best_value - 1e-6:
                        fruitless_walks = 0
                    best, best_value, is_settled = rival, rival_value, settled
            # Going on from so near to 1, the profile can only fall by a little more.
            if not value < best_value + RIDGE * (min(1.0, 30 * (1 - xi)) if limit == upper else 1):
                break
            last_value = value

    flags = penalties.edge_flag(term, best[-1])
    if best[problem.locations] < COLLAPSED_LOG_SCALE:
        flags |= status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED
    return best, best_value, flags if is_settled else flags | status.NOT_CONVERGED
