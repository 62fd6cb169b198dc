"""The posterior GLME, which Shin et al. (2025) propose in their discussion."""

import functools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.base import Estimator, no_estimate
from glme.numerics.intervals.shape import NO_PROFILE, Profile
from glme.numerics.kernels.batch import available_cores, fit_batch
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import FLAGS, LME, OBJECTIVE, encode
from glme.numerics.model import STATIONARY, Limits, Model, Point
from glme.numerics.moments import OF_THE_GEV
from glme.numerics.penalties import BetaPenalty
from glme.numerics.posterior.censored import censored_posterior, chance_of_heavier_tail
from glme.numerics.posterior.covariates import covariate_posterior
from glme.numerics.posterior.draws import Posterior, effective_size
from glme.numerics.posterior.priors import DEFAULT, Prior
from glme.numerics.posterior.stationary import match

# Effective draws: with fewer the estimate is imprecise, and with far fewer there is none.
ENOUGH_DRAWS, FEWEST_DRAWS = 400, 25
# A record disagrees with the prior if it lies in this share of either end of what it expects.
DISAGREEMENT = 0.05

# Its narrow range of shapes makes this fit a steady start.
_START = encode(True, BetaPenalty(6, 9))


@dataclass(frozen=True)
class PosteriorMean(Estimator):
    prior: Prior = DEFAULT

    interval_kind = "credible"
    takes_weight = True

    @staticmethod
    def takes(model: Model, is_penalised: bool) -> bool:
        if model.censoring:
            return model.moments == OF_THE_GEV
        return model.family.has_tail_index and not model.eta

    @staticmethod
    def solve(
        methods: Sequence[Estimator], samples: Floats, model: Model, cores: int | None
    ) -> Floats:
        def fit(x: Floats) -> list[Floats]:
            return [each._fit(x, model)[0] for each in methods if isinstance(each, PosteriorMean)]

        shape = len(samples), len(methods), len(model.names) + 2
        pool = ThreadPoolExecutor(cores := cores or available_cores())
        try:
            return np.reshape(list((pool.map if cores > 1 else map)(fit, samples)), shape)
        finally:
            pool.shutdown(cancel_futures=True)

    def limits(self, x: Floats, model: Model, theta: Floats, level: float, seed: int) -> Limits:
        return functools.partial(self._posterior(x, model).limits, level=level)

    def design_levels(self, x: Floats, model: Model) -> Callable[[float, Point], float]:
        return lambda period, point: self._posterior(x, model).design_level(period, point)

    def is_rough_at(self, x: Floats, model: Model, period: float, point: Point) -> bool:
        return self._posterior(x, model).is_rough_at(period, point)

    def profile(self, x: Floats, model: Model, result: Floats, level: float) -> Profile:
        if math.isnan(result[0]):
            return NO_PROFILE
        return self._posterior(x, model).shape_profile(level)

    def _posterior(self, x: Floats, model: Model) -> Posterior:
        posterior = self._fit(x, model)[1]
        assert posterior, "only a fit with an estimate is asked"
        return posterior

    def _fit(self, x: Floats, model: Model) -> tuple[Floats, Posterior | None]:
        return _fit(x.tobytes(), model, self.prior, self.weight)


# A fit keeps only its result, as its draws are large. The latest are kept here.
@functools.lru_cache(maxsize=4)
def _fit(
    values: bytes, model: Model, prior: Prior, weight: float
) -> tuple[Floats, Posterior | None]:
    x, prior = np.frombuffer(values), prior.weighted(weight)
    guide = model.censoring.raised(x) if model.censoring else x
    plain = STATIONARY if model.is_stationary else model
    start = fit_batch(guide[None], plain, LME if model.is_stationary else _START)[0, 0]
    if flags := int(start[FLAGS]) & status.NO_ESTIMATE:
        return no_estimate(model, flags), None

    matches = None
    try:
        if model.censoring:
            posterior = censored_posterior(x, model, prior, start[:OBJECTIVE])
        elif model.is_stationary:
            posterior = (matches := match(x, model)).posterior(prior)
        else:
            posterior = covariate_posterior(x, model, prior, start[:OBJECTIVE])
    except np.linalg.LinAlgError:  # The scale of a lone, distant year can shrink to nothing.
        return no_estimate(model, status.NOT_CONVERGED), None
    draws = effective_size(posterior.weights)
    if draws < FEWEST_DRAWS:
        flags = status.IMPRECISE | status.NOT_CONVERGED if draws else status.NO_SOLUTION
        if start[FLAGS] == status.EXTREME_SHAPE:
            flags = status.EXTREME_SHAPE | status.NO_SOLUTION
        return no_estimate(model, flags), None

    theta, residuals = posterior.mean(), x
    if not model.is_stationary:
        mu, sigma = model.mu_and_sigma(theta, model.covariates)
        residuals = (x - mu) / sigma
        start = fit_batch(residuals[None], STATIONARY, LME)[0, 0]
    # A prior would otherwise hide that no GEV describes these values.
    flags = status.EXTREME_SHAPE if start[FLAGS] else status.OK
    flags |= status.IMPRECISE if draws < ENOUGH_DRAWS else status.OK
    if not (flags & status.EXTREME_SHAPE or prior.is_flat):
        if model.censoring:
            chance = chance_of_heavier_tail(x, model, prior, theta)
        else:
            chance = (matches or match(residuals)).chance_of_more_skew(prior)
        flags |= status.HEAVIER_THAN_PRIOR if chance < DISAGREEMENT else status.OK
        flags |= status.LIGHTER_THAN_PRIOR if chance > 1 - DISAGREEMENT else status.OK
    return np.array([*theta, 0.0, flags]), posterior


BAYES = PosteriorMean("glme.bayes", "GLME.Bayes", "the posterior GLME", family="posterior")
REGIONAL = PosteriorMean(
    "glme.regional",
    "GLME.Regional",
    "the posterior GLME, with a prior that is learned from the region",
    family="regional",
)
