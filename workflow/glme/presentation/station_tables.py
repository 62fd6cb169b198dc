"""A station's tables, from its frame of fits."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from glme.presentation.tables import Table, fits_table
from glme.presentation.wording import NO_VALUE

if TYPE_CHECKING:
    from glme.studies.station import Station

_ABOUT_LEVELS = ("status", "unit", "levels_at")


def level_columns(station: "Station", fits: pd.DataFrame) -> pd.DataFrame:
    """The levels of the station's periods with their limits, the leading estimator first."""
    wanted = [
        f"r{period:.12g}{end}" for end in ("", "_lower", "_upper") for period in station.periods
    ]
    ordered = fits.sort_values("leads", ascending=False, kind="stable")
    return ordered[["method", *(column for column in wanted if column in fits), *_ABOUT_LEVELS]]


def parameter_columns(fits: pd.DataFrame) -> pd.DataFrame:
    return fits[["method", *fits.filter(regex=r"^(mu|sigma)\d*$|^xi$"), "status", "xi_sign"]]


def levels_table(station: "Station", fits: pd.DataFrame) -> Table:
    table = fits_table(level_columns(station, fits), station.unit, station.meanings)
    cells = table.cells.set_axis(
        ["Method", *(f"{period:.12g}" for period in station.periods)], axis=1
    )

    subject = "Return levels" + (f" ({station.unit})" if station.unit else "")
    notes = [" ".join(filter(None, [subject, station.levels_at])) + "."]
    if station.answer and len(cells) > len(fits):
        notes.append(
            "The 95% limits come from the profile likelihood."
            if station.answer.method == "mle"
            else "The 95% limits come from simulation, and do not rest on the method's penalty."
        )
        if (cells.iloc[1:3] == NO_VALUE).any(axis=None):
            notes.append(f"{NO_VALUE}: the record gives no such limit.")
    if station.far_periods:
        notes.append(
            f"Periods of {station.far_periods[0]:.12g} years and more are far beyond this record "
            f"of {len(station.record.values)}: their levels are extrapolations."
        )
    # The first note names the columns, which are headed otherwise here. The rest explain flags.
    notes += table.notes[1:]
    groups = (("", 1), ("Return period (years)", len(station.periods)))
    return replace(table, cells=cells, notes=tuple(notes), groups=groups)


def parameters_table(station: "Station", fits: pd.DataFrame) -> Table:
    return fits_table(parameter_columns(fits), station.unit, station.meanings)
