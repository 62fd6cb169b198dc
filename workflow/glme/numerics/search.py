"""From Newton's local minima to the global one.

Rival minima differ in their shape. So the search walks the profile of the shape outwards from
the first minimum, and descends again wherever it finds the profile falling.
"""

import math

from glme.numerics import penalties, status
from glme.numerics.compiler import Floats, kernel
from glme.numerics.linalg import assign
from glme.numerics.newton import minimise, move_to_shape
from glme.numerics.objectives import Problem
from glme.numerics.penalties import Term

STRIDE = 0.2
# No valley is looked for behind a ridge that stands this far above the best objective.
RIDGE = 3.0
# Towards a shape of 1 the largest value meets the end of the support, and the likelihood turns
# too stiff for free steps. The walk goes there instead, a digit at a time.
STIFF = 0.99


@kernel
def descend(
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
def explore(
    problem: Problem, term: Term, best: Floats, best_value: float, is_settled: bool
) -> tuple[float, bool]:
    """Walk both ways from the local minimum `best`, and overwrite it with any better one."""
    lower, upper = penalties.search_limits(term)
    origin, origin_value = best.copy(), best_value
    for limit in (lower, upper):
        theta, last_value = origin.copy(), origin_value
        while theta[-1] != limit:
            if limit == lower:
                xi = max(theta[-1] - STRIDE, lower)
            else:
                xi = min(theta[-1] + STRIDE, 1 - (1 - theta[-1]) / 10, upper)
            value, _ = descend(problem, term, theta, xi, True)
            if value < last_value or value < best_value:
                rival = theta.copy()
                rival_value, rival_settled = descend(problem, term, rival, xi, False)
                if rival_value < best_value - 1e-10:
                    assign(best, rival)
                    best_value, is_settled = rival_value, rival_settled
            # So near to 1 the profile can only fall by a little more.
            if not value < best_value + RIDGE * min(1.0, 30 * (1 - xi)):
                break
            last_value = value
    return best_value, is_settled


@kernel
def verdict(term: Term, xi: float, is_settled: bool) -> int:
    """The flags of a search that ended at this shape."""
    lower, upper = penalties.search_limits(term)
    flags = status.OK if is_settled else status.NOT_CONVERGED
    if min(xi - lower, upper - xi) < 1e-6 * (upper - lower):
        flags |= status.NO_INTERIOR_MAXIMUM
    return flags


@kernel
def minimise_distance(
    problem: Problem, term: Term, theta: Floats, held: float
) -> tuple[float, bool]:
    """Move `theta` from the LME to the GLME, with its shape at `held` unless that is NaN."""
    is_held = not math.isnan(held)
    rival = theta.copy()
    margin = (term.upper - term.lower) / 10
    xi = held if is_held else min(max(theta[-1], term.lower + margin), term.upper - margin)
    value, is_settled = descend(problem, term, theta, xi, is_held)
    if is_held:
        return value, is_settled
    if term.family == penalties.NORMAL:
        # Its well can be too narrow, or too far off, for the walk to find.
        for hold in (True, False):
            rival_value, rival_settled = descend(problem, term, rival, term.a, hold)
        if rival_value < value - 1e-10:
            assign(theta, rival)
            value, is_settled = rival_value, rival_settled
    return explore(problem, term, theta, value, is_settled)
