"""A grid's annual maxima, from daily or finer values in any CF calendar."""

from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from glme.errors import InputError
from glme.grids.cells import is_fill_value
from glme.records.annual.seasons import first_month, season
from glme.records.options import ReadOptions
from glme.records.wording import percent

YEAR = "year"


class AnnualMaxima(NamedTuple):
    """`incomplete` counts each cell's years that have values, but too few.

    `places` are the cells' coordinates in a file, with their bounds and their projection.
    """

    values: xr.DataArray
    incomplete: xr.DataArray | None
    note: str
    places: xr.Coordinates | None = None


def annual_maxima(
    values: xr.DataArray, dim: str, dates: np.ndarray, options: ReadOptions
) -> AnnualMaxima:
    """Along `YEAR`. `dates` are cftime's, or whole years."""
    values = values.drop_vars([n for n in values.coords if n == YEAR or dim in values[n].dims])
    if len(np.unique(dates)) < len(dates):
        raise InputError(f"{dim!r} has the same time twice. Remove one.")
    if (dates[1:] < dates[:-1]).any():
        values, dates = values.isel({dim: (order := np.argsort(dates))}), dates[order]
    years = np.array([getattr(date, "year", date) for date in dates])
    if len(np.unique(years)) == len(years):
        if options.months or options.year_start:
            raise InputError("the values are annual, so they have no months to choose from.")
        values = values.rename({dim: YEAR}).assign_coords({YEAR: years})
        return AnnualMaxima(values, None, "Each value was taken as its year's maximum.")

    step, start = _step(dates, options), options.year_start or first_month(options.months)
    months = np.array([date.month for date in dates])
    years += (months >= start) & (start > 1)
    wanted = options.months or tuple(range(1, 13))
    is_wanted = np.isin(months, wanted)
    if not is_wanted.any():
        raise InputError(f"there is no value in {season(wanted)}.")
    maxima, incomplete = {}, []
    for year in np.unique(years[is_wanted]).tolist():
        firsts = (
            cftime.datetime(year - (1 < start <= month), month, 1, calendar=dates[0].calendar)
            for month in wanted
        )
        expected = sum(first.daysinmonth / step if step else 1 for first in firsts)
        own = values.isel({dim: np.flatnonzero(is_wanted & (years == year))})
        count, lowest = own.count(dim), own.fillna(np.inf).min(dim)
        is_whole = (count >= options.completeness * expected - 1e-6) & (count > 0)
        # A code that the file does not declare must reach the fit, which flags its cell.
        is_code = xr.apply_ufunc(is_fill_value, lowest, dask="allowed")
        maxima[year] = lowest.where(is_code, own.fillna(-np.inf).max(dim).where(is_whole))
        incomplete.append((count > 0) & ~is_whole)
    joined = xr.concat(maxima.values(), YEAR, coords="minimal", compat="override")
    joined.attrs = values.attrs
    note = (
        f"Each year's maximum was taken from {season(wanted) if options.months else 'all months'}, "
        f"in the {dates[0].calendar} calendar, where {percent(options.completeness)} of the values "
        "are there." + f" Years start in month {start}, and are named by their end." * (start > 1)
    )
    counted = xr.concat(incomplete, YEAR, coords="minimal", compat="override").sum(YEAR)
    counted.attrs = {"long_name": "years that are left out as incomplete", "units": "1"}
    return AnnualMaxima(
        joined.rename(values.name).assign_coords({YEAR: list(maxima)}),
        counted.astype("int32"),
        note,
    )


def _step(dates: np.ndarray, options: ReadOptions) -> float | None:
    """In days; None for the maxima of months."""
    gaps = np.array([gap.total_seconds() for gap in np.diff(dates)]) / 86_400
    step = float(np.median(gaps))
    if step <= 1.01 and gaps.min() > 0.9 * step and options.step != "monthly":
        return step
    if gaps.min() > 27 and step < 32:
        if options.step == "monthly":
            return None
        raise InputError(
            "the values are monthly. If each is its month's maximum, give --step monthly. Monthly "
            "totals or means do not give annual maxima of daily values."
        )
    raise InputError(
        f"the times are {gaps.min():g} to {gaps.max():g} days apart. Give one value a year, or "
        "daily or finer values at one time step."
    )
