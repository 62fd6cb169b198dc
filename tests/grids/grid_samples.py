"""Made-up NetCDF files, and the two ways to read one: as a station, and as a grid."""

import numpy as np
import xarray as xr
from typer.testing import CliRunner

from glme.cli import app
from glme.grids.files import opened
from glme.grids.from_file import maxima_of
from glme.records import ReadOptions, read_maxima
from glme.records.record import Log

CALENDARS = ["standard", "noleap", "360_day", "all_leap", "julian"]
YEARS = np.arange(1981, 2021)


def storms(*shape, seed=0):
    return np.random.default_rng(seed).gumbel(30, 5, shape).round(2)


def dates(first=1981, last=1984, freq="D", calendar="standard"):
    ends = f"{first:04}", f"{last + 1:04}"
    return xr.date_range(*ends, freq=freq, calendar=calendar, use_cftime=True)[:-1]


def series(time, values=None, **attrs):
    """`attrs` are the time's."""
    values = storms(len(time)) if values is None else values
    return xr.Dataset({"pr": ("time", values, {"units": "mm"})}, {"time": ("time", time, attrs)})


def by_year(years, values):
    return {year: values[years == year].max() for year in np.unique(years).tolist()}


def as_station(path, **options):
    record = read_maxima(path, ReadOptions(**options))
    return dict(zip(record.years.tolist(), record.values.tolist(), strict=True))


def as_cell(path, **options):
    with opened(path) as dataset:
        found = maxima_of(dataset, None, None, ReadOptions(**options), Log())
        return found.values.compute(scheduler="synchronous").to_series().dropna().to_dict()


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
