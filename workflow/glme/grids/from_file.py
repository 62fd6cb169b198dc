"""A file of a grid to its levels, with a count of all that could not be used."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks

from glme.common.errors import InputError
from glme.common.phrases import count
from glme.common.tails import worded
from glme.grids.files import places_of, variable_of
from glme.grids.maxima import YEAR, AnnualMaxima, annual_maxima, numbers_among
from glme.numerics.status import STATUSES
from glme.records.annual.steps import usual_gap
from glme.records.files import netcdf
from glme.records.files.netcdf_time import Axis, axis_of, time_of
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.wording import choices

# The size of dask's chunks. A task holds several copies of one, in double precision.
READ_AT_ONCE = "8MiB"


def maxima_of(
    dataset: xr.Dataset, name: str | None, dim: str | None, options: ReadOptions, log: Log
) -> AnnualMaxima:
    """Lazily, with the places of the cells."""
    stored = variable_of(dataset, name)
    time = time_of(dataset, stored, dim) if dim is None or dim in stored.dims else None
    if time is None or time.ndim > 1:
        raise InputError(
            f"give --dim the dimension of time: one of {choices(map(str, stored.dims))}."
        )
    dim, missing = str(time.dims[0]), numbers_among(options.missing)
    with netcdf.if_damaged("a CF file"):
        axis, places = axis_of(dataset, time, stored, log), places_of(dataset, stored, dim)
        values = netcdf.unpacked(_chunked(stored, dim, axis).drop_vars(stored.coords), missing)
    try:
        found = annual_maxima(values, dim, axis, options, log)
    except InputError as refusal:
        raise InputError(worded(str(refusal), options.tail)) from None
    log.notes = [worded(text, options.tail) for text in log.notes]
    log.warnings = [worded(text, options.tail) for text in log.warnings]
    own = {
        name: place
        for name, place in places.items()
        if set(place.dims) <= set(values.dims) and (place.dtype != object or name in values.dims)
    }
    found.values.attrs.pop("coordinates", None)
    return found._replace(values=found.values.assign_coords(own), places=places, dim=dim)


def _chunked(stored: xr.DataArray, dim: str, axis: Axis) -> xr.DataArray:
    """Annual values by whole cells. Daily ones by whole stored chunks, so each is read once."""
    is_annual = usual_gap(axis.times) > 300
    on_disk = stored.encoding.get("preferred_chunks") or {
        d: 1 if d == dim else n for d, n in stored.sizes.items()
    }
    previous = tuple(on_disk.get(each, size) for each, size in stored.sizes.items())
    wanted = tuple(-1 if each == dim and is_annual else "auto" for each in stored.dims)
    chunks = normalize_chunks(wanted, stored.shape, READ_AT_ONCE, stored.dtype, previous)
    return stored.chunk(dict(zip(stored.dims, chunks, strict=True)))


def covariate_of(
    dataset: xr.Dataset, name: str, maxima: AnnualMaxima, options: ReadOptions
) -> xr.DataArray:
    """`year`, or a variable with one value a year."""
    if name == YEAR:
        return maxima.values[YEAR]
    is_beside = name in dataset.variables and maxima.dim in dataset[name].dims
    dim = maxima.dim if is_beside else None
    if name not in dataset.variables or (time := time_of(dataset, dataset[name], dim)) is None:
        raise InputError(f"there is no variable {name!r} along time, for a covariate.")
    axis, dim = axis_of(dataset, time, dataset[name], Log()), str(time.dims[0])
    years = axis.times.years((is_beside and options.year_start) or axis.year_start or 1)
    if len(set(years)) < len(years):
        raise InputError(f"the covariate {name!r} needs one value a year, such as the year's mean.")
    stored = _chunked(dataset[name], dim, axis)
    return (
        netcdf.unpacked(stored.drop_vars(stored.coords))
        .rename({dim: YEAR})
        .assign_coords({YEAR: years})
    )


def account(levels: xr.Dataset) -> Iterator[str]:
    """What became of the cells."""
    flags, usable = levels.status.to_numpy(), levels.usable.to_numpy()
    yield f"{int(usable.sum()):,} of {count(usable.size, 'cell')} have a usable fit."
    if usable.any():
        years = levels.n.to_numpy()[usable]
        span = f"{years.min()} to " * bool(np.ptp(years)) + str(years.max())
        yield f"They have {span} years each."
    if "incomplete_years" in levels and (left_out := levels.incomplete_years.to_numpy()).any():
        yield (
            f"Left out as incomplete: {count(int(left_out.sum()), 'year')}, in "
            f"{count(int(np.sum(left_out > 0)), 'cell')}. See --completeness and --months."
        )
    tail = levels.attrs.get("tail", "upper")
    for bit, (name, meaning) in enumerate(STATUSES.items()):
        if cells := int(np.sum(flags >> bit & 1)):
            yield f"{count(cells, 'cell')}, {name}: {worded(meaning, tail)}"
