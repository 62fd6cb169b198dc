"""The two objectives that Newton's method minimises, with their exact derivatives.

Both are functions of the data on the Gumbel scale, `y = to_gumbel((x - mu) / sigma, xi)`: the
negative log-likelihood, and the distance of the L-moments of `y` from the Gumbel's. The
parameters `theta` are the coefficients of `mu`, then those of `log sigma`, then `xi`.
"""

import math
from typing import NamedTuple

import numpy as np

from glme.numerics.kernels import gev, penalty_terms
from glme.numerics.kernels.compiler import (
    Floats,
    Integers,
    allocating_kernel,
    kernel,
    vectorised_kernel,
)
from glme.numerics.kernels.linalg import assign, predict, sort_order, whiten
from glme.numerics.kernels.lmoments import GUMBEL_LMOMENTS, rank_weights
from glme.numerics.kernels.penalty_terms import Term

LOCATION, LOG_SCALE, SHAPE = range(3)
# The rows of a problem's `values`. Z is `(x - mu) / sigma`, and RATE is `1 / sigma`.
X, Z, LOG_SIGMA, RATE, Y = range(5)
# The objective's first and second derivative by each y.
PULL, BEND = range(5, 7)
WEIGHT = 7  # Row WEIGHT + m is that of each y in L-moment m.
# Row FIRST + r is the derivative of y by LOCATION, LOG_SCALE or SHAPE. Row SECOND + 3 r + s is
# its second derivative, for s <= r.
FIRST, SECOND, ROWS = 10, 13, 22
# Nearness to the end of the support, as -log(1 - xi z). Steps bend to follow a value that is close,
# and the distance takes the `y` of one that is pressed against it as a parameter.
CLOSE_TO_END, PRESSED_TO_END = 3.0, 7.0


class Problem(NamedTuple):
    """One sample's objective. Its arrays are few, as each one slows the compiler at every call."""

    values: Floats  # a column an observation
    design: Floats  # a row a parameter: its covariate, or ones
    locations: int  # how many of the parameters belong to the location
    # A row a rank: its weights in the L-moments. The Gumbel's L-moments are the last row. All are
    # whitened, so that the distance is a sum of squares. The likelihood has no rows.
    moments: Floats
    order: Integers  # sorts y


@allocating_kernel
def new_problem(x: Floats, design: Floats, locations: int, factor: Floats) -> Problem:
    """`factor` is Cholesky's, of the L-moments' covariance. For the likelihood it is empty."""
    n = len(x)
    values, moments = np.empty((ROWS, n)), np.empty((n + 1 if len(factor) else 0, 3))
    assign(values[X], x)
    for rank in range(len(moments)):
        row = moments[rank]
        row[0], row[1], row[2] = rank_weights(rank, n) if rank < n else GUMBEL_LMOMENTS
        whiten(factor, row)
    return Problem(values, design, locations, moments, np.arange(n))


@kernel
def standardise(problem: Problem, theta: Floats) -> None:
    """Fill the rows Z, LOG_SIGMA and RATE."""
    values, split = problem.values, problem.locations
    predict(problem.design[:split], theta[:split], values[Z])
    predict(problem.design[split:-1], theta[split:-1], values[LOG_SIGMA])
    rate = 0.0
    for i in range(values.shape[1]):
        if i == 0 or len(theta) > split + 2:
            rate = math.exp(-values[LOG_SIGMA, i])
        values[RATE, i], values[Z, i] = rate, (values[X, i] - values[Z, i]) * rate


