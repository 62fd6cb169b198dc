"""Observations, a model and an estimator with its prior go in, and one `Fit` comes out."""

from dataclasses import replace

import numpy as np

from glme.numerics import checks, status, support
from glme.numerics.distributions.compound import WithDryYears
from glme.numerics.estimators import Estimator
from glme.numerics.estimators.base import Estimate, is_mostly_zero
from glme.numerics.estimators.cross_validation import cross_validated
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.result import Fit
from glme.numerics.starts import stationary_form
from glme.numerics.structure import Structure

_TOO_DRY = status.MOSTLY_ZERO | status.TOO_FEW_YEARS


def fit_model(
    observations: Observations, model: Model, estimator: Estimator, may_be_dry: bool = True
) -> Fit:
    """Unless the values `may_be_dry`, a 0 is a value like any other, as a temperature's is."""
    features = support.features_of(observations, model)
    support.require(estimator.name, estimator.kind, model, features)
    if estimator.is_cross_validated:
        estimator = cross_validated(estimator, observations, model)
    x = observations.values
    if estimator.has_posterior and may_be_dry and _has_dry_years(observations):
        if np.count_nonzero(x) >= checks.MIN_SIZE:
            model = replace(model, distribution=WithDryYears(model.distribution))
        elif is_mostly_zero(x):
            return Fit(observations, model, estimator, Estimate.none(model, _TOO_DRY))
    return Fit(observations, model, estimator, estimator.estimate(observations, model))


def refit(
    fit: Fit, observations: Observations | None = None, structure: Structure | None = None
) -> Fit:
    """By the same method, with these parts in place of its own. No structure means no slopes."""
    observations, is_dry = observations or fit._observations, "dry" in fit.params
    model = replace(
        fit._model, distribution=fit._model.family if is_dry else fit._model.distribution
    )
    if structure is None:
        observations, model = (
            observations.without_covariates(),
            stationary_form(observations, model),
        )
    else:
        model = replace(model, structure=structure)
    return fit_model(observations, model, fit._estimator, is_dry)


def _has_dry_years(observations: Observations) -> bool:
    x = observations.values
    return x.min() == 0 < x.max() and observations.low <= 0 and not observations.are_peaks
