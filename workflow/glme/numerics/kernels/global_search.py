"""From Newton's local minima to the global one.

Rival minima mostly differ in their shape. So after its starts, the search walks the profile of the
shape outwards from the best minimum, and descends again along the way.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import penalty_terms
from glme.numerics.kernels.compiler import Floats, allocating_kernel, as_variable, kernel
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE, SHAPE
from glme.numerics.kernels.linalg import assign
from glme.numerics.kernels.newton import minimise, move_to_shape
from glme.numerics.kernels.objectives import LOG_SIGMA, Problem, Y, standardise
from glme.numerics.kernels.penalty_terms import Term

# The walk's stride, which is shorter for a long record, whose valleys are narrower.
LONGEST_STRIDE, STRIDE_BY_ROOT_N = 0.2, 1.4
# No valley is looked for behind a ridge that stands this far above the best objective.
RIDGE = 3.0
NO_GAIN = 1e-7
# Towards a shape of 1 the largest value meets the end of the support, and the likelihood turns
# too stiff for long steps. The search goes there a digit at a time.
STIFF = 0.99
BELOW_ZERO = -1e-12
# Values a parameter. An ordinary fit of a fair record needs only the first start or two, and that
# of a long record has no rival at all.
FAIR_RECORD, LONG_RECORD = 7, 12
# The distance has a kink wherever two values swap ranks. A rival behind one lies within about
# KINK_REACH sqrt(distance) / n^2 of the location, in units of the scale.
KINK_REACH, LONGEST_HOP, SHORTEST_HOP = 40.0, 0.3, 0.003
# A scale this far below the data's spread has collapsed onto tied values.
COLLAPSED_LOG_SCALE = -23.0
# With a scale this far above it, the distance has found the L-moments in the slopes alone.
RUNAWAY_LOG_SCALE = 3.0
NO_MAXIMUM = status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED

# What a descent does with the shape. One that scouts holds it too, but only shows the way.
FREE, HELD, SCOUTING = map(as_variable, range(3))


@kernel
def _descend(
    problem: Problem, term: Term, theta: Floats, xi: float, manner: int, best: Floats
) -> float:
    """Move `theta` to a local minimum from the shape `xi`, and note it if it is the `best` yet."""
    lower, upper = penalty_terms.search_limits(term)
    xi = min(max(xi, lower), upper)
    # The distance can be least with an outlier right at the end of the support: leave it there.
    if xi != theta[-1] or not len(problem.moments):
        move_to_shape(problem, theta, xi)
    if manner != FREE:
        lower = upper = xi
    to_beat = -math.inf if manner == SCOUTING else best[OBJECTIVE] - NO_GAIN
    # The Coles-Dixon penalty has a corner at 0, where Newton's method would dither.
    has_corner = term.family == penalty_terms.COLES_DIXON and manner == FREE
    may_cross = has_corner
    cap = max(xi, STIFF)
    while True:
        is_left = theta[-1] < 0
        floor = 0.0 if has_corner and not is_left else lower
        ceiling = BELOW_ZERO if has_corner and is_left else min(cap, upper)
        value, has_converged = minimise(
            problem, term, theta, floor, ceiling, math.inf if may_cross else to_beat
        )
        if may_cross and BELOW_ZERO <= theta[-1] <= 0:
            theta[-1], may_cross = 0.0 if is_left else BELOW_ZERO, False
        elif cap <= theta[-1] < upper:
            cap = 1 - (1 - cap) / 10
        else:
            break
    if value < to_beat:
        assign(best[:OBJECTIVE], theta)
        best[OBJECTIVE], best[FLAGS] = value, status.OK if has_converged else status.NOT_CONVERGED
    return value


@kernel
def _is_ordinary(problem: Problem, best: Floats) -> bool:
    """Whether the fit that was just found has a moderate shape, and sees no outlier."""
    reach = math.log(len(problem.order)) + 4
    for y in problem.values[Y]:
        if not -math.log(reach) < y < reach:
            return False
    return abs(best[SHAPE]) < 0.5 and best[FLAGS] == status.OK


@kernel
def _next_shape(xi: float, limit: float, n: int) -> float:
    stride = min(LONGEST_STRIDE, STRIDE_BY_ROOT_N / math.sqrt(n))
    if limit < xi:
        return max(xi - stride, min(1 - (1 - xi) * 10, STIFF), limit)
    return min(xi + stride, 1 - (1 - xi) / 10, limit)


@allocating_kernel
def optimise(problem: Problem, term: Term, starts: Floats, held: float, best: Floats) -> int:
    """Fill in the `best` parameters and objective, and give the flags. NaN holds no shape."""
    lower, upper = penalty_terms.search_limits(term)
    manner, is_distance = FREE if math.isnan(held) else HELD, len(problem.moments) > 0
    n, count = len(problem.order), starts.shape[1]
    theta, spare = np.empty(count), np.empty(count)
    assign(best[:OBJECTIVE], starts[0])
    best[OBJECTIVE], best[FLAGS] = math.inf, status.NOT_CONVERGED

    is_ordinary = False
    for k in range(len(starts)):
        if k == (1 if is_distance else 2) and is_ordinary and n >= FAIR_RECORD * count:
            break
        assign(theta, starts[k])
        # Start well inside the limits, where a beta penalty is not yet steep.
        margin, before = (upper - lower) / 10, best[OBJECTIVE]
        xi = held if manner == HELD else min(max(theta[-1], lower + margin), upper - margin)
        _descend(problem, term, theta, xi, manner, best)
        if best[OBJECTIVE] < before:
            is_ordinary = _is_ordinary(problem, best)
    is_unimodal = is_ordinary and n >= LONG_RECORD * count

    # These penalties can have a well that is too narrow, or too far off, for the walk to find.
    if term.family in (penalty_terms.NORMAL, penalty_terms.COLES_DIXON) and manner == FREE:
        well = penalty_terms.mode(term)
        is_in_well = term.family == penalty_terms.NORMAL and abs(best[SHAPE] - well) < term.b
        assign(spare, best)
        for widening in range(int(not is_in_well) if is_unimodal else 3):
            assign(theta, spare)
            theta[problem.locations] += widening
            value = _descend(problem, term, theta, well, SCOUTING, best)
            if not is_unimodal or value < best[OBJECTIVE] + RIDGE * max(term.weight, 1.0):
                _descend(problem, term, theta, well, FREE, best)

    # Walk down, then up, and so on until a walk each way from the best has found no better.
    limit, walks_without_gain = upper, 0
    while manner == FREE and not is_unimodal and walks_without_gain < 2:
        limit, walks_without_gain = lower if limit == upper else upper, walks_without_gain + 1
        last = before = best[OBJECTIVE]
        assign(theta, best)
        while theta[-1] != limit:
            xi = _next_shape(theta[-1], limit, n)
            value = _descend(problem, term, theta, xi, SCOUTING, best)
            if value < last or not is_ordinary:
                assign(spare, theta)
                _descend(problem, term, spare, xi, FREE, best)
            # Going on from so near to 1, the profile can only fall by a little more.
            ridge = RIDGE * (min(1.0, 30 * (1 - xi)) if limit == upper else 1)
            if not value < best[OBJECTIVE] + ridge:
                break
            last = value
        if best[OBJECTIVE] < before - 1e-6 and best[FLAGS] == status.OK:
            walks_without_gain = 0

    distance = max(best[OBJECTIVE] - penalty_terms.cost(term, best[SHAPE])[0], 0.0)
    hop = min(KINK_REACH * math.sqrt(distance) / (n * n), LONGEST_HOP)
    while is_distance and abs(hop) > SHORTEST_HOP:
        assign(theta, best)
        theta[0] += hop * math.exp(best[1])
        _descend(problem, term, theta, best[SHAPE], manner, best)
        hop = -hop if hop > 0 else -hop / 3

    flags = int(best[FLAGS]) | penalty_terms.edge_flag(term, best[SHAPE])
    if is_distance and best[1] > RUNAWAY_LOG_SCALE:
        flags |= status.NO_INTERIOR_MAXIMUM
    standardise(problem, best[:OBJECTIVE])
    for log_sigma in problem.values[LOG_SIGMA]:
        if log_sigma < COLLAPSED_LOG_SCALE:
            flags |= NO_MAXIMUM
    return flags
