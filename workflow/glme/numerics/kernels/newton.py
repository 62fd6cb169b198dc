"""Damped Newton minimisation of a penalised objective, with the shape kept within limits."""

import math

import numpy as np

from glme.numerics.kernels import gev
from glme.numerics.kernels.compiler import Floats, allocating_kernel, as_variable, kernel
from glme.numerics.kernels.linalg import assign, factorise, solve
from glme.numerics.kernels.objectives import (
    CLOSE_TO_END,
    Problem,
    Z,
    edge_of,
    evaluate,
    rescale,
    standardise,
)
from glme.numerics.kernels.penalty_terms import Term

MOST_STEPS = 300
# Newton's decrement is twice the gain that a full step promises.
TOLERANCE = 1e-11
# Below these, with the shape free or held, that promise is near enough to give up on.
FORESEEABLE, FORESEEABLE_IF_HELD = 1e-4, 1e-2
LONGEST_STEP = 1.0  # in any parameter but the location's
ALL_FREE = as_variable(0)  # as the first parameter that may move


@kernel
def move_to_shape(problem: Problem, theta: Floats, xi: float) -> None:
    """Set the shape, and widen the scale so that every value lies well inside the support."""
    standardise(problem, theta)
    edge = 0.0  # the value furthest towards the end of the support
    for z in problem.values[Z]:
        if xi * z > xi * edge:
            edge = z
    if edge != 0:
        # Keep its Gumbel variate, unless that is implausible for a sample of this size.
        reach = math.log(len(problem.order)) + 2
        y = reach if edge > 0 else -math.log(reach)
        if theta[-1] * edge < 1 and abs(gev.to_gumbel(edge, theta[-1])) < abs(y):
            y = gev.to_gumbel(edge, theta[-1])
        theta[problem.locations] += math.log(max(1.0, edge / gev.from_gumbel(y, xi)))
    theta[-1] = xi


@kernel
def _direction(
    gradient: Floats, hessian: Floats, first: int, stop: int, scratch: Floats, step: Floats
) -> tuple[float, float]:
    """Newton's step in the parameters `first` to `stop`; returns its decrement and its damping.

    Where the Hessian is not positive definite, its diagonal is raised until it is (Marquardt).
    """
    damping = 0.0
    while damping < 1e12:
        for a in range(len(step)):
            is_free = first <= a < stop
            step[a] = -gradient[a] if is_free else 0.0
            for b in range(a):
                scratch[a, b] = hessian[a, b] if is_free and b >= first else 0.0
            diagonal = hessian[a, a] + damping * (abs(hessian[a, a]) + 1e-8)
            scratch[a, a] = diagonal if is_free else 1.0
        if factorise(scratch):
            solve(scratch, step)
            decrement = 0.0
            for a in range(len(step)):
                decrement -= gradient[a] * step[a]
            return decrement, damping
        damping = max(8 * damping, 1e-9)
    return math.nan, damping


@allocating_kernel
def minimise(
    problem: Problem, term: Term, theta: Floats, lower: float, upper: float, to_beat: float
) -> tuple[float, bool]:
    """Move `theta` to a local minimum. Returns the objective, and whether the search converged.

    The shape stays in [lower, upper]; give equal limits to hold it. The search ends early, with
    the value that it foresees, once it is plain that this is not below `to_beat`.
    """
    count = len(theta)
    gradient, step, trial = np.empty(count), np.empty(count), np.empty(count)
    hessian, scratch = np.empty((count, count)), np.empty((count, count))
    trial_gradient, trial_hessian = np.empty(count), np.empty((count, count))
    value = evaluate(problem, term, theta, gradient, hessian)
    if not math.isfinite(value):
        return math.inf, False

    edge_slopes = np.empty(count)
    edge, edge_y = edge_of(problem, theta[-1], edge_slopes)

    first, value_at_kink = ALL_FREE, math.inf
    for _ in range(MOST_STEPS):
        xi = theta[-1]
        is_held = (xi <= lower and gradient[-1] >= 0) or (xi >= upper and gradient[-1] <= 0)
        decrement, damping = _direction(gradient, hessian, first, count - is_held, scratch, step)
        if (xi <= lower and step[-1] < 0) or (xi >= upper and step[-1] > 0):
            decrement, damping = _direction(gradient, hessian, first, count - 1, scratch, step)
        if not math.isfinite(decrement):
            return value, False
        is_plain = not (damping or first or xi * edge_y > CLOSE_TO_END)
        is_near = decrement < (FORESEEABLE_IF_HELD if lower == upper else FORESEEABLE)
        if is_plain and is_near and value - decrement / 2 > to_beat:
            return value - decrement / 2, True

        length = 1.0
        for a in range(problem.locations, count):
            length = min(length, LONGEST_STEP / max(abs(step[a]), 1e-300))
        if not lower <= xi + length * step[-1] <= upper:
            length = ((upper if step[-1] > 0 else lower) - xi) / step[-1] * (1 + 1e-12)
        noise = TOLERANCE * (1 + 1e-3 * abs(value))
        is_last = decrement < noise
        while True:
            foreseen_y = edge_y
            for a in range(count):
                trial[a] = theta[a] + length * step[a]
                foreseen_y += edge_slopes[a] * length * step[a]
            trial[-1] = min(max(trial[-1], lower), upper)
            if xi * edge_y > CLOSE_TO_END:
                # The end of the support curves, so bend the step to follow it.
                rescale(problem, trial, edge, foreseen_y)
            trial_value = evaluate(problem, term, trial, trial_gradient, trial_hessian)
            is_better = trial_value < value - 1e-4 * length * decrement + is_last * noise
            if is_better or length * decrement < noise:
                break
            length /= 2
        if is_better:
            assign(theta, trial)
            gradient, trial_gradient = trial_gradient, gradient
            hessian, trial_hessian = trial_hessian, hessian
            value = trial_value
            edge, edge_y = edge_of(problem, theta[-1], edge_slopes)
        if is_better and not is_last:
            continue
        # The distance has a kink where two values swap ranks, which only the location makes
        # them do. Stuck on one, optimise the scale and the shape along it, then try to leave.
        if first and value < value_at_kink - noise:
            first = 0
        elif not (first or is_last) and len(problem.moments):
            first, value_at_kink = 1, value
        else:
            return value, is_last or decrement < 1e-4
    return value, False
