"""Seeded GEV samples, drawn without the code under test."""

import numpy as np
from scipy import special

YEARS = np.arange(1981, 2021)
# One estimator of each kind of objective and penalty.
KINDS = ["mle", "lme", "glme.n.c3", "glme.b.c1", "glme.ms", "glme.cd", "gmle.ms", "gmle.cd"]


def gev_sample(seed, n=40, xi=-0.2, mu=100.0, sigma=30.0):
    return mu - sigma * special.boxcox(np.random.default_rng(seed).exponential(size=n), xi)


def trend_sample(seed, xi=-0.2):
    t = YEARS - YEARS[0] + 1
    return gev_sample(seed, len(t), xi, 100 + 0.8 * t, np.exp(3 + 0.01 * t))


def plotting_positions(n, xi):
    """A sample with no noise: evenly spread quantiles."""
    return 100 - 30 * special.boxcox(-np.log((np.arange(n) + 0.5) / n), xi)
