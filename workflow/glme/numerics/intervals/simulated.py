"""Intervals for return levels, by inverting the L-moment estimator on simulated records.

The LME follows any change of location and scale, so `(true level - mu_hat) / sigma_hat` depends
on the true shape alone, which is unknown. Each simulated record of uniforms is therefore given
the shape at which its own LME shape equals the one observed, and the interval is read from the
spread of that ratio over the records: a fiducial interval, or implicit bootstrap. Records that
no shape in (-1, 1) brings to the observed estimate are set aside: the model has no such shapes.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from glme.errors import InputError
from glme.numerics.kernels.batch import fit_batch
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.kernels.encoding import GMLE_CD, LME, OBJECTIVE
from glme.numerics.model import Limits, Model, Point

LONGEST_RECORD = 2_000
# Records to simulate, and shapes to try on them: a fit with covariates costs 100 times as much.
STATIONARY_EFFORT = 10_000, 21
COVARIATE_EFFORT = 1_200, 9
FEWEST_IN_A_TAIL = 2
# The ratio depends a little on the scale's slopes. Rounding them lets fits share simulations.
SLOPE_STEP = 0.1

_LME_AND_GMLE = np.vstack([LME, GMLE_CD])


class _Simulation:
    """The LMEs of fixed records of uniforms at a grid of shapes, each fitted on first need."""

    def __init__(self, n: int, model: Model, scale_slopes: tuple[float, ...], seed: int) -> None:
        self.n, self.model, self.seed = n, model, seed
        self.count, nodes = STATIONARY_EFFORT if model.is_stationary else COVARIATE_EFFORT
        self.shapes = np.linspace(-1, 1, nodes)
        self.truth = np.array([*[0.0] * (model.locations + 1), *scale_slopes, math.nan])
        self.fits = np.empty((nodes, self.count, len(self.truth)))
        self.is_fitted = np.zeros((nodes, self.count), dtype=bool)

    def _shape_estimates(self, nodes: Integers, records: Integers) -> Floats:
        is_new = ~self.is_fitted[nodes, records]
        if is_new.any():
            new = nodes[is_new], records[is_new]
            gumbels = _gumbel_records(self.count, self.n, self.seed)[new[1]]
            samples = self.model.distribution.from_gumbel(
                gumbels, 0.0, 1.0, self.shapes[new[0], None]
            )
            if not self.model.is_stationary:
                samples = samples[:, np.argsort(self.model.order)]
                samples *= self.model.mu_and_sigma(self.truth, self.model.covariates)[1]
            self.fits[new] = fit_batch(samples, self.model, LME, None)[:, 0, :OBJECTIVE]
            self.is_fitted[new] = True
        return self.fits[nodes, records, -1]

    def match(self, observed_shape: float) -> tuple[Integers, Integers, Floats]:
        """The records that can give this LME shape, the node below each, and how far above it."""
        records = np.arange(self.count)
        start = np.clip(np.searchsorted(self.shapes, observed_shape), 1, len(self.shapes) - 1)
        nodes = np.full(self.count, start - 1)
        matches = []
        # The estimate rises with the true shape, so each record walks one way to its bracket.
        for _ in self.shapes:
            below = self._shape_estimates(nodes, records)
            above = self._shape_estimates(nodes + 1, records)
            is_found = (below <= observed_shape) & (observed_shape < above)
            share = (observed_shape - below[is_found]) / (above - below)[is_found]
            matches.append((records[is_found], nodes[is_found], share))
            nodes = nodes + np.where(observed_shape < below, -1, 1)
            goes_on = ~is_found & (nodes >= 0) & (nodes < len(self.shapes) - 1)
            records, nodes = records[goes_on], nodes[goes_on]
            if not len(records):
                break
        records, nodes, shares = map(np.concatenate, zip(*matches, strict=True))
        return records, nodes, shares

    def ratios(self, nodes: Integers, records: Integers, point: Point) -> Callable[[float], Floats]:
        """`(true level - mu_hat) / sigma_hat`, as a function of the period."""
        true_sigma = self.model.mu_and_sigma(self.truth, point)[1]
        mu, sigma = self.model.mu_and_sigma(self.fits[nodes, records], point)
        level = self.model.distribution.return_level
        return lambda period: (level(period, 0.0, true_sigma, self.shapes)[nodes] - mu) / sigma


@functools.lru_cache(maxsize=1)
def _gumbel_records(count: int, n: int, seed: int) -> Floats:
    return -np.log(-np.log(np.random.default_rng(seed).random((count, n))))


_simulation = functools.lru_cache(maxsize=24)(_Simulation)


def simulated_limits(x: Floats, model: Model, level: float, seed: int) -> Limits:
    """A function from a period and covariate values to the interval; NaN if there is none."""
    if len(x) > LONGEST_RECORD:
        raise InputError(
            f"Simulated intervals take at most {LONGEST_RECORD:,} values, not {len(x):,}. "
            "For so long a record, use the profile interval of method 'mle'."
        )
    lme, gmle = fit_batch(x[None], model, _LME_AND_GMLE)[0, :, :OBJECTIVE]
    if not np.isfinite(lme).all():
        return lambda period, point: (math.nan, math.nan)
    # The LME's own scale slopes are too flat under a heavy tail, however long the record.
    best_guess = gmle if np.isfinite(gmle).all() else lme
    slopes = np.round(best_guess[model.locations + 1 : -1] / SLOPE_STEP) * SLOPE_STEP
    simulation = _simulation(len(x), model, tuple(slopes.tolist()), seed)
    tail = (1 - level) / 2
    if simulation.count * tail < FEWEST_IN_A_TAIL:
        raise InputError(
            f"{simulation.count:,} simulated records are too few for the level {level}. "
            "Ask for 0.99 or less."
        )
    records, nodes, shares = simulation.match(lme[-1])

    @functools.lru_cache(maxsize=1)
    def ratios_at(*values: float) -> list[Callable[[float], Floats]]:
        point = dict(zip(model.covariates, np.array(values), strict=True))
        return [simulation.ratios(ends, records, point) for ends in (nodes, nodes + 1)]

    def limits(period: float, point: Point) -> tuple[float, float]:
        if len(records) * tail < FEWEST_IN_A_TAIL:
            return math.nan, math.nan
        # A ratio grows about exponentially from one shape to the next.
        ends = ratios_at(*(float(point[name]) for name in model.covariates))
        below, above = (np.arcsinh(ratios(period)) for ratios in ends)
        ratios = np.sinh(np.quantile(below + shares * (above - below), [tail, 1 - tail]))
        mu, sigma = model.mu_and_sigma(lme, point)
        return mu + sigma * ratios[0], mu + sigma * ratios[1]

    return limits
