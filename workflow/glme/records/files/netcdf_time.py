"""When each value of a CF variable is: which variable says so, and what time the value is for."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glme.common.errors import InputError
from glme.records.annual.year_rule import CLOSED_DAYS, days_in
from glme.records.files import netcdf
from glme.records.files.time_units import EPOCH, has_origin, names_years, seconds_of
from glme.records.record import Log
from glme.records.timing.times import DAY, Precision, Times

if TYPE_CHECKING:
    import xarray as xr

_BOUNDS = ("bounds", "climatology")
_LONG_COUNT, _LONGEST_COUNT, _MOST_YEARS = 200, 1000, 3000
_SLACK = 15 * DAY  # by which a year's bounds may miss the first of a month


class Axis(NamedTuple):
    """`times` are in the real calendar, with the file's own year and month.

    `seconds` count in the file's `calendar`. Both are None for plain years.
    `year_start` is the month in which the file's own years start, if they span a New Year.
    """

    times: Times
    seconds: np.ndarray | None = None
    calendar: str | None = None
    year_start: int | None = None

    def take(self, rows: np.ndarray) -> "Axis":
        seconds = None if self.seconds is None else self.seconds[rows]
        return self._replace(times=self.times.take(rows), seconds=seconds)


def _marks(time: "xr.DataArray") -> int:
    """How surely a variable is the time, from 0."""
    attrs, name = time.attrs, str(time.name).lower()
    is_named = attrs.get("axis") == "T" or attrs.get("standard_name") == "time"
    is_named = is_named or name in ("time", "year", "years")
    return is_named + 2 * has_origin(attrs.get("units"))


def time_of(
    dataset: "xr.Dataset", variable: "xr.DataArray", dim: str | None = None
) -> "xr.DataArray | None":
    """The coordinate of one of its dimensions, or else a variable such as `time(obs)`.

    The user may have named the dimension, which then needs no marks.
    """
    dims = [dim] if dim else list(map(str, variable.dims))
    marked = next((name for name in dims if _marks(dataset[name])), None)
    if marked in dataset.variables:
        return dataset[marked]
    bounds = {v.attrs.get(key) for v in dataset.variables.values() for key in _BOUNDS}
    marks = {
        name: _marks(dataset[name])
        for name, other in dataset.variables.items()
        if other.dims and {*other.dims} <= {*dims} and name not in (variable.name, *bounds)
    }
    best = [name for name in marks if 0 < marks[name] == max(marks.values())]
    name = best[0] if len(best) == 1 else marked or dim
    return None if name is None else dataset[name]


def axis_of(
    dataset: "xr.Dataset", time: "xr.DataArray", variable: "xr.DataArray", log: Log
) -> Axis:
    """A value with bounds belongs to their middle, as a total is often dated at its end."""
    name, attrs = str(time.name), time.attrs
    if name not in dataset.variables:
        raise InputError(
            f"the dimension {name!r} has no values, so the years are unknown. Add them."
        )
    if time.dtype.kind not in "fiu":
        raise InputError(f"{name!r} is text. Give it as numbers, in 'days since 1950-01-01'.")
    units, numbers = str(attrs.get("units", "")), netcdf.unpacked(time).to_numpy()
    calendar = str(attrs.get("calendar", "standard")).lower()
    named = next((attrs[key] for key in _BOUNDS if attrs.get(key) in dataset.variables), None)
    bounds = dataset[named].transpose(*time.dims, ...) if named else None
    if not (len(numbers) and np.isfinite(numbers).all()):
        raise InputError(f"{name!r} is empty, or has a missing time. Correct the file.")
    seconds = seconds_of(name, numbers, units, calendar, time.dtype)
    if seconds is None:
        return Axis(_plain_years(time, numbers, bounds, log))

    year_start = None
    if bounds is not None:
        starts, ends = _bounds_of(bounds, seconds, units, calendar)
        seconds, year_start = (starts + ends) // 2, _year_start(starts, ends, calendar)
    elif _is_stamped_at_the_end(variable, seconds):
        seconds = seconds - (seconds % DAY == 0)
        log.note(CLOSED_DAYS)
    if len(np.unique(seconds // DAY)) == len(np.unique(seconds)):
        seconds = seconds // DAY * DAY
    return Axis(times_of(seconds, calendar), seconds, calendar, year_start)


def times_of(seconds: np.ndarray, calendar: str) -> Times:
    """Days that the real month lacks, such as 30 February, share its last day."""
    import cftime

    days, places = np.unique(seconds // DAY, return_inverse=True)
    with netcdf.if_damaged("dates"):
        dates = cftime.num2date(days, f"days since {EPOCH}", calendar)
    year, month, day, length = np.array([(d.year, d.month, d.day, d.daysinmonth) for d in dates]).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    last = days_in(months)
    shared = np.maximum(day - last, 0)[places] * DAY + seconds % DAY
    sharing = np.where(day < last, 1, np.maximum(length - last + 1, 1))
    midnights = months + (np.minimum(day, last) - 1).astype("timedelta64[D]")
    stamps = midnights[places] + (shared // sharing[places]).astype("timedelta64[s]")
    return Times(stamps, np.full(len(stamps), Precision.DAY, np.int8))


def _plain_years(
    time: "xr.DataArray", numbers: np.ndarray, bounds: "xr.DataArray | None", log: Log
) -> Times:
    if bounds is not None:
        middles = netcdf.unpacked(bounds).to_numpy().reshape(len(numbers), -1).mean(axis=1)
        numbers = np.where(np.isnan(middles), numbers, middles)
    distinct, doubt = np.unique(numbers), doubt_of_count(time, numbers)
    is_too_long = doubt and len(distinct) > (_LONGEST_COUNT if distinct[0] <= 1 else _MOST_YEARS)
    if distinct[0] < 0 or distinct[-1] > 20_000 or (np.diff(distinct) % 1).any() or is_too_long:
        raise InputError(
            f"{time.name!r} holds neither years, nor times in units such as 'days since "
            "1950-01-01'. Give it such units; or 'year', if it holds years."
        )
    if doubt:
        log.warn(doubt)
    stamps = (numbers.astype(int) - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return Times(stamps, np.full(len(stamps), Precision.YEAR, np.int8))


def doubt_of_count(time: "xr.DataArray", numbers: np.ndarray) -> str:
    """Numbers that nothing calls years may count days or months."""
    if names_years(str(time.name)) or names_years(str(time.attrs.get("units", ""))):
        return ""
    size = len(np.unique(numbers))
    is_long = size > _LONG_COUNT or (size >= 120 and size % 12 == 0)
    if not is_long or (numbers.min() >= 800 and numbers.max() <= _MOST_YEARS):
        return ""
    return (
        f"{time.name!r} has no units, so its {size:,} values may be daily or monthly. They were "
        "taken as annual maxima. If they are, give it the units 'year'."
    )


def _bounds_of(
    bounds: "xr.DataArray", seconds: np.ndarray, units: str, calendar: str
) -> tuple[np.ndarray, np.ndarray]:
    """CF gives them the time's units, but xarray often writes them with others."""
    name, own = str(bounds.name), str(bounds.attrs.get("units", ""))
    numbers = netcdf.unpacked(bounds).to_numpy().reshape(len(seconds), -1)
    edges = np.repeat(seconds[:, None], numbers.shape[1], axis=1)
    if (is_known := np.isfinite(numbers).all(axis=1)).any():
        units = own if has_origin(own) else units
        found = seconds_of(name, numbers[is_known].ravel(), units, calendar, bounds.dtype)
        if found is not None:
            edges[is_known] = found.reshape(-1, numbers.shape[1])
    starts, ends = edges.min(axis=1), edges.max(axis=1)
    # Resampling leaves a year with the bounds of one of its days.
    step = np.diff(np.unique(seconds)).max(initial=DAY)
    if (np.maximum(starts - seconds, seconds - ends) > np.maximum(ends - starts, step)).any():
        raise InputError(
            f"the times lie outside their bounds, {name!r}. Correct its units, or remove it."
        )
    if np.median(ends - starts) > 366 * DAY + 2 * _SLACK:
        raise InputError(
            f"each value is for more than a year, as {name!r} says. Give annual maxima, or daily "
            "or finer values."
        )
    return starts, ends


