"""The posterior of a GEV with a trend or covariates.

It rests on the likelihood, since three L-moments say nothing of the slopes. Each slope's prior is
Student's t with 3 degrees of freedom, centred on no change. It pulls a weak slope towards 0, and
its long tails leave a strong one nearly alone.
"""

import functools
import math

import numpy as np

from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.posterior.draws import Posterior
from glme.numerics.posterior.priors import Prior, log_student
from glme.numerics.posterior.sampling import sample

# The priors' scales, for the change over the record: the location's in units of sigma.
LOCATION_CHANGE, LOG_SCALE_CHANGE = 0.7, 0.35
# The range of evenly spaced years, in standard deviations. Other covariates are treated alike.
SPAN = math.sqrt(12)


def _log_rest(x: Floats, model: Model, thetas: Floats) -> Floats:
    rows, split = model.standardised, model.locations
    mu, sigma = thetas[:, :split] @ rows[:split], np.exp(thetas[:, split:-1] @ rows[split:-1])
    of_data = model.distribution.log_density(x, mu, sigma, thetas[:, -1:]).sum(axis=1)
    log_sigma = thetas[:, split : split + 1]
    moves = thetas[:, 1:split] * SPAN / (LOCATION_CHANGE * np.exp(log_sigma))
    stretches = thetas[:, split + 1 : -1] * SPAN / LOG_SCALE_CHANGE
    of_moves = (log_student(moves, 3) - log_sigma).sum(axis=1)
    return of_data + of_moves + log_student(stretches, 3).sum(axis=1)


def _first_covariance(start: Floats, model: Model) -> np.ndarray:
    """About that of a Gumbel fit, which the rounds then correct."""
    rows, split = model.standardised, model.locations
    over_sigma = rows[:split] / np.exp(start[split:-1] @ rows[split:-1])
    information = np.zeros((len(start), len(start)))
    information[:split, :split] = over_sigma @ over_sigma.T
    information[split:-1, split:-1] = 1.5 * rows[split:-1] @ rows[split:-1].T
    information[-1, -1] = 2 * rows.shape[1]
    return np.linalg.inv(information)


@np.errstate(all="ignore")
def covariate_posterior(x: Floats, model: Model, prior: Prior, start: Floats) -> Posterior:
    """From a `start` near the mode. With no draws, if none of them allows all the data."""
    split, unit = model.locations, math.exp(start[model.locations])
    # In units of the start's scale, and from its location.
    shift = np.zeros(len(start))
    shift[[0, split]] = start[0], start[split]
    stretch = np.where(np.arange(len(start)) < split, unit, 1.0)
    values, centre = (x[model.order] - start[0]) / unit, (start - shift) / stretch
    log_rest = functools.partial(_log_rest, values, model)
    thetas, weights = sample(
        log_rest, prior, model, len(x), centre, _first_covariance(centre, model)
    )
    return Posterior(model, shift + thetas * stretch, weights)
