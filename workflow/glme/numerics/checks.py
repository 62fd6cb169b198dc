"""What the estimators accept, and the words with which they refuse the rest."""

import inspect
import math
import re
import warnings
from datetime import timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np

from glme.common.errors import InputError, TooFewValues
from glme.common.time_spans import time_span
from glme.numerics.kernels.compiler import Floats

MIN_SIZE = 10
MAX_SIZE = 1_000_000
# No level holds further outside the record than this many times the record's range.
MOST_RANGES = 3


def as_floats(values: Any, what: str) -> Floats:
    """Real numbers as an array. Masked and missing entries become NaN, never their fill value."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            if any(isinstance(item, str) for item in array.flat):
                raise TypeError
            if hasattr(values, "to_numpy"):
                array = values.to_numpy(dtype=float, na_value=np.nan)
        elif array.dtype.kind not in "fiub":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be real numbers (not text or dates), in rows of equal length."
        ) from None
    if hasattr(values, "filled"):
        return np.where(np.ma.getmaskarray(values), np.nan, array)
    return array


def series(values: Any, what: str, length: int | None = None) -> Floats:
    """A finite one-dimensional array, of the given length."""
    array = as_floats(values, what)
    if array.ndim != 1:
        raise InputError(f"{what} must be one-dimensional, but has the shape {array.shape}.")
    if length is not None and len(array) != length:
        raise InputError(f"{what} has {len(array)} values, but the sample has {length}.")
    if not np.isfinite(array).all():
        bad = np.flatnonzero(~np.isfinite(array))
        raise InputError(
            f"{what} is missing (NaN) or infinite in {len(bad)} of {len(array)} places, first at "
            f"position {bad[0]}. Fill or remove those observations."
        )
    return array


def sample(values: Any) -> Floats:
    """One sample that can be fitted."""
    x = as_floats(values, "The sample")
    if x.ndim != 1:
        raise InputError(
            f"The sample must be one-dimensional, but has the shape {x.shape}. "
            "For many samples, use glme.fit_many."
        )
    usable = int(np.count_nonzero(np.isfinite(x)))
    size(usable, len(x))
    if usable < len(x):
        series(x, "The sample")
    if x[0] == x[1] and (x == x[0]).all():
        raise InputError(f"The sample is constant: all {len(x)} values are {x[0]:g}.")
    annual_dates(getattr(values, "index", None))
    return x


class Caution(UserWarning):
    """A reason to doubt a fit. A station's report gives it in its own words."""


def caution(message: str) -> None:
    warn(message, Caution)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Of input that is surely a mistake, but that a released program may give."""
    frames = enumerate(inspect.stack(context=0), start=1)
    ours = re.compile(r"glme\.").match
    outside = (depth for depth, at in frames if not ours(at.frame.f_globals.get("__name__", "")))
    warnings.warn(message, category, stacklevel=next(outside, 1))


def warn_unless_annual(count: int, first_year: float, last_year: float) -> None:
    if count > 2 * (last_year - first_year + 1):
        warn(
            f"These {count:,} values lie within the years {first_year:.0f} to {last_year:.0f}, so "
            "they are not annual maxima, and return periods will not be in years. Take each year's "
            "largest value first, as with series.groupby(series.index.year).max()."
        )


def annual_dates(labels: Any) -> None:
    """Warn if a pandas index holds dates, of any type, that are too dense for annual maxima."""
    if hasattr(labels, "inferred_type") and len(labels):
        ends = [re.match(r"(\d{4})(-\d\d|Q)", str(labels[end])) for end in (0, -1)]
        if all(ends):
            years = [int(year) for year in labels.astype(str).str[:4] if str(year).isdecimal()]
            warn_unless_annual(len(years), min(years), max(years))


def is_far_outside(values: Any, observed: Floats) -> bool:
    least, most = np.min(observed), np.max(observed)
    return bool(np.any(np.maximum(least - values, values - most) > MOST_RANGES * (most - least)))


def size(usable: int, given: int) -> None:
    if usable < MIN_SIZE:
        others = f" of {given} (the rest are NaN or infinite)" if usable < given else ""
        raise TooFewValues(
            f"Too few values: {usable} usable{others}, and a fit needs at least {MIN_SIZE}."
        )
    if given > MAX_SIZE:
        raise InputError(f"Too many values: {given:,}, and a fit takes at most {MAX_SIZE:,}.")


def periods(values: Any) -> Floats:
    array = as_floats(values, "Return periods")
    is_valid = (array > 1) & (array < math.inf)
    if not is_valid.all():
        bad = array[~is_valid].flat[0]
        raise InputError(f"A return period must be finite and greater than 1, not {bad:g}.")
    return array


def number(value: Any, what: str) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def level(value: float) -> float:
    if not (isinstance(value, Real) and 0 < value < 1):
        raise InputError(f"A confidence level lies between 0 and 1, as 0.95 does; not {value!r}.")
    return float(value)


def seed(value: int) -> int:
    if not (isinstance(value, Integral) and value >= 0):
        raise InputError(f"A seed must be a whole number of at least 0, not {value!r}.")
    return int(value)


def cores(value: int | None) -> int | None:
    if value is not None and not (isinstance(value, Integral) and value >= 1):
        raise InputError(f"cores must be a whole number of at least 1, not {value!r}.")
    return value


def run_in_days(run: Any) -> float:
    """
    >>> run_in_days(2), run_in_days("6h")
    (2.0, 0.25)
    """
    try:
        days = float(run)
    except (TypeError, ValueError):
        days = (span / timedelta(days=1)) if (span := time_span(run)) is not None else math.nan
    if not 0 <= days < 365:
        raise InputError(f"A run is a number of days under 365, or a time such as 6h; not {run!r}.")
    return days
