"""Sample L-moments, their covariance, and the L-moment estimate of the GEV.

All of it takes O(n) time, on data that are sorted, and best centred. The covariances work with
`M_a`, the mean of the largest of `a` values drawn without replacement, since
`l1 = M1`, `l2 = M2 - M1` and `l3 = 2 M3 - 3 M2 + M1`.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import gev
from glme.numerics.kernels.compiler import Floats, allocating_kernel, kernel
from glme.numerics.kernels.linalg import factorise

Triple = tuple[float, float, float]

GUMBEL_LMOMENTS = (float(np.euler_gamma), math.log(2), math.log(9 / 8))


def from_maxima(count: int, eta: int = 0) -> Floats:
    """The first L-moments, or LH-moments of order `eta`, as sums of `M_(eta + 1)` and so on.

    >>> from_maxima(3).tolist()
    [[1.0, 0.0, 0.0], [-1.0, 1.0, 0.0], [1.0, -3.0, 2.0]]
    """
    table = np.zeros((count, count))
    for r in range(count):
        for a in range(r + 1):
            ways = math.comb(eta + r + 1, r - a) * math.comb(eta + r + a, a)
            table[r, a] = (-1) ** (r - a) * ways / (r + 1)
    return table


THREE_LMOMENTS = from_maxima(3)


@kernel
def rank_weights(rank: int, n: int) -> Triple:
    """The weights in l1, l2 and l3 of the value with `rank` values below it."""
    one_below = rank / (n - 1)
    two_below = one_below * (rank - 1) / (n - 2)
    return 1 / n, (2 * one_below - 1) / n, (6 * two_below - 6 * one_below + 1) / n


@kernel
def sample_lmoments(ordered: Floats) -> Triple:
    """The unbiased l1, l2 and l3 (Hosking, 1990).

    >>> [round(float(moment), 3) for moment in sample_lmoments(np.array([1.0, 2.0, 6.0]))]
    [3.0, 1.667, 1.0]
    """
    l1 = l2 = l3 = 0.0
    for rank in range(len(ordered)):
        w1, w2, w3 = rank_weights(rank, len(ordered))
        l1 += w1 * ordered[rank]
        l2 += w2 * ordered[rank]
        l3 += w3 * ordered[rank]
    return l1, l2, l3


@kernel
def lme(l1: float, l2: float, l3: float) -> Triple:
    """The (mu, sigma, xi) that have these L-moments; NaN unless |l3| < l2."""
    if not abs(l3) < l2 * (1 - 1e-12):
        return math.nan, math.nan, math.nan
    # log(1 + tau3) is nearly linear in the shape, so the secant method needs only a few steps.
    target = math.log1p(l3 / l2)
    last, last_miss = -1.0, gev.LOG2 - target
    xi = 0.0
    for _ in range(30):
        miss = math.log1p(gev.l_skewness(xi)) - target
        if abs(miss) < 1e-14 or miss == last_miss:
            break
        last, last_miss, xi = xi, miss, xi - miss * (xi - last) / (miss - last_miss)
    mu, sigma = gev.location_and_scale(l1, l2, xi)
    return mu, sigma, xi


@kernel
def _falling(x: float, count: int) -> float:
    """x (x - 1) ... (x - count + 1). The usual counts, up to 3, are quicker with no loop."""
    product = (x if count > 0 else 1.0) * (x - 1 if count > 1 else 1.0)
    product *= x - 2 if count > 2 else 1.0
    for k in range(3, count):
        product *= x - k
    return product


@kernel
def _unbiased(ordered: Floats, a: int, b: int) -> float:
    """cov(M_a, M_b): their product, less the mean product over disjoint draws."""
    n = float(len(ordered))
    sum_a = sum_b = disjoint = 0.0
    for rank in range(len(ordered)):
        below, value = float(rank), ordered[rank]
        disjoint += value * (
            sum_a * _falling(below - a, b - 1) + sum_b * _falling(below - b, a - 1)
        )
        sum_a += value * _falling(below, a - 1)
        sum_b += value * _falling(below, b - 1)
    return a * b * (sum_a * sum_b / _falling(n, b) - disjoint / _falling(n - a, b)) / _falling(n, a)


@kernel
def _bootstrap(ordered: Floats, a: int, b: int) -> float:
    """cov(M_a, M_b) over all n^n resamples, summed over the gaps between the sorted values."""
    n = float(len(ordered))
    covariance = 0.0
    for shared in range(1, min(a, b) + 1):
        # The chance that a draw of a and a draw of b have `shared` members in common.
        chance = _falling(float(a), shared) * _falling(float(b), shared) / math.gamma(shared + 1.0)
        chance *= _falling(n - a, b - shared) / _falling(n, b)
        sum_a = sum_b = 0.0
        for rank in range(1, len(ordered)):
            gap, p = ordered[rank] - ordered[rank - 1], rank / n
            sum_a += gap * p**a
            pairs = sum_a * p ** (b - shared) + sum_b * p ** (a - shared)
            covariance += chance * gap * (1 - p**shared) * pairs
            sum_b += gap * p**b
    return covariance


@allocating_kernel
def covariance(ordered: Floats, bootstrap: bool, sums: Floats, eta: int) -> Floats:
    """The covariance of the moments that `sums`, from `from_maxima`, defines.

    Either the unbiased estimate of Elamir and Seheult (2004), which need not be positive
    definite, or the exact bootstrap covariance, which takes no random numbers.
    """
    count = len(sums)
    result = np.zeros((count, count))
    for a in range(count):
        for b in range(a + 1):
            if bootstrap:
                term = _bootstrap(ordered, eta + a + 1, eta + b + 1)
            else:
                term = _unbiased(ordered, eta + a + 1, eta + b + 1)
            for row in range(count):
                for column in range(count):
                    result[row, column] += term * sums[row, a] * sums[column, b]
                    if a != b:
                        result[row, column] += term * sums[row, b] * sums[column, a]
    return result


@allocating_kernel
def covariance_factor(ordered: Floats, sums: Floats, eta: int) -> tuple[Floats, int]:
    """The Cholesky factor (lower triangle) of the covariance that a GLME uses, and its flags."""
    # The unbiased estimate needs two draws with no value in common.
    is_too_short = len(ordered) < 2 * (eta + len(sums))
    for bootstrap in (is_too_short, True):
        matrix = covariance(ordered, bootstrap, sums, eta)
        if factorise(matrix):
            return matrix, status.BOOTSTRAP_COVARIANCE if bootstrap else status.OK
    return matrix, status.SINGULAR_COVARIANCE
