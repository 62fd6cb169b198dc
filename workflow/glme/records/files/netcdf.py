"""NetCDF and Zarr by the CF conventions: packed and missing values, and what they measure."""

import functools
import importlib.util
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glme.common.errors import InputError
from glme.records.quantity import Quantity, names_minima, quantity_of
from glme.records.vocabulary import words

if TYPE_CHECKING:
    import xarray as xr

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# Values and times stay as they are stored, for `unpacked` and `netcdf_time`.
AS_STORED: dict[str, Any] = {"decode_cf": False}
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
RAGGED = ("sample_dimension", "instance_dimension")
_LIMITS = ("valid_range", "valid_min", "valid_max")
# What a value that was never written reads as, in a variable that names no fill value.
_DEFAULT_FILLS = {"int16": -32767, "int32": -2147483647, "uint16": 65535}
_UNWRITTEN = 9.969209968386869e36  # and in any variable of floats


def is_zarr(path: Path) -> bool:
    return any([*path.glob("zarr.json"), *path.glob(".zgroup")])


def require(*modules: str) -> None:
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"this needs {' and '.join(missing)}, which glme does not install by default. "
            'Run: python -m pip install "glme[grid]"'
        )


@contextmanager
def if_damaged(kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError, IndexError, OverflowError) as fault:
        cause = getattr(fault, "strerror", None) or fault
        raise InputError(f"it cannot be read as {kind} ({cause}). Copy it again.") from fault


def unpacked(stored: "xr.DataArray", missing: Sequence[float] = ()) -> "xr.DataArray":
    """In its own unit, with NaN for a fill value, a `missing` code or a value that is not valid.

    xarray alone would keep values that were never written, and those outside the valid range.
    """
    import xarray as xr

    attrs = stored.attrs
    unpack = functools.partial(_unpack, attrs=dict(attrs), missing=missing)
    values = xr.apply_ufunc(unpack, stored.variable, dask="parallelized", output_dtypes=[float])
    values.attrs = {name: attrs[name] for name in attrs if name not in PACKING + _LIMITS}
    return xr.DataArray(values, stored.coords, name=stored.name)


@np.errstate(invalid="ignore", over="ignore")
def _unpack(stored: np.ndarray, attrs: dict[str, Any], missing: Sequence[float]) -> np.ndarray:
    kind = stored.dtype
    lowest, highest = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    implied = "u" if _has_unsigned_range(kind, lowest, highest) else kind.kind
    sign = {"true": "u", "false": "i"}.get(str(attrs.get("_Unsigned")).lower(), implied)

    def as_read(numbers: Any) -> np.ndarray:
        """Through the stored type, which rounds a code as it rounded the values."""
        meant = f"{sign}{kind.itemsize}" if kind.kind in "iu" else kind
        return np.asarray(numbers).astype(kind, copy=False).astype(meant, copy=False)

    # Through their digits, as 0.1 in single precision is 0.10000000149.
    factor, offset = (
        float(str(np.ravel(attrs.get(name, default))[0]))
        for name, default in (("scale_factor", 1), ("add_offset", 0))
    )
    raw = as_read(stored)
    values = raw.astype(float) * factor + offset
    fills = attrs.get("_FillValue", _DEFAULT_FILLS.get(kind.name, []))
    is_missing = np.isin(values, missing) | (
        raw == as_read(_UNWRITTEN) if kind.kind == "f" else False
    )
    for code in np.hstack([fills, attrs.get("missing_value", []), missing]).astype(float):
        if kind.kind == "f" or code in (as_read(code), np.array(code).astype(kind)):
            is_missing |= raw == as_read(code)
    for limit, is_beyond in ((lowest, np.less), (highest, np.greater)):
        if limit is not None:
            # CF states limits as they are stored, but many packed files state them unpacked.
            is_unpacked = kind.kind in "iu" and np.asarray(limit).dtype.kind == "f"
            is_missing |= (
                is_beyond(values, limit) if is_unpacked else is_beyond(raw, as_read(limit))
            )
    return np.where(is_missing, np.nan, values)


def _has_unsigned_range(kind: np.dtype, lowest: Any, highest: Any) -> bool:
    """Before `_Unsigned`, a range such as 0 to 65534 said so. As shorts, that is 0 to -2."""
    if kind.kind != "i" or np.asarray(highest).dtype.kind not in "iu":
        return False
    largest = np.iinfo(kind).max
    if lowest is None:
        return largest < int(highest) <= 2 * largest + 1
    return lowest >= 0 and (highest < 0 or largest < int(highest) <= 2 * largest + 1)


def helpers_in(dataset: "xr.Dataset") -> set[str]:
    """The names of the variables that describe others, and hold no measurements."""
    names = set()
    for name, variable in dataset.variables.items():
        for key in ("bounds", "climatology", "coordinates"):
            names.update(str(variable.attrs.get(key, "")).split())
        if variable.attrs.keys() & {"cf_role", *RAGGED}:
            names.add(str(name))
    return names


def holds_minima(variable: "xr.DataArray") -> bool:
    """By the last of its `cell_methods` over time, which is the last that was applied; or by name.

    So "time: minimum within days time: maximum over days" holds maxima, of daily minima.
    """
    text = re.sub(r"\(.*?\)", " ", str(variable.attrs.get("cell_methods", "")).lower())
    methods = [
        method
        for names, method in re.findall(r"((?:\w+ ?: *)+)(\w+)", text)
        if any("time" in name or name in ("t", "year", "years") for name in words(names))
    ]
    if methods and methods[-1] in ("minimum", "min", "maximum", "max"):
        return methods[-1].startswith("min")
    return names_minima(str(variable.name), str(variable.attrs.get("long_name", "")))


def quantity_in(variable: "xr.DataArray") -> Quantity | None:
    attrs = variable.attrs
    names = (str(attrs.get(key, "")) for key in ("standard_name", "long_name"))
    unit = str(attrs.get("units", ""))
    # The names come first, as rain may be in m/s.
    return quantity_of(*names) or (
        "other" if unit == "K" else quantity_of(str(variable.name), unit)
    )
