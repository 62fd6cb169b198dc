"""The model that a caller's arguments mean."""

from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.by_year import Years, in_order_of, latest_of, warn_of_repeats
from glme.numerics.censoring import Censoring
from glme.numerics.distributions import GEV
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.slopes import RECIPES
from glme.numerics.model import STATIONARY, TIME, Covariates, Model, by_name
from glme.numerics.moments import HIGHEST_ETA

# Covariates scaled to unit length are collinear if a mix of them is shorter than this.
COLLINEAR = 1e-5


def _columns(covariates: Covariates | None, role: str, n: int, years: Years) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    for name, given in ({} if covariates is None else by_name(covariates, role)).items():
        what = f"The covariate {name!r}"
        values = checks.series(in_order_of(years, given, what), what, n).copy()
        if np.ptp(values) <= 1e-14 * np.abs(values).max():
            raise InputError(f"The covariate {name!r} is constant: leave it out of the {role}.")
        centred = np.column_stack([v - v.mean() for v in (*columns.values(), values)])
        if np.linalg.matrix_rank(centred / np.linalg.norm(centred, axis=0), COLLINEAR) <= len(
            columns
        ):
            raise InputError(
                f"The covariate {name!r} is collinear with {', '.join(map(repr, columns))}: "
                f"leave one of them out of the {role}."
            )
        columns[name] = values
    return columns


def model_for(
    n: int,
    time: ArrayLike | None,
    location: Covariates | None,
    scale: Covariates | None,
    slopes: str,
    labels: Years = None,
) -> Model:
    """The GEV with this trend or these covariates, for `n` values with any years as `labels`."""
    warn_of_repeats(labels)
    if slopes not in RECIPES:
        raise InputError(f"Unknown slope recipe {slopes!r}. Valid recipes: {', '.join(RECIPES)}.")
    recipe = RECIPES.index(slopes)
    if location is None and scale is None:
        if time is None:
            return STATIONARY
        years = checks.series(in_order_of(labels, time, "time"), "time", n)
        if np.ptp(years) == 0:
            raise InputError("time is constant, so there is no trend to fit: leave it out.")
        # Smaller numbers may count time in a unit of their own.
        if years.min() > 1000:
            checks.warn_unless_annual(n, years.min(), years.max())
        trend = {TIME: years - years.min() + 1}
        return Model(trend, trend, recipe, years.min())
    if time is not None:
        raise InputError(
            "Give `time` for the trend model, or `location` and `scale`, not both. "
            "Time can be one of the covariates."
        )

    columns = _columns(location, "location", n, labels), _columns(scale, "scale", n, labels)
    model = Model(*columns, recipe, latest=-1 if labels is None else latest_of(labels))
    for name in model.location.keys() & model.scale.keys():
        if not np.array_equal(model.location[name], model.scale[name]):
            raise InputError(f"The covariate {name!r} differs between the location and the scale.")
    if n < 2 * len(model.names):
        raise InputError(
            f"Too few values: {n} usable, and a model of {len(model.names)} parameters needs at "
            f"least {2 * len(model.names)}. Leave out covariates."
        )
    return model


def extended(model: Model, distribution: str, eta: int, censoring: Censoring | None) -> Model:
    """The model with another distribution, with LH-moments, or with censored values."""
    if not (isinstance(eta, Integral) and 0 <= eta <= HIGHEST_ETA):
        raise InputError(
            f"eta, the order of the LH-moments, is a whole number from 0 to {HIGHEST_ETA}, "
            f"not {eta!r}."
        )
    if distribution == GEV.name and not (eta or censoring):
        return model
    from glme.numerics.distributions.families import FOR_STATIONS, distribution_named

    family = distribution_named(distribution, FOR_STATIONS)
    model = replace(model, distribution=family, eta=int(eta), censoring=censoring)
    if not model.is_stationary:
        raise InputError(
            f"A trend or covariates cannot be fitted with {model.subject}. "
            "Leave out one or the other."
        )
    if eta and family != GEV:
        raise InputError(f"LH-moments are for the GEV, not for the {family.title} distribution.")
    return model
