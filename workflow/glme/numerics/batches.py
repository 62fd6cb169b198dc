"""Many samples of exact values under one model, for `fit_many` and for grids."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from glme.numerics import status, support
from glme.numerics.combine import fit_model
from glme.numerics.estimators.base import Estimator, is_mostly_zero
from glme.numerics.kernels.batch import available_cores, fit_batch
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE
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
    level_names = [level_column(period) for period in periods]

    if all(e.is_compiled(any_sample, model) and not e.is_cross_validated for e in estimators):
        table = np.vstack([each.encoded for each in estimators])
        results = fit_batch(samples, model.structure, table, cores)
        if not samples.all():
            results[is_mostly_zero(samples), :, FLAGS] += status.MOSTLY_ZERO
        results = results.reshape(-1, len(model.names) + 2)
        thetas, flags, chosen = results[:, :OBJECTIVE], results[:, FLAGS].astype(int), {}
        at_point = model.parameters_at(thetas, point)
        levels = [model.distribution.return_level(period, *at_point) for period in periods]
    else:
        level_names += map(design_column, periods) if with_design_levels else []

        def fit_one(task: tuple[Floats, Estimator]) -> list[float]:
            fit = fit_model(Observations(task[0], covariates), model, task[1], may_be_dry)
            row = [fit._estimate.flags, fit.weight, fit.params.get("dry", 0.0)]
            row += [*fit._theta[: len(model.names)]]
            row += [*fit._model.return_level(fit._theta, periods, point)]
            if with_design_levels:
                is_known = fit.usable and np.isfinite([*point.values()]).all()
                if is_known and fit._posterior.is_rough_at(max(periods), point):
                    row[0] = fit._estimate.flags | status.IMPRECISE
                row += [
                    fit._posterior.design_level(T, point) if is_known else np.nan for T in periods
                ]
            return row

        tasks = [(x, each) for x in np.array(samples, dtype=float) for each in estimators]
        # Only the posterior's work is done outside Python's lock.
        threads = (cores or available_cores()) if any(e.has_posterior for e in estimators) else 1
        pool, end = ThreadPoolExecutor(threads), 3 + len(model.names)
        try:
            rows = list((pool.map if threads > 1 else map)(fit_one, tasks))
        finally:
            pool.shutdown(cancel_futures=True)
        table = np.reshape(rows, (len(tasks), end + len(level_names)))
        flags, thetas, levels = table[:, 0].astype(int), table[:, 3:end], [*table[:, end:].T]
        chosen = {"weight": table[:, 1]} if any(e.is_cross_validated for e in estimators) else {}
        chosen |= {"dry": table[:, 2]} if table[:, 2].any() else {}

    return Columns(
        dict(zip(model.names, model.structure.coefficients(thetas).T, strict=True)),
        dict(zip(level_names, levels, strict=True)),
        flags,
        status.is_usable(flags, model.tail_index(thetas)),
        chosen,
    )
