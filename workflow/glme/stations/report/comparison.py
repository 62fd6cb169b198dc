"""The table that sets a choice beside its alternatives, for the sections that have one."""

import math
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

import glme
from glme.analysis.series import has_posterior
from glme.analysis.wording import SIGN_NOTE
from glme.errors import InputError
from glme.numerics.result import DESIGN_PERIOD
from glme.render.document import Tabular
from glme.render.tables import Table
from glme.render.wording import fixed
from glme.stations.approach import Approach
from glme.stations.report.wording import amount, in_unit
from glme.stations.station import Station


def plain_fit(station: Station, method: str) -> glme.Fit | None:
    """The stationary GEV of the annual maxima alone, if they are enough for one."""
    with suppress(InputError):
        return glme.fit(station.record.values, method, prior=prior_for(station, method))
    return None


def refit(station: Station, approach: Approach, method: str) -> glme.Fit:
    return approach.fit(station.record.values, method, prior=prior_for(station, method))


def prior_for(station: Station, method: str) -> str:
    return station.prior.name if has_posterior(method) else "default"


def levels_of(fit: glme.Fit) -> dict[str, float]:
    """Its 100-year levels, which are NaN if it should not be used."""
    limits = math.nan, math.nan
    with suppress(InputError):  # The record may be too long to simulate.
        limits = fit.interval(DESIGN_PERIOD)
    return {
        "design": fit.design_level(DESIGN_PERIOD) if has_posterior(fit.method) else math.nan,
        "level": fit.return_level(DESIGN_PERIOD) if fit.usable else math.nan,
        "lower": limits[0],
        "upper": limits[1],
        "xi": fit.params.get("xi", math.nan),
    }


def side_by_side(station: Station, name: str, fits: Mapping[str, glme.Fit | None]) -> Tabular:
    """A row for each of the stationary `fits`, by its label."""
    values = pd.DataFrame(
        {"fit": label, "method": fit.method, **levels_of(fit), "status": fit.status}
        for label, fit in fits.items()
        if fit
    )
    shown = values[["design", "level", "lower", "upper"]].map(lambda v: amount(station, v, False))
    cells = {
        "Fit": values.fit,
        **({"Design level": shown.design} if values.design.notna().any() else {}),
        "Best estimate": shown.level,
        "95% interval": shown.lower + " to " + shown.upper,
        "ξ": values.xi.map(lambda xi: fixed(xi, 3)),
    }
    notes = [in_unit(station, "100-year levels") + ".", SIGN_NOTE]
    notes += [
        f"{row.fit}: no level, as its status is {row.status}."
        for row in values[values.level.isna()].itertuples()
    ]
    return Tabular(name, Table(pd.DataFrame(cells), tuple(notes)), values)