def _year_start(starts: np.ndarray, ends: np.ndarray, calendar: str) -> int | None:
    if np.median(ends - starts) < 3 * _SLACK:
        return None
    first, last = times_of(starts + _SLACK, calendar), times_of(ends - _SLACK, calendar)
    if (spans_new_year := first.years() < last.years()).mean() <= 0.5:
        return None
    months = first.stamps[spans_new_year].astype("datetime64[M]").astype(int) % 12 + 1
    return int(np.bincount(months).argmax())


def _is_stamped_at_the_end(variable: "xr.DataArray", seconds: np.ndarray) -> bool:
    """Of steps shorter than a day: as ECMWF's are, or totals that run from 01:00 to 00:00.

    Daily totals that were made from ECMWF's keep its attributes, but are stamped at their start.
    """
    attrs, distinct = variable.attrs, np.unique(seconds)
    if len(distinct) < 2 or (step := np.median(np.diff(distinct))) >= DAY:
        return False
    is_old_ecmwf = variable.name in ("tp", "cp", "lsp", "sf", "ro", "mtpr")
    if is_old_ecmwf or attrs.get("GRIB_stepType") in ("accum", "avg", "max", "min"):
        return True
    is_total = netcdf.quantity_in(variable) == "rain" or "sum" in str(attrs.get("cell_methods"))
    return bool(is_total and distinct[0] % DAY == step and distinct[-1] % DAY == 0)
