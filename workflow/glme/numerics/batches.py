"""Many samples of exact values under one model, for `fit_many` and for grids."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from glme.common.tails import oriented
from glme.numerics import status, support
from glme.numerics.combine import fit_model
from glme.numerics.estimators.base import Estimator, is_mostly_zero
from glme.numerics.kernels.batch import available_cores, fit_batch
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE
from glme.numerics.minima import are_too_skewed
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.result import design_column, level_column
from glme.numerics.structure import Point


class Columns(NamedTuple):
    """Each has an entry for each sample and estimator. `chosen` holds any `weight` and `dry`."""

    parameters: dict[str, Floats]
    levels: dict[str, Floats]
    flags: Integers
    usable: np.ndarray
    chosen: dict[str, Floats]


def fit_samples(
    samples: Floats,
    model: Model,
    estimators: Sequence[Estimator],
    periods: Sequence[float] | Floats,
    point: Point,
    cores: int | None,
    may_be_dry: bool = True,
    with_design_levels: bool = False,
) -> Columns:
    """The levels hold at this `point`. The kernels take a whole batch, if they know every fit."""
    covariates = model.structure.covariates
    any_sample = Observations(np.empty(0), covariates)
    for each in estimators:
        support.require(each.name, each.kind, model, support.features_of(None, model))
    names = [level_column(period) for period in periods]
    names += map(design_column, periods) if with_design_levels else []

    def fit_one(task: tuple[Floats, Estimator]) -> list[float]:
        fit = fit_model(Observations(task[0], covariates), model, task[1], may_be_dry)
        flags, levels = fit._estimate.flags, [*fit._model.return_level(fit._theta, periods, point)]
        if with_design_levels:
            is_known = fit.usable and np.isfinite([*point.values()]).all()
            if is_known and fit._posterior.is_rough_at(max(periods), point):
                flags |= status.IMPRECISE
            levels += [
                fit._posterior.design_level(T, point) if is_known else np.nan for T in periods
            ]
        about = flags, fit.usable, fit.weight, fit.params.get("dry", 0.0)
        return [*about, *fit._theta[: len(model.names)], *levels]

    def one_by_one(chosen: Floats) -> tuple[Floats, ...]:
        """By fit: the flags, `usable`, the weight, `dry`, `theta`, and the levels by period."""
        tasks = [(x, each) for x in np.array(chosen, dtype=float) for each in estimators]
        # Only the posterior's work is done outside Python's lock.
        threads = (cores or available_cores()) if any(e.has_posterior for e in estimators) else 1
        pool, end = ThreadPoolExecutor(threads), 4 + len(model.names)
        try:
            rows = list((pool.map if threads > 1 else map)(fit_one, tasks))
        finally:
            pool.shutdown(cancel_futures=True)
        table = np.reshape(rows, (len(tasks), end + len(names)))
        return *table[:, :4].T, table[:, 4:end], table[:, end:].T

    levels: Any
    if all(e.is_compiled(any_sample, model) and not e.is_cross_validated for e in estimators):
        table = np.vstack([each.encoded for each in estimators])
        results = fit_batch(oriented(samples, model.tail), model.structure, table, cores)
        if not samples.all():
            results[is_mostly_zero(samples), :, FLAGS] += status.MOSTLY_ZERO
        results = results.reshape(-1, len(model.names) + 2)
        thetas, flags, dry = results[:, :OBJECTIVE], results[:, FLAGS].astype(int), np.empty(0)
        usable = status.is_usable(flags, model.tail_index(thetas))
        at_point = model.parameters_at(thetas, point)
        levels = [model.distribution.return_level(period, *at_point) for period in periods]
        if model.tail == "lower" and may_be_dry:
            least = samples.min(axis=1)
            levels = np.minimum(levels, np.where(least >= 0, 0, np.inf).repeat(len(estimators)))
            # The kernels know nothing of dry years, or of logarithms.
            is_apart = (least == 0) | ((least > 0) & are_too_skewed(samples))
            rows, dry = is_apart.repeat(len(estimators)), np.zeros(len(flags))
            found = one_by_one(samples[is_apart])
            flags[rows], usable[rows], _, dry[rows], thetas[rows], levels[:, rows] = found
    else:
        flags, usable, weights, dry, thetas, levels = one_by_one(samples)

    chosen = {"weight": weights} if any(e.is_cross_validated for e in estimators) else {}
    return Columns(
        dict(zip(model.names, model.coefficients(thetas).T, strict=True)),
        {name: oriented(each, model.tail) for name, each in zip(names, levels, strict=True)},
        flags.astype(int, copy=False),
        usable.astype(bool, copy=False),
        chosen | ({"dry": dry} if dry.any() else {}),
    )
