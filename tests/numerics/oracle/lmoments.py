"""L-moments of samples and of the GEV, and the covariance of the sample ones."""

from functools import cache

import numpy as np
from scipy import optimize, signal, special, stats

# Rows: l1, l2, l3 in terms of the probability-weighted moments b0, b1, b2.
LEGENDRE = np.array([[1.0, 0.0, 0.0], [-1.0, 2.0, 0.0], [1.0, -6.0, 6.0]])
GUMBEL = np.array([np.euler_gamma, np.log(2), np.log(9 / 8)])


def falling(m, k):
    return np.prod([m - i for i in range(k)], axis=0, dtype=float) * np.ones(np.shape(m))


@cache
def weights(n):
    """The weight of each order statistic in l1, l2 and l3."""
    below = np.arange(n)
    return LEGENDRE @ [falling(below, k) / falling(n, k + 1) for k in range(3)]


def sample_lmoments(x):
    return np.sort(x) @ weights(np.shape(x)[-1]).T


def gev_lmoments(mu, sigma, xi):
    """Hosking's formulas, along a new last axis."""
    gamma = special.gamma(1 + xi)
    # (1 - gamma) / xi cancels near 0, where two terms of its series take over.
    near_zero = np.abs(xi) < 1e-5
    series = np.euler_gamma - (np.euler_gamma**2 + np.pi**2 / 6) / 2 * xi
    mean = np.where(near_zero, series, (1 - gamma) / np.where(near_zero, 1.0, xi))
    half, third = -special.boxcox(1 / 2, xi), -special.boxcox(1 / 3, xi)
    moments = [mu + sigma * mean, sigma * gamma * half, sigma * gamma * (2 * third - 3 * half)]
    return np.array(moments).T


def lme(x):
    """The GEV with the sample's L-moments, or None if no shape matches its L-skewness."""
    l1, l2, l3 = sample_lmoments(x)

    def mismatch(xi):
        return 2 * special.boxcox(1 / 3, xi) / special.boxcox(1 / 2, xi) - 3 - l3 / l2

    if abs(l3 / l2) > 1 - 1e-9:
        return None
    xi = optimize.brentq(mismatch, -1.0, 60.0, xtol=1e-14)
    mean, spread, _ = gev_lmoments(0.0, 1.0, xi)
    return np.array([l1 - l2 * mean / spread, l2 / spread, xi])


@cache
def pair_weights(n):
    """The weight of x(i) x(j), i < j, in the unbiased estimate of the product of two moments."""
    i, j = np.meshgrid(np.arange(1, n + 1), np.arange(1, n + 1), indexing="ij")
    table = np.empty((3, 3, n, n))
    for r, s in np.ndindex(3, 3):
        table[r, s] = falling(i - 1, r) * falling(j - r - 2, s) / falling(n, r + s + 2)
    return (table + table.swapaxes(0, 1)) * (i < j)


def unbiased_covariance(x):
    """Elamir and Seheult (2004), as the double sum over pairs of order statistics."""
    x = np.sort(x) - np.mean(x)
    moments = sample_lmoments(x)
    return np.outer(moments, moments) - LEGENDRE @ (pair_weights(len(x)) @ x @ x) @ LEGENDRE.T


def bootstrap_covariance(x):
    """The covariance of the L-moments over all n**n resamples.

    A resample is a Poisson count of each value, given that the counts add up to n. Going up
    through the sorted values, we carry the moments of (1, l1, l2, l3) for each count so far.
    """
    n = len(x)
    poisson = stats.poisson.pmf(np.arange(25), 1.0)
    weight_below = np.cumsum(np.pad(weights(n), ((0, 0), (1, 0))), axis=1).T
    moments = np.zeros((n + 1, 4, 4))
    moments[0, 0, 0] = 1.0
    for gap in np.diff(np.sort(x), append=np.max(x)):
        moments = signal.lfilter(poisson, 1.0, moments, axis=0)
        step = np.tile(np.eye(4), (n + 1, 1, 1))
        step[:, 1:, 0] = -gap * weight_below
        moments = step @ moments @ step.mT
    total = moments[n] / moments[n, 0, 0]
    return total[1:, 1:] - np.outer(total[0, 1:], total[0, 1:])


def covariance(x):
    """The matrix V of the GLME, and whether the bootstrap had to supply it."""
    unbiased = unbiased_covariance(x)
    eigenvalues = np.linalg.eigvalsh(unbiased)
    if eigenvalues[0] > 1e-12 * eigenvalues[-1] > 0:
        return unbiased, False
    return bootstrap_covariance(x), True
