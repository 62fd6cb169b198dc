"""The paper's objectives, without their penalties, and starts that span the shapes.

Each takes points in rows, with the scale as its logarithm and the shape last.
"""

import itertools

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
    """At each shape, the location and scale of least distance. The scale may be all but 0."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    design = np.zeros((len(shapes), 3, 2))
    design[:, 0, 0] = 1.0
    design[:, :, 1] = gev_lmoments(0.0, 1.0, shapes)
    design = whiten @ design
    target = design.mT @ whiten @ sample_lmoments(x)
    gram = design.mT @ design
    sigma = np.maximum(np.linalg.solve(gram, target[..., None])[:, 1, 0], 1e-15)
    mu = (target[:, 0] - gram[:, 0, 1] * sigma) / gram[:, 0, 0]
    return np.column_stack([mu, np.log(sigma), shapes])


@np.errstate(all="ignore")
def likeliest_points(x, shapes):
    """At each shape, nearly the likeliest (mu, log sigma, xi), by ever finer grids.

    A grid runs over the scale at the extreme value on the bounded side. The best shift on the
    Gumbel scale then has a closed form.
    """
    xi = shapes[:, None]
    edge, centre = np.where(xi > 0, x.max(), x.min()), np.full_like(xi, -7.0)
    for reach in (12.0, 3.0, 0.75, 0.2):
        log_scale = centre + np.linspace(-reach, reach, 9)
        z = to_gumbel(x, edge[..., None], log_scale[..., None], xi[..., None])
        shift = -np.log(np.exp(-z).mean(axis=-1))
        values = log_scale + (1 - xi) * z.mean(axis=-1) - shift
        best = np.nan_to_num(values, nan=np.inf).argmin(axis=1, keepdims=True)
        centre, shift = np.take_along_axis(log_scale, best, 1), np.take_along_axis(shift, best, 1)
    mu = edge - np.exp(centre) * special.boxcox(np.exp(-shift), xi)
    return np.hstack([mu, centre - xi * shift, xi])


def candidate_intercepts(t, x, mu1, sigma1, shapes):
    """For each shape, a coarse grid of (mu0, sigma0, xi) at the given slopes."""
    detrended = x - mu1 * t
    spread = sample_lmoments((detrended - np.median(detrended)) * np.exp(-sigma1 * t))[1]
    locations = np.quantile(detrended, [0.2, 0.37, 0.55])
    scales = np.log(spread) + np.array([-1.5, -0.5, 0.2, 0.8, 1.5, 3.0])
    xi, mu0, sigma0 = np.meshgrid(shapes, locations, scales, indexing="ij")
    return np.stack([mu0, sigma0, xi], axis=-1).reshape(len(shapes), -1, 3)


def collapsed_points(t, x):
    """Trend models through each pair of values, whose scale is all but 0 at one end or both."""
    logs = [-33, -25, -16, -8, 0, 4, 9, 17]
    ends = [pair for pair in itertools.product(logs, repeat=2) if min(pair) < -9]
    scales = [np.polyfit(t[[0, -1]], pair, 1)[::-1] for pair in ends]
    pairs = map(list, itertools.combinations(range(len(x)), 2))
    lines = [np.polyfit(t[pair], x[pair], 1)[::-1] for pair in pairs]
    shapes = [-0.97, -0.87, -0.7, -0.49]
    return np.array([[*a, *b, xi] for a, b, xi in itertools.product(lines, scales, shapes)])
