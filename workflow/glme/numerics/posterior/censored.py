"""The posterior of a GEV with historic or censored floods.

It rests on the likelihood, as such a record has no L-moments. The prior is `p(xi) / sigma`.
"""

import functools
import math

import numpy as np

from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.posterior.draws import Posterior
from glme.numerics.posterior.priors import FLAT, Prior
from glme.numerics.posterior.sampling import sample


def censored_posterior(x: Floats, model: Model, prior: Prior, start: Floats) -> Posterior:
    """From a `start` near the mode. With no draws, if none of them allows all the data."""
    # Twice the standard errors of a Gumbel fit, which the rounds then correct.
    errors = 2 * np.array([math.exp(start[1]), 0.8, 0.7]) / math.sqrt(len(x))
    log_rest = functools.partial(model.log_likelihood, np.sort(x))
    return Posterior(model, *sample(log_rest, prior, model, len(x), start, np.diag(errors**2)))


def chance_of_heavier_tail(x: Floats, model: Model, prior: Prior, start: Floats) -> float:
    """That a shape from the prior is below one from the data alone; NaN if they give none."""
    try:
        alone = censored_posterior(x, model, FLAT, start)
    except np.linalg.LinAlgError:
        return math.nan
    return alone.average(prior.cdf(alone.thetas[:, -1])) if len(alone.weights) else math.nan
