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
# too stiff for free steps. The walk goes there instead, a digit at a time.
STIFF = 0.99
# With this many values a parameter, and a moderate shape, the profile has one valley.
AMPLE = 12
# A scale this far below the data's spread has collapsed onto tied values.
COLLAPSED_LOG_SCALE = -23.0


@kernel
def _descend(
    problem: Problem, term: Term, theta: Floats, xi: float, is_held: bool
) -> tuple[float, bool]:
    """The local minimum that is reached from `theta`, starting (or staying) at the shape `xi`."""
    lower, upper = penalties.search_limits(term)
    xi = min(max(xi, lower), upper)
    move_to_shape(problem, theta, xi)
    if is_held:
        return minimise(problem, term, theta, xi, xi)
    upper = min(upper, max(xi, STIFF))
    if term.family != penalties.COLES_DIXON:
        return minimise(problem, term, theta, lower, upper)
    # This penalty has a corner at 0, where Newton's method would dither: take a side at a time.
    corner = -1e-12
    for _ in range(2):
        if theta[-1] < 0:
            result = minimise(problem, term, theta, lower, corner)
        else:
            result = minimise(problem, term, theta, 0.0, upper)
        if not corner <= theta[-1] <= 0:
            break
        theta[-1] = corner if theta[-1] == 0 else 0.0
    return result


@kernel
def optimise(
    problem: Problem, term: Term, starts: Floats, held: float
) -> tuple[Floats, float, int]:
    """The best parameters, their objective and their flags. The shape is `held`, unless NaN."""
    lower, upper = penalties.search_limits(term)
    is_held = not math.isnan(held)
    best, best_value, is_settled = starts[0].copy(), math.inf, False
    # These penalties can have a well that is too narrow, or too far off, for the walk to find.
    visits_well = term.family in (penalties.NORMAL, penalties.COLES_DIXON) and not is_held
    for k in range(len(starts) + visits_well):
        if k < len(starts):
            theta = starts[k].copy()
            # Start well inside the limits, where a beta penalty is not yet steep.
            margin = (upper - lower) / 10
            xi = held if is_held else min(max(theta[-1], lower + margin), upper - margin)
        else:
            theta, xi = best.copy(), penalties.favourite(term)
            _descend(problem, term, theta, xi, True)
        value, settled = _descend(problem, term, theta, xi, is_held)
        if value < best_value - 1e-10:
            best, best_value, is_settled = theta, value, settled

    is_plain = is_settled and abs(best[-1]) < 0.5 and len(problem.x) >= AMPLE * len(best)
    # Walk down, then up, and so on until a walk each way from the best has found no better.
    limit, fruitless_walks = upper, 0
    while not (is_held or is_plain) and fruitless_walks < 2:
        limit, fruitless_walks = lower if limit == upper else upper, fruitless_walks + 1
        theta, last_value = best.copy(), best_value
        while theta[-1] != limit:
            if limit == lower:
                xi = max(theta[-1] - STRIDE, lower)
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
            # So near to 1 the profile can only fall by a little more.
            if not value < best_value + RIDGE * min(1.0, 30 * (1 - xi)):
                break
            last_value = value

    flags = penalties.edge_flag(term, best[-1])
    if best[problem.locations] < COLLAPSED_LOG_SCALE:
        flags |= status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED
    return best, best_value, flags if is_settled else flags | status.NOT_CONVERGED
