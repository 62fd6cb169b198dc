"""Adaptive importance sampling, for a posterior that rests on the likelihood."""

import functools
from collections.abc import Callable

import numpy as np

from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.posterior.draws import effective_size
from glme.numerics.posterior.priors import Prior

DRAWS, TRIAL_DRAWS, MOST_ROUNDS = 8192, 1024, 20
DEGREES = 7  # of the t distribution that is drawn from
CHUNK_VALUES = 30_000


@functools.lru_cache(maxsize=8)
def _standard_draws(dimension: int) -> tuple[Floats, Floats]:
    """Multivariate t draws in opposite pairs, and the logarithm of their density."""
    random = np.random.default_rng(0)
    half = random.standard_normal((DRAWS // 2, dimension))
    half /= np.sqrt(random.chisquare(DEGREES, (DRAWS // 2, 1)) / DEGREES)
    draws = np.stack([half, -half], axis=1).reshape(DRAWS, dimension)
    return draws, -(DEGREES + dimension) / 2 * np.log1p((draws**2).sum(axis=1) / DEGREES)


@np.errstate(all="ignore")
def sample(
    log_rest: Callable[[Floats], Floats],
    prior: Prior,
    model: Model,
    n: int,
    start: Floats,
    covariance: np.ndarray,
) -> tuple[Floats, Floats]:
    """Draws of `theta` and their weights; none, if no draw allows all the `n` values.

    `log_rest` gives the log posterior of each row, without the shape's `prior`.
    """
    centre, factor = start.copy(), np.linalg.cholesky(covariance)
    standard, log_proposal = _standard_draws(len(start))

    def draw(count: int) -> tuple[Floats, Floats]:
        thetas = centre + standard[:count] @ factor.T
        parts = np.array_split(thetas, min(count, 1 + count * n // CHUNK_VALUES))
        logs = np.concatenate([log_rest(part) for part in parts])
        logs = logs + np.log(prior.density(thetas[:, -1])) - log_proposal[:count]
        kept = np.isfinite(logs)
        return thetas[kept], logs[kept] - logs[kept].max(initial=-np.inf)

    for _ in range(MOST_ROUNDS):
        thetas, logs = draw(TRIAL_DRAWS)
        enough = 10 * len(start)
        if len(thetas) < 2 * enough:
            centre[model.locations] += 0.3  # A wider scale lets more of the data in.
            centre[-1] = (centre[-1] + prior.quantile(np.array(0.5))) / 2
            continue
        # Flattening the weights keeps a few draws from shrinking the next round onto themselves.
        power = 1.0
        while effective_size(weights := np.exp(power * logs)) < enough:
            power *= 0.7
        centre = np.average(thetas, axis=0, weights=weights)
        factor = np.linalg.cholesky(np.cov(thetas.T, aweights=weights))
        if effective_size(np.exp(logs)) > TRIAL_DRAWS / 3:
            break
    # A long record's posterior is nearly normal, and fewer draws serve.
    thetas, logs = draw(int(np.clip(DRAWS * 300 / n, TRIAL_DRAWS, DRAWS)))
    weights = np.exp(logs)
    return thetas, weights / weights.sum()
