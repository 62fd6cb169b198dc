"""NetCDF and Zarr by the CF conventions: packed and missing values, and time in any calendar."""

import functools
import importlib.util
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glme.errors import InputError
from glme.records.quantity import Quantity, quantity_of

if TYPE_CHECKING:
    import xarray as xr

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# Values and times stay as they are stored, for `unpacked` and `dates_of`.
AS_STORED: dict[str, Any] = {"decode_cf": False}
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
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
    sign = {"true": "u", "false": "i"}.get(str(attrs.get("_Unsigned")).lower(), kind.kind)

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
    lowest, highest = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    for limit, is_beyond in ((lowest, np.less), (highest, np.greater)):
        if limit is not None:
            # CF states limits as they are stored, but many packed files state them unpacked.
            is_unpacked = kind.kind in "iu" and np.asarray(limit).dtype.kind == "f"
            is_missing |= (
                is_beyond(values, limit) if is_unpacked else is_beyond(raw, as_read(limit))
            )
    return np.where(is_missing, np.nan, values)


def time_dimension(variable: "xr.DataArray") -> str | None:
    for name in map(str, variable.dims):
        attrs = variable[name].attrs
        is_marked = attrs.get("axis") == "T" or " since " in str(attrs.get("units"))
        if is_marked or name.lower() in ("time", "year", "years"):
            return name
    return None


def dates_of(dataset: "xr.Dataset", dim: str) -> np.ndarray:
    """The middle of each time step as a cftime date, or else whole years."""
    import cftime

    if dim not in dataset.variables:
        raise InputError(
            f"the dimension {dim!r} has no values, so the years are unknown. Add them."
        )
    time = dataset[dim]
    units, numbers = str(time.attrs.get("units", "")), unpacked(time).to_numpy()
    # A total is often dated at its end, which for 31 December is in the next year.
    if (bounds := time.attrs.get("bounds")) in dataset.variables:
        middles = unpacked(dataset[bounds]).to_numpy().reshape(len(numbers), -1).mean(axis=1)
        numbers = np.where(np.isnan(middles), numbers, middles)
    if not (len(numbers) and np.isfinite(numbers).all()):
        raise InputError(f"{dim!r} is empty, or has a missing time. Correct the file.")
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if counted := re.match(r"(year|month)s? since (\d{1,4})(?:-(\d\d?))?", units, re.IGNORECASE):
        months = np.floor(numbers * (12 if counted[1].lower() == "year" else 1)).astype(int)
        months += 12 * int(counted[2]) + int(counted[3] or 1) - 1
        return np.array(
            [cftime.datetime(m // 12, m % 12 + 1, 15, calendar=calendar) for m in months]
        )
    if " since " in units:
        return cftime.num2date(numbers, units, calendar)
    if numbers.min() > 10_000_000 and (not units or units.startswith("day as %Y%m%d")):
        days = [divmod(number, 1) for number in numbers]
        digits = [(int(day) // 10_000, int(day) // 100 % 100, int(day) % 100) for day, _ in days]
        starts = (cftime.datetime(y, m or 1, d or 1, calendar=calendar) for y, m, d in digits)
        return np.array([s + timedelta(part) for s, (_, part) in zip(starts, days, strict=True)])
    if numbers.min() < 0 or numbers.max() > 20_000 or (np.diff(np.sort(numbers)) % 1).any():
        raise InputError(
            f"{dim!r} holds neither years, nor times in units such as 'days since 1950-01-01'. "
            "Give it such units."
        )
    return numbers.astype(int)


def quantity_in(variable: "xr.DataArray") -> Quantity | None:
    attrs = variable.attrs
    names = (str(attrs.get(key, "")) for key in ("standard_name", "long_name"))
    unit = str(attrs.get("units", ""))
    # The names come first, as rain may be in m/s.
    return quantity_of(*names) or (
        "other" if unit == "K" else quantity_of(str(variable.name), unit)
    )
