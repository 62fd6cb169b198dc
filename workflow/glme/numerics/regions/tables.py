"""A caller's tables of maxima and of sites, as a record for each station."""

from collections.abc import Collection, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glme.common.errors import InputError
from glme.common.station_names import same_station_note, some, spellings, station_key
from glme.numerics import status
from glme.numerics.regions.ratios import FEWEST_YEARS
from glme.numerics.regions.sampling import Maxima

COLUMNS = ("station", "year", "value")


class Entry(NamedTuple):
    """A station. If it cannot be pooled, `fault` says why, and `flags` is its fit's status."""

    record: Maxima
    missing: int
    fault: str = ""
    flags: int = status.OK


def split_stations(table: Any) -> tuple[dict[Hashable, Entry], list[str]]:
    """The stations in order of appearance, and notes on what was merged or left out."""
    frame = _frame(table, "The table")
    if lacking := [name for name in COLUMNS if name not in frame]:
        raise InputError(
            f"The table has no column {lacking[0]!r}. It needs a row for each station and year, "
            f"with the columns {', '.join(COLUMNS)}. If stations are side by side, give "
            "table.melt('year', var_name='station')."
        )
    if frame.year.dtype.kind in "mM":
        raise InputError("The column 'year' holds dates. Give whole years, as with .dt.year.")
    if (nameless := frame.station.isna() | (frame.station.astype(str).str.strip() == "")).any():
        raise InputError(
            f"The row at position {nameless.argmax()} has no station ({nameless.sum()} in all). "
            "Name the station in every row."
        )
    refuse_mixtures(frame)
    names = spellings(frame.station.unique().tolist())
    notes = [same_station_note(group) for group in names.values() if group[1:]]
    places = {name: place for place, group in enumerate(names.values()) for name in group}
    rows = frame.groupby(frame.station.astype(object).map(places).to_numpy()).indices
    years, values = (
        pd.to_numeric(frame[name], errors="coerce").to_numpy(float, na_value=np.nan)
        for name in COLUMNS[1:]
    )
    is_given = frame.value.notna().to_numpy()
    entries = {}
    for place, name in enumerate(names):
        given = rows[place][is_given[rows[place]]]
        pairs = np.unique(np.column_stack([years[given], values[given]]), axis=0)
        if repeats := len(given) - len(pairs):
            notes.append(f"Rows of {name} that repeat another count once: {repeats}.")
        record = Maxima(*np.ascontiguousarray(pairs.T))
        entries[name] = Entry(record, len(rows[place]) - len(given), *next(_faults(*record), ()))
    if below := [name for name, e in entries.items() if not e.fault and e.record.values.min() < 0]:
        notes.append(f"Values below 0 were pooled. Check that they are no codes: {some(below)}.")
    if gaps := sum(entry.missing for entry in entries.values()):
        notes.append(f"Rows with no value are gaps, which `sites.missing` counts: {gaps}.")
    return entries, notes


def refuse_mixtures(frame: pd.DataFrame) -> None:
    for column in frame.filter(["unit", "quantity"]):
        if len(kinds := list(spellings(frame[column].dropna()))) > 1:
            raise InputError(
                f"The column {column!r} mixes {' and '.join(map(repr, kinds))}. A region holds one "
                "quantity in one unit. Convert the values, or make a region of each."
            )


def _faults(years: np.ndarray, values: np.ndarray) -> Iterator[tuple[str, int]]:
    if (bad := ~np.isfinite(values)).any():
        yield f"Its value for {years[bad][0]:g} is no finite number.", status.NOT_FINITE
    if not np.isfinite(years).all() or (years % 1).any():
        yield "A value has no year, or one that is no whole number.", status.NOT_POOLED
    if len(twice := years[1:][np.diff(years) == 0]):
        yield (
            f"It has different values for {twice[0]:g}. Give one maximum a year.",
            status.NOT_POOLED,
        )
    if len(values) < FEWEST_YEARS:
        yield f"It needs {FEWEST_YEARS} years to borrow, and has {len(values)}.", status.NOT_POOLED
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        yield f"All its values are {values[0]:g}.", status.CONSTANT
    if np.mean(values == 0) > 0.5:
        yield "Over half of its values are 0.", status.MOSTLY_ZERO | status.NOT_POOLED
    if values.min() <= -values.mean() or values.mean() <= 0:
        where = f"Its value for {years[values.argmin()]:g} is far below 0"
        yield f"{where}, but a region compares amounts that start from 0.", status.NOT_POOLED


def attributes_of(sites: Any, stations: list[Hashable]) -> tuple[pd.DataFrame, list[str]]:
    """The table of sites with a row for each of these stations, and notes on what did not match."""
    if sites is None:
        return pd.DataFrame(index=stations), []
    frame = _frame(sites, "`sites`")
    is_named = "station" in frame or not isinstance(frame.index, pd.RangeIndex)
    frame = frame.set_index("station") if "station" in frame else frame
    keys, wanted = frame.index.map(station_key), pd.Index(stations).map(station_key)
    if not (is_named and keys.isin(wanted).any()):
        raise InputError(
            "The table of sites names none of the stations. Give it a column 'station' with names "
            f"such as {stations[0]!r}."
        )
    if keys.has_duplicates:
        twice = frame.index[keys.duplicated()][0]
        raise InputError(f"The table of sites has two rows for {twice!r}. Keep one.")
    unmatched = {
        "says nothing of": pd.Index(stations)[~wanted.isin(keys)],
        "has rows for stations with no record:": frame.index[~keys.isin(wanted)],
    }
    notes = [
        f"The table of sites {what} {some(list(names))}."
        for what, names in unmatched.items()
        if len(names)
    ]
    attributes = frame.set_axis(keys).reindex(wanted).set_axis(stations)
    refuse_mixtures(attributes)
    return attributes, notes


def renamed_apart(attributes: pd.DataFrame, ours: Collection[str]) -> pd.DataFrame:
    """An attribute that has the name of one of our columns gets `_given` after it.

    >>> list(renamed_apart(pd.DataFrame(columns=["n", "n_given", "area"]), ["n"]))
    ['n_given_given', 'n_given', 'area']
    """

    def free(name: str) -> str:
        return free(f"{name}_given") if name in ours or name in attributes else name

    return attributes.rename(columns={name: free(name) for name in ours})


def _frame(table: Any, what: str) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame | pd.Series | dict | list):
        raise InputError(f"{what} must be a DataFrame, not {type(table).__name__}.")
    try:
        frame = pd.DataFrame(table)
        frame = frame.reset_index() if "station" in frame.index.names else frame
    except ValueError as fault:
        raise InputError(f"{what} is no table: {fault}.") from None
    frame = frame.rename(
        columns=lambda name: key if (key := station_key(name)) in COLUMNS else name
    )
    if frame.columns.has_duplicates:
        raise InputError(
            f"{what} has two columns {frame.columns[frame.columns.duplicated()][0]!r}."
        )
    return frame
