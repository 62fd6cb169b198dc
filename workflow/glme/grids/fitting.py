"""`fit_grid`."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from types import SimpleNamespace
from typing import Any

import numpy as np
import xarray as xr

from glme.common.errors import InputError
from glme.common.tails import Tail
from glme.grids import attributes
from glme.grids.axes import along, years_along
from glme.grids.cells import Fitter
from glme.grids.maxima import keeps_codes, numbers_among
from glme.numerics import checks, support
from glme.numerics.arguments import model_for, structure_for, warn_of_idle_arguments
from glme.numerics.estimators import DEFAULT_METHOD
from glme.numerics.fitting import estimators_for, is_flow_or_rain
from glme.numerics.penalties import Penalty
from glme.numerics.result import PERIODS
from glme.numerics.structure import TIME, Point, Structure
from glme.records.files.netcdf import PACKING, holds_minima, quantity_in, unpacked
from glme.records.quantity import MINIMA

Covariates = Mapping[str, Any] | xr.DataArray


def fit_grid(
    maxima: xr.DataArray,
    method: str = DEFAULT_METHOD,
    dim: str = "time",
    periods: Sequence[float] = PERIODS,
    *,
    trend: bool = False,
    location: Covariates | None = None,
    scale: Covariates | None = None,
    at: float | Mapping[str, float] | None = None,
    min_years: int = checks.MIN_SIZE,
    penalty: Penalty | None = None,
    weight: float | str = 1.0,
    slopes: str = "published",
    prior: Any = "auto",
    distribution: str = "gev",
    cores: int | None = None,
    missing: float | str | Sequence[float | str] = (),
    tail: Tail = "upper",
) -> xr.Dataset:
    """Fit each cell of a grid of annual maxima. If dask backs the grid, the result is lazy.

    Args:
        maxima: NaN is a missing year. A cell that cannot be fitted gets NaN and a `status`.
        method, penalty, weight, slopes, prior, distribution, tail: As for `fit`.
        dim: The dimension of the years. They may be in any order, but none may occur twice.
        periods: The return periods, in years, of the variables `r100` and so on.
        trend: Fit the trend model, with `t = year - the grid's first year + 1` in every cell.
        location, scale: Covariates, as `{name: DataArray or values}`. They are matched by year,
            and may differ between cells.
        at: The year, or `{name: value}`, at which the levels hold. By default the last year's.
        min_years: A cell with fewer is not fitted.
        cores: By default all, or one for each of dask's tasks.
        missing: Codes for a missing year. "NA" says that a value such as 9999 or -1 is real.

    Returns:
        The parameters, the levels, `status` as CF flags, `usable`, and the years `n` of each cell.
        "glme.bayes" adds `design100` and so on. Mask the levels with `usable` before you use them.

    >>> rain = np.random.default_rng(0).gumbel(50, 15, size=(40, 2, 3))
    >>> levels = fit_grid(xr.DataArray(rain, dims=["time", "y", "x"]), "lme", periods=[100])
    >>> list(levels), levels.r100.shape
    (['mu', 'sigma', 'xi', 'r100', 'status', 'usable', 'n'], (2, 3))
    """
    named_codes = tuple(map(str, np.ravel(missing)))
    maxima = _checked(maxima, dim, min_years, numbers_among(named_codes))
    years = years_along(maxima, dim)
    if trend and years is None:
        raise InputError(f"A trend needs years or dates as the coordinate {dim!r}.")
    of_location = along(maxima, dim, years, location, "location")
    of_scale = along(maxima, dim, years, scale, "scale")
    for name in of_location.keys() & of_scale.keys():
        if not of_location[name].equals(of_scale[name]):
            raise InputError(f"The covariate {name!r} differs between the location and the scale.")
    columns = of_location | of_scale
    if years is not None and (np.diff(years) < 0).any():
        order = {dim: np.argsort(years)}
        maxima, years = maxima.isel(order), np.sort(years)
        columns = {name: column.isel(order) for name, column in columns.items()}
    typical = _typical(columns, maxima.sizes[dim])
    roles = [{name: typical[name] for name in of} or None for of in (of_location, of_scale)]
    structure = structure_for(
        maxima.sizes[dim], years if trend else None, roles[0], roles[1], slopes
    )
    model = model_for(structure, distribution, 0, tail)
    point, where = _point(structure, at, columns)
    columns = {TIME: xr.Variable(dim, structure.covariates[TIME])} if trend else columns

    described = SimpleNamespace(attrs={"quantity": quantity_in(maxima)})
    (estimator,) = estimators_for(described, [method], penalty, weight, prior, tail)
    support.require(estimator.name, estimator.kind, model, support.features_of(None, model))
    inputs = [maxima.variable, *columns.values()]
    if is_lazy := any(each.chunks for each in inputs):
        inputs = _in_whole_series(inputs, dim)
    fitter = Fitter(
        model,
        slopes,
        estimator,
        tuple(dict.fromkeys(np.ravel(checks.periods(periods)).tolist())),
        point,
        min_years,
        checks.cores(cores) or (1 if is_lazy else None),
        keeps_codes(named_codes),
        is_flow_or_rain(described),
    )
    warn_of_idle_arguments([estimator], model, prior, slopes)
    if holds_minima(maxima) and tail == "upper":
        checks.warn(MINIMA)
    if cores not in (None, 1) and estimator.is_cross_validated and not is_lazy:
        checks.warn(
            "`cores` has no effect on this method. To use several, give maxima in dask's chunks."
        )
    results = xr.apply_ufunc(
        fitter,
        *inputs,
        input_core_dims=[[dim]] * len(inputs),
        output_core_dims=[[]] * len(fitter.outputs),
        dask="parallelized",
        output_dtypes=list(fitter.outputs.values()),
    )
    for name, result in zip(fitter.outputs, results, strict=True):
        result.attrs = attributes.of_variable(name, fitter, maxima.attrs, where)
        for own, source in ((result.attrs, maxima.attrs), (result.encoding, maxima.encoding)):
            own.update({key: source[key] for key in source.keys() & {"grid_mapping"}})
    coords = maxima.drop_vars([name for name in maxima.coords if dim in maxima[name].dims]).coords
    variables = dict(zip(fitter.outputs, results, strict=True))
    if taken := variables.keys() & {*coords, *results[0].dims}:
        raise InputError(f"The result needs the name {taken.pop()!r}. Rename that coordinate.")
    return xr.Dataset(variables, coords, attributes.of_dataset(fitter, where))


def _checked(maxima: Any, dim: str, min_years: Any, missing: Sequence[float]) -> xr.DataArray:
    if not isinstance(maxima, xr.DataArray):
        raise InputError(
            "Give an xarray DataArray, such as dataset['pr']. For a table, use glme.fit_many."
        )
    if dim not in maxima.dims:
        raise InputError(f"There is no dimension {dim!r}. Give `dim` one of {list(maxima.dims)}.")
    if maxima.dtype.kind not in "fiu":
        raise InputError(f"The maxima must be real numbers, not {maxima.dtype}.")
    if not (isinstance(min_years, Integral) and int(min_years) >= checks.MIN_SIZE):
        raise InputError(f"min_years is a whole number of at least {checks.MIN_SIZE}.")
    checks.size(maxima.sizes[dim], maxima.sizes[dim])
    if maxima.attrs.keys() & set(PACKING):
        return unpacked(maxima, missing)
    # A valid range that xarray has left behind is that of the packed values.
    return maxima.copy(data=unpacked(maxima.drop_attrs(), missing).data) if missing else maxima


def _typical(columns: Mapping[str, xr.Variable], n: int) -> dict[str, Any]:
    """Values that fix the model's form. Random ones stand in for a covariate that each cell has."""
    random = np.random.default_rng(0)
    return {name: c.to_numpy() if c.ndim == 1 else random.random(n) for name, c in columns.items()}


