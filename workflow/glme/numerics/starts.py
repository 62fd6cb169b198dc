"""Where a search or a sampler starts, for any observations and any model."""

from dataclasses import replace

import numpy as np

from glme.numerics.distributions.compound import PoissonPareto
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.sample import Sample
from glme.numerics.structure import CONSTANT

_WIDENINGS = (0, 0.5, 1, 2, 4, 8)  # of the scale's logarithm


def stationary_form(observations: Observations, model: Model) -> Model:
    """The model with no slopes. That of peaks then has the parameters that users know."""
    distribution = PoissonPareto() if observations.are_peaks else model.distribution
    return replace(model, distribution=distribution, structure=CONSTANT)


def from_stationary(theta: Floats, stationary: Model, model: Model) -> Floats:
    """A `theta` of the stationary form, or a row of them, as one of the model."""
    if stationary.distribution != model.distribution:
        mu, sigma, xi = PoissonPareto.as_gev(*stationary.parameters_at(theta, {}))
        theta = np.stack([mu, np.log(sigma), xi], axis=-1)
    return model.structure.with_no_slopes(theta)


def start_at(observations: Observations, model: Model, *shapes: float) -> Floats:
    """No slopes, and the values' mean and spread; with a scale that allows them all."""
    stationary = stationary_form(observations, model)
    sample, moments = Sample(observations, stationary), stationary.moments
    own_mean, own_spread, *_ = moments.summary(moments.of_ordered(sample.ordered))
    mean, spread, *_ = moments.summary(moments.of_standard(*np.maximum(shapes, -0.9)))
    sigma = own_spread / spread
    trials = [sample.theta(own_mean - sigma * mean, sigma * np.exp(w), *shapes) for w in _WIDENINGS]
    thetas = from_stationary(np.array(trials), stationary, model)
    return thetas[np.argmax(observations.rows.log_likelihood(model, thetas))]
