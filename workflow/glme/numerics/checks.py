"""What the estimators accept, and the words with which they refuse the rest."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from glme.errors import InputError
from glme.numerics.compiler import Floats

MIN_SIZE = 10
MAX_SIZE = 1_000_000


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
    return x


def size(usable: int, given: int) -> None:
    if usable < MIN_SIZE:
        others = f" of {given} (the rest are NaN or infinite)" if usable < given else ""
        raise InputError(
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
