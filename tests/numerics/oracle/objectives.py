"""The paper's objectives, without their penalties, and starts that span the shapes.

Each takes points in rows, with the scale as its logarithm and the shape last.
"""

import numpy as np
from scipy import special

from oracle.lmoments import GUMBEL, gev_lmoments, sample_lmoments


def to_gumbel(x, mu, log_sigma, xi):
    """The data on the standard Gumbel scale; NaN outside the support."""
    xi = np.where(xi == 0, 1e-100, xi)
    return -np.log1p(-xi * (x - mu) * np.exp(-log_sigma)) / xi


def negative_log_likelihood(x, mu, log_sigma, xi):
    z = to_gumbel(x, mu, log_sigma, xi)
    return np.sum(log_sigma + (1 - xi) * z + np.exp(-z), axis=-1)


def likelihood(x):
    """Of (mu, log sigma, xi)."""
    return lambda points: negative_log_likelihood(x, *points.T[..., None])


def trend_likelihood(t, x):
    """Of (mu0, mu1, sigma0, sigma1, xi)."""

    def objective(points):
        mu0, mu1, sigma0, sigma1, xi = points.T[..., None]
        return negative_log_likelihood(x, mu0 + mu1 * t, sigma0 + sigma1 * t, xi)

    return objective


def distance(x, covariance):
    """Half the generalized L-moment distance, of (mu, log sigma, xi)."""
    observed, precision = sample_lmoments(x), np.linalg.inv(covariance)

    def objective(points):
        mu, log_sigma, xi = points.T
        gap = gev_lmoments(mu, np.exp(log_sigma), xi) - observed
        return np.sum(gap @ precision * gap, axis=-1) / 2

    return objective


def trend_residuals(t, x, mu1, sigma1, points):
    mu0, sigma0, xi = points.T[..., None]
    return to_gumbel(x, mu0 + mu1 * t, sigma0 + sigma1 * t, xi)


def trend_distance(t, x, mu1, sigma1, covariance):
    """Half the distance from the Gumbel's L-moments, of (mu0, sigma0, xi) at fixed slopes."""
    precision = np.linalg.inv(covariance)

    def objective(points):
        gap = sample_lmoments(trend_residuals(t, x, mu1, sigma1, points)) - GUMBEL
        return np.sum(gap @ precision * gap, axis=-1) / 2

    return objective


def least_squares_points(x, covariance, shapes):
    """At each shape, the location and scale of least distance; NaN where no scale is positive."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    design = np.zeros((len(shapes), 3, 2))
    design[:, 0, 0] = 1.0
    design[:, :, 1] = gev_lmoments(0.0, 1.0, shapes)
    design = whiten @ design
    target = design.mT @ whiten @ sample_lmoments(x)
    mu, sigma = np.linalg.solve(design.mT @ design, target[..., None])[..., 0].T
    return np.column_stack([mu, np.log(sigma), shapes])


def candidate_points(x, shapes):
    """For each shape, several (mu, log sigma, xi): the GEVs through two of the data's quantiles.

    The support's end is kept outside the data by taking the extreme value on its side as one.
    """
    n = len(x)
    ordered, xi = np.sort(x), shapes[:, None]
    inner = np.array([0.5, 0.5, 0.5, 0.75, 0.75, 0.75, 1 - 0.5 / n, 1 - 0.5 / n])
    outer = np.array([0.05, 0.5, 1.5, 0.05, 0.5, 1.5, 0.5, 0.05]) / n
    inner, outer = np.where(xi > 0, 1 - inner, inner), np.where(xi > 0, 1 - outer, outer)
    x_inner, x_outer = ordered[(inner * n).astype(int)], np.where(xi > 0, ordered[-1], ordered[0])
    z_inner, z_outer = -special.boxcox(-np.log(inner), xi), -special.boxcox(-np.log(outer), xi)
    sigma = (x_inner - x_outer) / (z_inner - z_outer)
    return np.stack(np.broadcast_arrays(x_outer - sigma * z_outer, np.log(sigma), xi), axis=-1)
