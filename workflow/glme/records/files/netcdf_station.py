"""A NetCDF file of stations, as a table with a row a time and a column a variable.

Several stations stand under each other, in any of CF's layouts of time series.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glme.common.errors import InputError
from glme.records import limits, vocabulary
from glme.records.files import netcdf
from glme.records.files.netcdf_time import Axis, axis_of, time_of
from glme.records.quantity import MINIMA, Quantity
from glme.records.record import Log

if TYPE_CHECKING:
    import xarray as xr

STATION = "station"  # the column that names them
_TITLES = ("station_name", "site_name", "title")


class Variable(NamedTuple):
    """`ids` are those that the file gives its stations.

    `axis` has the time of each row, and `log` what there is to say of the variable.
    """

    unit: str | None
    quantity: Quantity | None
    title: str | None
    ids: list[str]
    axis: Axis
    log: Log


def as_table(data: bytes, log: Log) -> tuple[str, dict[str, Variable]]:
    """CSV text, and what the file says of each column."""
    netcdf.require("netCDF4", "cftime", "xarray")
    import netCDF4
    import pandas as pd
    import xarray as xr

    with netcdf.if_damaged("NetCDF"), netCDF4.Dataset("station", memory=data) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), **netcdf.AS_STORED)
        if (dim := _station_dimension(dataset)) in dataset.dims:
            dataset = dataset.transpose(dim, ...)
        time, names = _series_in(dataset)
        rows, stations = _rows_of(dataset, time, dataset[names[0]], len(names))
        titles = (str(dataset.attrs[key]) for key in _TITLES if dataset.attrs.get(key))
        title = next(titles, None) if stations is None else None
        ids = [] if (labels := _ids_in(dataset)) is None else np.ravel(labels).tolist()
        if time.ndim > 1:  # each station has its own times
            dataset = dataset.isel({dim: xr.Variable("row", rows[dim]) for dim in time.dims})
            places = {**rows, "row": np.arange(dataset.sizes["row"])}
        else:
            places = rows
        time, columns, described = dataset[time.name], {}, {}
        for name in names:
            stored, own = dataset[name], Log()
            values = netcdf.unpacked(stored)
            digits = "{:.7g}" if stored.dtype == np.float32 else "{:.12g}"
            cells = values.to_numpy()[tuple(places.get(dim, 0) for dim in stored.dims)]
            columns[name] = np.array([digits.format(cell) for cell in cells])
            axis = axis_of(dataset, time, stored, own).take(places[time.dims[0]])
            if netcdf.holds_minima(stored):
                own.warn(MINIMA)
            unit, quantity = str(values.attrs.get("units", "")) or None, netcdf.quantity_in(values)
            described[name] = Variable(unit, quantity, title, ids, axis, own)
    log.note("Each time counts as a line, the first as line 2.")
    table = pd.DataFrame(_written(described[names[0]].axis) | columns).replace("nan", "")
    if stations is not None:
        table[STATION] = stations
    return table.to_csv(index=False), described


def _series_in(dataset: "xr.Dataset") -> tuple["xr.DataArray", list[str]]:
    """The time, and the variables that hold measurements along it."""
    served = netcdf.helpers_in(dataset)
    for variable in dataset.variables.values():
        served.update(str(variable.attrs.get("ancillary_variables", "")).split())
    times = {
        str(name): time
        for name, variable in dataset.data_vars.items()
        if variable.dtype.kind in "fiu"
        and name not in served
        and "flag_meanings" not in variable.attrs
        and (time := time_of(dataset, variable)) is not None
    }
    used = {time.name for time in times.values()}
    if not (names := [name for name in times if name not in used] or list(times)):
        raise InputError("the NetCDF file has no variable along a dimension of time.")
    # A dimension's own time comes first, as the date on which each station opened is a time too.
    own = [times[name] for name in names if times[name].name in times[name].dims]
    time = own[0] if own else max((times[name] for name in names), key=np.size)
    beside = {
        name: {dim for dim in dataset[name].dims if dataset.sizes[dim] > 1} - {time.dims[-1]}
        for name in names
        if times[name].name == time.name
    }
    for wanted in (set(), {_station_dimension(dataset)}):
        if found := [name for name in beside if beside[name] == wanted]:
            return time, found
    name = max(names, key=lambda name: dataset[name].size)
    raise InputError(
        f"{name!r} has {dataset[name].size // max(times[name].size, 1):,} cells, and not one. "
        f"Use: glme grid FILE --variable {name} --output levels.nc"
    )


def _station_dimension(dataset: "xr.Dataset") -> str | None:
    for variable in dataset.variables.values():
        if "instance_dimension" in variable.attrs:
            return str(variable.attrs["instance_dimension"])
        if "sample_dimension" in variable.attrs:
            return str(variable.dims[0])
    ids = _ids_in(dataset)
    if ids is not None and ids.ndim:
        return str(ids.dims[0])
    dims = map(str, dataset.dims)
    return next(
        (d for d in dims if vocabulary.fold(d).removesuffix("s") in vocabulary.STATION), None
    )


def _ids_in(dataset: "xr.Dataset") -> "xr.Variable | None":
    roles = (v for v in dataset.variables.values() if v.attrs.get("cf_role") == "timeseries_id")
    return next(map(_as_text, roles), None)


def _as_text(labels: "xr.Variable") -> "xr.Variable":
    """The classic format stores a name as a row of letters."""
    import xarray as xr

    values, dims = labels.to_numpy(), labels.dims
    if values.dtype == "S1" and dims:
        values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
        dims = dims[:-1]
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    texts = [" ".join(str(each).removesuffix(".0").split()) for each in np.ravel(values)]
    return xr.Variable(dims, np.reshape(texts, np.shape(values)))


def _station_names(dataset: "xr.Dataset", dim: str) -> np.ndarray:
    """Their ids, or else their names, or else their numbers from 1."""
    named = [n for n in dataset.variables if vocabulary.fold(str(n)) in vocabulary.STATION]
    others = [_as_text(dataset.variables[n]) for n in (dim, *named) if n in dataset.variables]
    for labels in (_ids_in(dataset), *others):
        if labels is not None and labels.dims == (dim,):
            if len(set(labels.values) - {""}) < labels.size:
                raise InputError("two stations have one name, or one has none. Give each its own.")
            return labels.to_numpy()
    return np.arange(1, dataset.sizes[dim] + 1).astype(str)


def _rows_of(
    dataset: "xr.Dataset", time: "xr.DataArray", variable: "xr.DataArray", width: int
) -> tuple[dict, np.ndarray | None]:
    """Each row's place along each dimension; and its station, if the file has several."""
    along, dim = time.dims[-1], _station_dimension(dataset)
    size, owners = dataset.sizes[along], _ragged_owners(dataset, along)
    if dim in variable.dims and dim != along:
        if variable.size > limits.MAX_ROWS:
            raise InputError(
                f"its {dataset.sizes[dim]:,} stations have over {limits.MAX_ROWS:,} values. Keep "
                f"fewer, or use: glme grid FILE --variable {variable.name} --output levels.nc"
            )
        rows = dict(zip((dim, along), np.divmod(np.arange(variable.size), size), strict=True))
        if time.ndim > 1:  # shorter records are padded
            is_timed = netcdf.unpacked(time).notnull().to_numpy().ravel()
            rows = {name: places[is_timed] for name, places in rows.items()}
        owners = rows[dim]
    else:
        rows = {along: np.arange(size)}
    limits.check_size(len(rows[along]), len(rows[along]) * width)
    if owners is None or dim is None or dataset.sizes[dim] == 1:
        return rows, None
    if len(owners) != len(rows[along]) or not np.isin(owners, range(dataset.sizes[dim])).all():
        raise InputError("its values do not each belong to one of its stations. Correct the file.")
    return rows, _station_names(dataset, dim)[owners]


def _ragged_owners(dataset: "xr.Dataset", along: object) -> np.ndarray | None:
    for variable in dataset.variables.values():
        if variable.attrs.get("sample_dimension") == along:
            return np.repeat(np.arange(variable.size), variable.to_numpy().astype(int))
        if "instance_dimension" in variable.attrs and variable.dims == (along,):
            return variable.to_numpy().astype(int)
    return None


def _written(axis: Axis) -> dict[str, np.ndarray]:
    """For the eye. The format takes the times from the axis."""
    if axis.seconds is None:
        return {"year": axis.times.years()}
    return {"date": np.datetime_as_string(axis.times.stamps, "auto")}