def _point(structure: Structure, at: Any, columns: Mapping[str, xr.Variable]) -> tuple[Point, str]:
    """Where the levels hold, as the model counts it and in words."""
    own = [name for name, column in columns.items() if column.ndim > 1]
    if own and at is None:
        return {}, "at the covariates of the last year"
    if any(map(np.ndim, at.values() if isinstance(at, Mapping) else [at])):
        raise InputError(
            "`at` takes one year, or one value of each covariate. For several, call fit_grid once "
            "for each."
        )
    if at is not None and columns and not (isinstance(at, Mapping) and at.keys() == columns.keys()):
        raise InputError(f"`at` must give exactly the covariates {list(columns)}.")
    if own:
        # Cells' own covariates are not known yet, so the model cannot tell what is far from them.
        point = {name: checks.series([at[name]], f"`at` {name!r}")[0] for name in columns}
    else:
        point = {name: value[()] for name, value in structure.point(at).items()}
    if structure.first_year is not None:
        return point, f"in {point[TIME] + structure.first_year - 1:g}"
    values = ", ".join(f"{name} = {value:g}" for name, value in point.items())
    return point, values and f"at {values}"


def _in_whole_series(inputs: list[xr.Variable], dim: str) -> list[xr.Variable]:
    """With each cell's years in one chunk. Chunks that grow by it are split between the cells."""
    first = inputs[0]
    is_whole = len(first.chunksizes.get(dim, ())) == 1
    first = first if is_whole else first.chunk({d: -1 if d == dim else "auto" for d in first.dims})
    return [
        first,
        *(each.chunk({d: first.chunksizes[d] for d in each.dims}) for each in inputs[1:]),
    ]
