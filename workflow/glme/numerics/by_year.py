"""Matching a caller's values by their years, where they carry any."""

from typing import Any

import numpy as np

from glme.common.errors import InputError
from glme.numerics import checks
from glme.numerics.kernels.compiler import Integers

Years = Integers | None

# Other whole numbers may count rows, unless their index is called `year`.
_EARLIEST, _LATEST = 1500, 2500


def years_of(values: Any) -> Years:
    """Those of a pandas Series or a one-dimensional DataArray."""
    indexes = list(getattr(values, "indexes", {}).values())
    return years_in(indexes[0] if len(indexes) == 1 else getattr(values, "index", None))


def years_in(index: Any) -> Years:
    """None unless it is a pandas index of years, or of dates with one in a year."""
    if not (hasattr(index, "inferred_type") and len(index)):
        return None
    if hasattr(index[0], "year"):
        years = np.array([getattr(date, "year", np.nan) for date in index])
        # Two peaks of one calendar year may belong to two water years.
        is_annual = np.isfinite(years).all() and len(set(years)) == len(years)
        return years if is_annual else None
    try:
        numbers = np.asarray(index, dtype=float)
    except (TypeError, ValueError):
        return None
    are_years = "year" in str(index.name).lower() or (
        numbers.min() >= _EARLIEST and numbers.max() <= _LATEST
    )
    is_whole = np.isfinite(numbers).all() and not (numbers % 1).any()
    return numbers.astype(int) if are_years and is_whole else None


def latest_of(years: Integers) -> int:
    return int(np.argsort(years, kind="stable")[-1])


def _repeated(years: Integers) -> Integers:
    ordered = np.sort(years)
    return ordered[1:][np.diff(ordered) == 0]


def warn_of_repeats(years: Years) -> None:
    """Not refused, as the records of several gauges may be pooled on purpose."""
    if years is not None and len(twice := _repeated(years)):
        checks.warn(
            f"The year {twice[0]} comes more than once, and each of its values is fitted as a "
            "year of its own. Keep one maximum a year; or, if this is meant, give a plain array."
        )


def in_order_of(years: Years, given: Any, what: str) -> Any:
    """The `given` values for these years. They stay as they are if either has no years."""
    own = years_of(given)
    if years is None or own is None or np.array_equal(own, years):
        return given
    if len(twice := [*_repeated(own), *_repeated(years)]):
        raise InputError(
            f"{what} cannot be matched to the sample by year, as {twice[0]} comes more than once. "
            "Keep one value a year."
        )
    if not len(lacking := np.setdiff1d(years, own)):
        order = np.argsort(own)
        return checks.as_floats(given, what)[order[np.searchsorted(own, years, sorter=order)]]
    if len(own) != len(years):
        raise InputError(
            f"{what} has no value for {len(lacking)} of the sample's years, first for "
            f"{lacking[0]}. Give those values, or leave those years out of the sample."
        )
    checks.warn(
        f"{what} is for other years than the sample, and lacks {lacking[0]}. It was matched by "
        f"position, so its {own[0]} goes with the sample's {years[0]}. If that is meant, as for a "
        "lag, give it as a plain array."
    )
    return given
