"""The intensity-duration-frequency curves, beside each duration's own fit."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from glme.analysis.wording import SIGN_NOTE
from glme.common.phrases import significant
from glme.numerics.result import DESIGN_PERIOD
from glme.records.durations.maxima import FIXED_READINGS
from glme.render.document import Block, Links, Paragraph, Plot, Section, Tabular
from glme.render.tables import Table
from glme.stations.idf import Curves
from glme.stations.report.wording import far_periods_note, in_unit
from glme.stations.station import Station

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED_PERIODS = (2, 10, DESIGN_PERIOD)


def section(station: Station) -> Section:
    if not ((curves := station.curves) and curves.fit):
        return Section("durations", "", [])
    caption = (
        "The curves, with the 95% interval of the 100-year one. Grey points are the annual maxima, "
        "and each marker is the level of one duration fitted alone."
    )
    draw = partial(_draw, label=_labels(station)["flow" if curves.are_flows else "intensity"])
    blocks: list[Block] = [
        Paragraph(_summary(station, curves)),
        Plot("idf_curves", caption, _plotted(curves), draw),
        _levels(station, curves),
        Paragraph(
            "These are best estimates, which real years exceed more often than their periods say. "
            "The design level of a duration alone allows for that, but such levels need not rise "
            "smoothly with the duration. Where it is the higher, it is the safer choice."
        ),
        _beside_separate_fits(station, curves),
    ]
    if not curves.are_flows and curves.hours[-1] >= 24:
        corrections = station.settings.corrections.items()
        done = ", ".join(f"{duration} by {factor:g}" for duration, factor in corrections)
        said = f"As asked, these are corrected: {done}." if done else "None is made here."
        blocks += [Paragraph(f"{FIXED_READINGS} {said}")]
    blocks += [Links({"The maxima of all durations (CSV)": "durations.csv"})]
    return Section("durations", "Intensity, duration and frequency", blocks)


def _labels(station: Station) -> dict[str, tuple[str, str | None]]:
    unit = station.unit
    return {
        "depth": ("Depth", unit),
        "intensity": ("Intensity", f"{unit}/h" if unit else "per hour"),
        "flow": ("Mean flow" if station.quantity != "other" else "Mean", unit),
    }


def _summary(station: Station, curves: Curves) -> str:
    assert curves.fit
    mu_tilde, sigma0, xi, theta, eta = (significant(v, 3) for v in curves.fit.params.values())
    held = " (two durations cannot give the offset)" * (len(curves.hours) == 2)
    changes = station.analysis.model != "stationary" or station.inputs.basis(station.method)
    return (
        f"All {len(curves.hours)} durations are fitted together by likelihood, so that the curves "
        f"never cross. The mean over d hours is a GEV with the scale {sigma0} / (d + {theta})^{eta}"
        f"{held}, a location of {mu_tilde} times that scale, and the shape {xi}. {SIGN_NOTE}"
        + " Unlike the levels above, the curves are of a plain GEV with no trend."
        * bool(changes)
    )


def _rounded(values: pd.Series) -> pd.Series:
    return values.map(lambda value: significant(value, 3))


def _levels(station: Station, curves: Curves) -> Tabular:
    values = curves.levels(station.periods).assign(unit=station.unit or "")
    if not curves.are_flows:
        values["intensity_unit"] = _labels(station)["intensity"][1]
    parts = []
    for name, (label, unit) in _labels(station).items():
        if name in values:
            cells = _rounded(values[name]).to_numpy().reshape(len(curves.hours), -1)
            part = pd.DataFrame(cells, columns=[f"{period:.12g}" for period in station.periods])
            heading = f"{label} ({unit})" if unit else label
            part.insert(0, "Level", [f"{heading}, {duration}" for duration in curves.maxima])
            parts.append(part)
    notes = "The CSV file gives each level's 95% limits.", far_periods_note(station)
    groups = ("", 1), ("Return period (years)", len(station.periods))
    breaks = (len(curves.hours),) * (len(parts) - 1)
    table = Table(pd.concat(parts), tuple(filter(None, notes)), breaks, groups=groups)
    return Tabular("idf", table, values)


def _beside_separate_fits(station: Station, curves: Curves) -> Tabular:
    values = curves.beside_separate_fits
    cells = {
        "Duration": values.duration,
        "Years": values.years.astype(str),
        "Largest": _rounded(values.largest),
        "Together": _rounded(values.joint),
        "95% interval": _rounded(values.lower) + " to " + _rounded(values.upper),
        "Alone": _rounded(values.alone),
        "Design level alone": _rounded(values.design_alone),
    }
    how = "resample whole years"
    if curves.fit and curves.fit._is_profiled:
        how = "are from the profile likelihood, in which each year counts once"
    notes = [
        in_unit(station, "100-year levels") + ".",
        f"The intervals {how}, as one storm often gives several of a year's maxima.",
    ]
    notes += [
        f"{row.duration} has no level alone, as its status is {row.alone_status}."
        for row in values[values.alone.isna()].itertuples()
    ]
    return Tabular("idf_separate", Table(pd.DataFrame(cells), tuple(notes)), values)


def _plotted(curves: Curves) -> pd.DataFrame:
    """Means over each duration: on the `curve`, fitted `alone`, and `observed`."""
    fit = curves.fit
    assert fit

    def per_hour(hours: np.ndarray) -> np.ndarray:
        """What turns a level into a mean."""
        return np.ones_like(hours) if curves.are_flows else hours

    hours = np.geomspace(curves.hours[0], curves.hours[-1], 30)
    between = [*curves.maxima.columns[:1], *pd.to_timedelta(hours[1:-1], "h")]
    between += [curves.maxima.columns[-1]]
    parts = []
    for period in _PLOTTED_PERIODS:
        line = {"kind": "curve", "hours": hours, "mean": fit.intensity(period, between)}
        if period == DESIGN_PERIOD:
            lower, upper = np.array(fit.interval(period, between)) / per_hour(hours)
            line |= {"lower": lower, "upper": upper}
        depths = [f.return_level(period) if f.usable else np.nan for f in fit.separate.values()]
        alone = {"kind": "alone", "duration": curves.maxima.columns, "hours": curves.hours}
        parts += [line | {"period": period}]
        parts += [alone | {"period": period, "mean": depths / per_hour(curves.hours)}]
    for span, (_, column) in zip(curves.hours, curves.maxima.items(), strict=True):
        means = column.dropna().to_numpy() / per_hour(span)
        parts += [{"kind": "observed", "hours": span, "mean": means}]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def _draw(values: pd.DataFrame, label: tuple[str, str | None]) -> "Figure":
    from glme.stations.report.feature_plots import idf_plot

    return idf_plot(values, *label)