@kernel
def _transform(values: Floats, xi: float) -> bool:
    """Fill the row Y and its derivatives. False if a value lies outside the support."""
    for i in range(values.shape[1]):
        if not xi * values[Z, i] < 1:
            return False
        values[Y, i] = gev.to_gumbel(values[Z, i], xi)
    per_xi = 1 / xi if xi else 0.0
    for i in range(values.shape[1]):
        z, rate = values[Z, i], values[RATE, i]
        u = xi * z
        v = 1 / (1 - u)
        if abs(u) > 1e-3:
            y_xi = (z * v - values[Y, i]) * per_xi
            y_xi_xi = (z * z * v * v - 2 * y_xi) * per_xi
        else:  # the closed forms cancel here
            y_xi = z * z * (1 / 2 + u * (2 / 3 + u * (3 / 4 + u * 0.8)))
            y_xi_xi = z * z * z * (2 / 3 + u * (3 / 2 + u * 2.4))
        values[FIRST + LOCATION, i] = -rate * v
        values[FIRST + LOG_SCALE, i] = -z * v
        values[FIRST + SHAPE, i] = y_xi
        values[SECOND + 3 * LOCATION + LOCATION, i] = xi * rate * rate * v * v
        values[SECOND + 3 * LOG_SCALE + LOCATION, i] = rate * v * v
        values[SECOND + 3 * LOG_SCALE + LOG_SCALE, i] = z * v * v
        values[SECOND + 3 * SHAPE + LOCATION, i] = -rate * z * v * v
        values[SECOND + 3 * SHAPE + LOG_SCALE, i] = -z * z * v * v
        values[SECOND + 3 * SHAPE + SHAPE, i] = y_xi_xi
    return True


@kernel
def _role(parameter: int, locations: int, count: int) -> int:
    if parameter < locations:
        return LOCATION
    return SHAPE if parameter == count - 1 else LOG_SCALE


@kernel
def _pin(values: Floats, rates: Floats, edge: int) -> None:
    """Make the derivatives by LOG_SCALE those by the `y` of this value, as the others hold it.

    By the scale itself, the Hessian is too stiff for floating point. Second derivatives are left
    out (Gauss-Newton), and `rescale` turns the step back into a scale.
    """
    per_y = 1 / values[FIRST + LOG_SCALE, edge]
    per_location = -values[FIRST + LOCATION, edge] * rates[edge] * per_y
    per_shape = -values[FIRST + SHAPE, edge] * per_y
    for i in range(len(rates)):
        by_scale = values[FIRST + LOG_SCALE, i]
        values[FIRST + LOCATION, i] += by_scale * per_location / rates[i]
        values[FIRST + LOG_SCALE, i] = by_scale * per_y
        values[FIRST + SHAPE, i] += by_scale * per_shape
        for row in range(SECOND, ROWS):
            values[row, i] = 0.0
    values[FIRST + LOCATION, edge] = values[FIRST + SHAPE, edge] = 0.0


@kernel
def edge_of(problem: Problem, xi: float, slopes: Floats) -> tuple[int, float]:
    """The value nearest the end of the support, and its `y`. Fills the derivatives of that `y`."""
    values, edge = problem.values, 0
    for i in range(values.shape[1]):
        if xi * values[Z, i] > xi * values[Z, edge]:
            edge = i
    for a in range(len(slopes)):
        role = _role(a, problem.locations, len(slopes))
        slopes[a] = problem.design[a, edge] * values[FIRST + role, edge]
    return edge, values[Y, edge]


@kernel
def rescale(problem: Problem, theta: Floats, i: int, y: float) -> None:
    """Change the scale so that value `i` has the Gumbel variate `y`, if a scale can."""
    gap, log_sigma = problem.values[X, i], 0.0
    for a in range(len(theta) - 1):
        if a < problem.locations:
            gap -= theta[a] * problem.design[a, i]
        else:
            log_sigma += theta[a] * problem.design[a, i]
    sigma = gap / gev.from_gumbel(y, theta[-1])
    if sigma > 0:
        theta[problem.locations] += math.log(sigma) - log_sigma


