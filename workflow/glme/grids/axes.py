"""A grid's years, and covariates along them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from glme.common.errors import InputError
from glme.common.phrases import listing
from glme.numerics import checks
from glme.numerics.by_year import in_order_of
from glme.numerics.kernels.compiler import Floats
from glme.numerics.structure import by_name
from glme.records.files.netcdf_time import doubt_of_count, time_of, times_of
from glme.records.files.time_units import names_years, seconds_of
from glme.records.timing.years import year_of


def years_along(array: xr.DataArray, dim: str) -> Floats | None:
    """None if its labels are neither dates nor years. Several values a year are refused."""
    labels = _labels(array, dim)
    if labels is None or (years := _years(labels)) is None:
        return None
    if not np.isfinite(years).all():
        raise InputError(f"{dim!r} has a missing time. Give each value its year.")
    # Small numbers may count time in a unit of their own.
    is_own_count = labels.dtype.kind == "f" and years.min() <= 1000
    is_own_count = is_own_count and not names_years(f"{labels.name} {labels.attrs.get('units')}")
    distinct, counts = np.unique(years if is_own_count else np.floor(years), return_counts=True)
    if len(years) > 2 * len(distinct) and len(np.unique(labels)) > len(distinct):
        raise InputError(
            f"{dim!r} has {len(years):,} times in {len(distinct)} years, so these are not annual "
            f"maxima. Take each year's largest value first, as with data.resample({dim}='YS').max()"
            " on decoded times, or use `glme grid`, which also leaves out incomplete years."
        )
    if twice := [f"{year:g}" for year in distinct[counts > 1]]:
        raise InputError(
            f"{dim!r} has more than one value in {listing(twice)}, so these are not annual maxima. "
            "Keep one a year. To pool the members of an ensemble, drop the years: "
            f"data.drop_vars({str(labels.name)!r})."
        )
    return years


def _labels(array: xr.DataArray, dim: str) -> xr.DataArray | None:
    """Its coordinate, or else one such as `time(obs)`."""
    if dim in array.coords:
        return array[dim]
    if not (others := [each for each in array.coords.values() if each.dims == (dim,)]):
        return None
    dated = [each for each in others if hasattr(each, "dt") and each.dtype.kind != "m"]
    time = dated[0] if len(dated) == 1 else time_of(array.coords.to_dataset(), array, dim)
    return time if time is not None and time.name in array.coords else None


def _years(labels: xr.DataArray) -> Floats | None:
    name, values = str(labels.name), labels.to_numpy()
    if values.dtype.kind == "m":
        raise InputError(
            f"{name!r} holds spans of time, and not dates. Add the date they start at."
        )
    if values.dtype.kind == "M":
        return labels.dt.year.to_numpy().astype(float)
    if values.dtype.kind not in "fiu":
        years = np.array(list(map(_year_named, values)), float)
        return years if (years >= 0).all() else None
    numbers = values.astype(float)
    if not np.isfinite(numbers).all():
        return numbers
    units = str(labels.attrs.get("units", ""))
    calendar = str(labels.attrs.get("calendar", "standard")).lower()
    if (seconds := seconds_of(name, numbers, units, calendar, values.dtype)) is not None:
        return times_of(seconds, calendar).years().astype(float)
    if doubt := doubt_of_count(labels, numbers):
        checks.warn(doubt)
    return numbers


def _year_named(label: Any) -> int:
    """That of a date of any kind, or of a text such as 1989/90 or 1990-07-01. Else -1."""
    if not isinstance(label, str):
        return getattr(label, "year", -1)
    if (year := year_of(label)) < 0 and label[:4].isdigit():
        with suppress(ValueError):
            return np.datetime64(label, "Y").astype(int) + 1970
    return year


def along(
    maxima: xr.DataArray, dim: str, years: Floats | None, covariates: Any, role: str
) -> dict[str, xr.Variable]:
    """Each covariate at the `years` of the maxima. One may differ between cells."""
    if covariates is None:
        return {}
    if isinstance(covariates, xr.DataArray):
        covariates = {covariates.name or role: covariates}
    named = dict(covariates) if isinstance(covariates, Mapping) else by_name(covariates, role)
    return {str(name): _matched(maxima, dim, years, named[name], repr(name)) for name in named}


def _matched(
    maxima: xr.DataArray, dim: str, years: Floats | None, given: Any, name: str
) -> xr.Variable:
    if isinstance(given, pd.Series) and years is not None:
        given = in_order_of(np.floor(years).astype(int), given, f"The covariate {name}")
    if not isinstance(given, xr.DataArray):
        return xr.Variable(dim, checks.series(given, f"The covariate {name}", maxima.sizes[dim]))
    if given.ndim == 1 and given.dims[0] not in maxima.dims:
        own = years_along(given, str(given.dims[0]))
        given = given.reset_coords(drop=True).rename({given.dims[0]: dim})
    elif dim in given.dims and set(given.dims) <= set(maxima.dims):
        own = years_along(given, dim)
    else:
        raise InputError(
            f"The covariate {name} needs {dim!r}, and no dimension that the maxima lack."
        )
    if years is not None and own is not None:
        if (places := pd.Index(own).get_indexer(years)).min() < 0:
            lacking = listing(f"{year:g}" for year in years[places < 0])
            raise InputError(f"The covariate {name} lacks {lacking}. Leave those years out.")
        given = given.isel({dim: places})
    try:
        xr.align(maxima, given.drop_vars(dim, errors="ignore"), join="exact", copy=False)
    except ValueError:
        raise InputError(f"The covariate {name} is not on the grid of the maxima.") from None
    return given.variable
