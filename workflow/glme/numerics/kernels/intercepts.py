"""The LME at fixed slopes: the intercepts and the shape that give the Gumbel's L-moments.

With `w = x - mu * rate` and the curvature `c = xi / sigma`, the data on the Gumbel scale are
`to_gumbel(w, c) / sigma`. The scale only divides, so two ratios of L-moments fix `mu` and `c`.
At any `mu` the L-skewness rises with `c`. Where it is right, the mean is too high at the lowest
`mu` and too low at the highest, so a bracket always holds the answer.
"""

import math

import numpy as np

from glme.numerics.kernels import gev
from glme.numerics.kernels.compiler import Floats, Integers, as_variable, entry, kernel
from glme.numerics.kernels.linalg import sort_order
from glme.numerics.kernels.lmoments import GUMBEL_LMOMENTS, rank_weights

WIDEST_SHAPE = 10.0
MOST_STEPS = 200
# Of the two ratios. With a value at the very end of the support, rounding allows only the second.
TOLERANCE, ROUGH_TOLERANCE = 1e-11, 1e-5
# Steps in the stretch. Only after a short one is the mean's miss foreseen well enough to move `mu`.
SHORT_STEP, LONGEST_STEP = 0.3, 2.0
# The rows of `sums`: the L-moments, and their derivatives.
VALUE, BY_MU, BY_CURVATURE = range(3)
MEAN, SKEW = as_variable(0), as_variable(2)  # its columns


@kernel
def _sum_moments(
    w: Floats, rates: Floats, c: float, order: Integers, weights: Floats, sums: Floats
) -> None:
    for moment in range(3):
        sums[VALUE, moment] = sums[BY_MU, moment] = sums[BY_CURVATURE, moment] = 0.0
    for rank in range(len(w)):
        value, rate = w[order[rank]], rates[order[rank]]
        y, slope = gev.to_gumbel(value, c), 1 / (1 - c * value)
        # The closed form cancels near 0.
        by_c = (value * slope - y) / c if abs(c * value) > 1e-6 else value * value / 2
        for moment in range(3):
            sums[VALUE, moment] += weights[rank, moment] * y
            sums[BY_MU, moment] -= weights[rank, moment] * rate * slope
            sums[BY_CURVATURE, moment] += weights[rank, moment] * by_c


@kernel
def _miss(sums: Floats, moment: int) -> tuple[float, float, float]:
    """This L-moment over the second, less the Gumbel's; and its derivatives by `mu` and `c`."""
    ratio = sums[VALUE, moment] / sums[VALUE, 1]
    return (
        ratio - GUMBEL_LMOMENTS[moment] / GUMBEL_LMOMENTS[1],
        (sums[BY_MU, moment] - ratio * sums[BY_MU, 1]) / sums[VALUE, 1],
        (sums[BY_CURVATURE, moment] - ratio * sums[BY_CURVATURE, 1]) / sums[VALUE, 1],
    )


@entry("void(f8[:, ::1], f8[:, ::1], i8[:, ::1], f8[:, ::1], f8[:, ::1])", is_always_hot=True)
def solve_intercepts(
    samples: Floats, all_rates: Floats, orders: Integers, residuals: Floats, lmes: Floats
) -> None:
    """Fill each `mu, log sigma, xi`, if it has any, and the `residuals` on the Gumbel scale.

    The `orders` come sorting `samples / all_rates`, and leave sorting the residuals.
    """
    n = samples.shape[1]
    weights, sums = np.empty((n, 3)), np.empty((3, 3))
    for rank in range(n):
        weights[rank, 0], weights[rank, 1], weights[rank, 2] = rank_weights(rank, n)
    for k in range(len(samples)):
        x, rates, order, w = samples[k], all_rates[k], orders[k], residuals[k]
        first, mode, last = order[0], order[int(n / math.e)], order[-1]
        low, mu, high = x[first] / rates[first], x[mode] / rates[mode], x[last] / rates[last]
        # The stretch is log((1 - c w_min) / (1 - c w_max)), and any value of it is in the support.
        stretch = 0.0
        for _ in range(MOST_STEPS):
            for i in range(n):
                w[i] = x[i] - mu * rates[i]
            sort_order(w, order)
            first, last = order[0], order[-1]
            c = math.expm1(stretch) / (math.exp(stretch) * w[last] - w[first])
            _sum_moments(w, rates, c, order, weights, sums)
            mean, mean_by_mu, mean_by_c = _miss(sums, MEAN)
            skew, skew_by_mu, skew_by_c = _miss(sums, SKEW)
            at, error = mu, abs(mean) + abs(skew)
            if not error > TOLERANCE:
                break

            below, above = 1 / (1 - c * w[first]), 1 / (1 - c * w[last])
            stretch_by_c = w[last] * above - w[first] * below
            stretch_by_mu = c * (rates[first] * below - rates[last] * above)
            move, bend = 0.0, -skew / skew_by_c
            if abs(stretch_by_c * bend) < SHORT_STEP:
                foreseen = mean + mean_by_c * bend
                if abs(foreseen) > abs(mean_by_c * bend):
                    low, high = (mu, high) if foreseen > 0 else (low, mu)
                move = -foreseen / (mean_by_mu - mean_by_c * skew_by_mu / skew_by_c)
                if not low <= mu + move <= high:
                    move = (low + high) / 2 - mu
                bend -= move * skew_by_mu / skew_by_c
            step = stretch_by_c * bend + stretch_by_mu * move
            mu, stretch = mu + move, stretch + min(max(step, -LONGEST_STEP), LONGEST_STEP)

        sigma = sums[VALUE, 1] / GUMBEL_LMOMENTS[1]
        if error < ROUGH_TOLERANCE and abs(c * sigma) <= WIDEST_SHAPE:
            lmes[k, 0], lmes[k, 1], lmes[k, 2] = at, math.log(sigma), c * sigma
            for i in range(n):
                w[i] = gev.to_gumbel(w[i], c) / sigma
