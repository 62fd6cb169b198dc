"""The NetCDF file of one station, as a table with a row a time and a column a variable."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glme.errors import InputError
from glme.records import limits
from glme.records.files import netcdf
from glme.records.quantity import Quantity
from glme.records.record import Log

if TYPE_CHECKING:
    import xarray as xr

_TITLES = ("station_name", "site_name", "title")


class Variable(NamedTuple):
    unit: str | None
    quantity: Quantity | None
    title: str | None
    seconds: np.ndarray | None  # of each time, by the file's own calendar


def as_table(data: bytes, log: Log) -> tuple[str, dict[str, Variable]]:
    """CSV text, and what the file says of each column."""
    netcdf.require("netCDF4", "cftime", "xarray")
    import netCDF4
    import pandas as pd
    import xarray as xr

    with netcdf.if_damaged("NetCDF"), netCDF4.Dataset("station", memory=data) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), **netcdf.AS_STORED)
        dim, names = _series_in(dataset)
        limits.check_size(dataset.sizes[dim], dataset.sizes[dim] * len(names))
        dates = netcdf.dates_of(dataset, dim)
        columns = {"year": dates} if dates.dtype != object else {"date": _written(dates, log)}
        title = next((str(dataset.attrs[key]) for key in _TITLES if dataset.attrs.get(key)), None)
        described, seconds = {}, _seconds(dates) if dates.dtype == object else None
        for name in names:
            values = netcdf.unpacked(stored := dataset[name])
            digits = "{:.7g}" if stored.dtype == np.float32 else "{:.12g}"
            columns[name] = np.array([digits.format(v) for v in values.to_numpy().ravel()])
            unit = str(values.attrs.get("units", "")) or None
            described[name] = Variable(unit, netcdf.quantity_in(values), title, seconds)
    log.note("Each time counts as a line, the first as line 2.")
    return pd.DataFrame(columns).replace("nan", "").to_csv(index=False), described


def _series_in(dataset: "xr.Dataset") -> tuple[str, list[str]]:
    """The dimension of time, and the variables that hold measurements along it."""
    served = " ".join(
        str(variable.attrs.get(key, ""))
        for variable in dataset.variables.values()
        for key in ("bounds", "ancillary_variables", "coordinates")
    ).split()
    dims = {
        str(name): dim
        for name, variable in dataset.data_vars.items()
        if (dim := netcdf.time_dimension(variable))
        and variable.dtype.kind in "fiu"
        and name not in served
        and "flag_meanings" not in variable.attrs
    }
    if not dims:
        raise InputError("the NetCDF file has no variable along a dimension of time.")
    dim = next(iter(dims.values()))
    if names := [n for n in dims if dims[n] == dim and dataset[n].size == dataset.sizes[dim]]:
        return dim, names
    name = max(dims, key=lambda name: dataset[name].size)
    raise InputError(
        f"{name!r} has {dataset[name].size // max(dataset.sizes[dim], 1):,} cells or stations, and "
        f"not one. Use: glme grid FILE --variable {name} --output levels.nc"
    )


def _seconds(dates: np.ndarray) -> np.ndarray:
    midnight = dates[0].replace(hour=0, minute=0, second=0, microsecond=0)
    return np.array([round((date - midnight).total_seconds()) for date in dates])


def _written(dates: np.ndarray, log: Log) -> np.ndarray:
    """As dates of the usual calendar."""
    if dates[0].calendar == "360_day":
        log.note(
            "The calendar has 360 days, which were spread over the real year. So a date may be "
            "a day or two off."
        )
        starts = np.array([f"{date.year:04}" for date in dates], "datetime64[Y]")
        lengths = (starts + 1).astype("datetime64[D]") - starts
        days = starts + lengths * (2 * np.array([date.dayofyr for date in dates]) - 1) // 720
    else:
        days = np.array([f"{date.year:04}-{date.month:02}-{date.day:02}" for date in dates])
    clocks = [f" {date.hour:02}:{date.minute:02}:{date.second:02}" for date in dates]
    is_finer = len(np.unique(days)) < len(days)
    return np.char.add(days.astype(str), clocks) if is_finer else days.astype(str)