@vectorised_kernel
def _add_chain_rule(problem: Problem, gradient: Floats, hessian: Floats) -> None:
    """Add the derivatives by `theta` of a sum of f(y[i]), given f' and f'' as PULL and BEND."""
    design, values = problem.design, problem.values
    for a in range(len(design)):
        r = _role(a, problem.locations, len(design))
        first_a, total = values[FIRST + r], 0.0
        for i in range(design.shape[1]):
            total += design[a, i] * values[PULL, i] * first_a[i]
        gradient[a] += total
        for b in range(a + 1):
            s = _role(b, problem.locations, len(design))
            first_b, second, total = values[FIRST + s], values[SECOND + 3 * r + s], 0.0
            for i in range(design.shape[1]):
                bend = values[PULL, i] * second[i] + values[BEND, i] * first_a[i] * first_b[i]
                total += design[a, i] * design[b, i] * bend
            hessian[a, b] += total


@vectorised_kernel
def _likelihood(problem: Problem, xi: float, gradient: Floats, hessian: Floats) -> float:
    """The sum of `log sigma + (1 - xi) y + exp(-y)`, set up for the chain rule."""
    design, values = problem.design, problem.values
    value = 0.0
    for i in range(values.shape[1]):
        tail = math.exp(-values[Y, i])
        value += values[LOG_SIGMA, i] + (1 - xi) * values[Y, i] + tail
        values[PULL, i], values[BEND, i] = 1 - xi - tail, tail
    # The chain rule misses `log sigma` and the factor `1 - xi`.
    for a in range(len(design)):
        role = _role(a, problem.locations, len(design))
        term, first = values[Y] if role == SHAPE else design[a], values[FIRST + role]
        direct = cross = 0.0
        for i in range(values.shape[1]):
            direct += term[i]
            cross += design[a, i] * first[i]
        if role != LOCATION:
            gradient[a] = -direct if role == SHAPE else direct
        hessian[-1, a] = -2 * cross if role == SHAPE else -cross
    return value


@vectorised_kernel
def _distance(problem: Problem, gradient: Floats, hessian: Floats) -> float:
    """`miss' V^-1 miss / 2` with `miss = l(y) - lambda`, set up for the chain rule."""
    values, moments, order = problem.values, problem.moments, problem.order
    for rank in range(len(order)):
        values[PULL, rank] = values[BEND, rank] = 0.0
        for moment in range(3):
            values[WEIGHT + moment, order[rank]] = moments[rank, moment]
    value = 0.0
    for moment in range(3):
        miss, by_location, by_scale, by_shape = -moments[-1, moment], 0.0, 0.0, 0.0
        weights = values[WEIGHT + moment]
        for i in range(len(order)):
            miss += weights[i] * values[Y, i]
            by_location += weights[i] * values[FIRST + LOCATION, i] * problem.design[0, i]
            by_scale += weights[i] * values[FIRST + LOG_SCALE, i]
            by_shape += weights[i] * values[FIRST + SHAPE, i]
        for i in range(len(order)):
            values[PULL, i] += miss * weights[i]
        slopes = by_location, by_scale, by_shape
        for a in range(3):
            for b in range(a + 1):
                hessian[a, b] += slopes[a] * slopes[b]
        value += miss * miss / 2
    return value


@kernel
def evaluate(
    problem: Problem, term: Term, theta: Floats, gradient: Floats, hessian: Floats
) -> float:
    """The penalised objective, infinite outside the support. Fills the Hessian's lower half."""
    standardise(problem, theta)
    if not _transform(problem.values, theta[-1]):
        return math.inf
    for a in range(len(theta)):
        gradient[a] = 0.0
        for b in range(a + 1):
            hessian[a, b] = 0.0
    if len(problem.moments):
        sort_order(problem.values[Y], problem.order)
        edge = problem.order[-1 if theta[-1] > 0 else 0]
        if theta[-1] * problem.values[Y, edge] > PRESSED_TO_END:
            _pin(problem.values, problem.design[0], edge)
        value = _distance(problem, gradient, hessian)
    else:
        value = _likelihood(problem, theta[-1], gradient, hessian)
    _add_chain_rule(problem, gradient, hessian)
    cost, slope, curvature = penalty_terms.cost(term, theta[-1])
    gradient[-1] += slope
    hessian[-1, -1] += curvature
    return value + cost
