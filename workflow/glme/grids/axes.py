"""A grid's years, and covariates along them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import by_name
from glme.phrases import listing


def years_along(array: xr.DataArray, dim: str) -> Floats | None:
    """None if its labels are neither dates nor years. Several values a year are refused."""
    if dim not in array.coords:
        return None
    labels = array[dim]
    if hasattr(labels, "dt") and labels.dtype.kind != "m":
        years = labels.dt.year.to_numpy().astype(float)
    elif labels.dtype.kind in "fiu" and " since " not in str(labels.attrs.get("units")):
        years = labels.to_numpy().astype(float)
    else:
        return None
    # Members of an ensemble may repeat a date, but two dates in one year are no annual maxima.
    times, distinct = len(np.unique(labels)), len(np.unique(np.floor(years)))
    if times > distinct and (labels.dtype.kind != "f" or years.min() > 1000):
        raise InputError(
            f"{dim!r} has {times:,} times in {distinct} years, so these are not annual maxima. "
            f"Take each year's largest value first, as with data.resample({dim}='YS').max(), or "
            "use `glme grid`, which also leaves out incomplete years."
        )
    return years


def along(maxima: xr.DataArray, dim: str, covariates: Any, role: str) -> dict[str, xr.Variable]:
    """Each covariate at the years of the maxima. One may differ between cells."""
    if covariates is None:
        return {}
    if isinstance(covariates, xr.DataArray):
        covariates = {covariates.name or role: covariates}
    named = dict(covariates) if isinstance(covariates, Mapping) else by_name(covariates, role)
    return {str(name): _matched(maxima, dim, named[name], repr(name)) for name in named}


def _matched(maxima: xr.DataArray, dim: str, given: Any, name: str) -> xr.Variable:
    if not isinstance(given, xr.DataArray):
        return xr.Variable(dim, checks.series(given, f"The covariate {name}", maxima.sizes[dim]))
    if given.ndim == 1 and given.dims[0] not in maxima.dims:
        given = given.rename({given.dims[0]: dim})
    if dim not in given.dims or not set(given.dims) <= set(maxima.dims):
        raise InputError(
            f"The covariate {name} needs {dim!r}, and no dimension that the maxima lack."
        )
    wanted, own = years_along(maxima, dim), years_along(given, dim)
    if wanted is not None and own is not None and not np.array_equal(wanted, own):
        places = {year: place for place, year in enumerate(own)}
        if lacking := [f"{year:g}" for year in wanted if year not in places]:
            raise InputError(
                f"The covariate {name} lacks {listing(lacking)}. Leave those years out."
            )
        given = given.isel({dim: [places[year] for year in wanted]})
    try:
        xr.align(maxima, given.drop_vars(dim, errors="ignore"), join="exact", copy=False)
    except ValueError:
        raise InputError(f"The covariate {name} is not on the grid of the maxima.") from None
    return given.variable
