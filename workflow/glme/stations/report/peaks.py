"""The peaks over a threshold, beside the annual maxima, and how the threshold moves the level."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from glme.analysis.wording import method_label
from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.render.document import Block, Links, Paragraph, Plot, Section
from glme.render.wording import plain
from glme.stations.report.comparison import levels_of, plain_fit, prior_for, side_by_side
from glme.stations.report.wording import amount
from glme.stations.station import Station

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The other thresholds give so many times the peaks of the chosen one.
_MULTIPLES = np.geomspace(1 / 4, 3, 10)
_CAPTION = (
    "The 100-year level against the threshold. Where the Pareto distribution holds, the level "
    "changes little, and its interval widens as the peaks get fewer. If the level drifts, raise "
    "the threshold to where it stops."
)


def section(station: Station) -> Section:
    if not station.approach.peaks:
        return Section("peaks", "", [])
    method = station.method
    fits = {
        "Peaks over the threshold": station.analysis.fits[method],
        "Annual maxima (GEV)": plain_fit(station, method),
    }
    sweep = _by_threshold(station)
    blocks: list[Block] = [
        Paragraph(_summary(station)),
        side_by_side(station, "peaks_or_maxima", fits),
        Paragraph(_stability(station, sweep)),
        Plot("thresholds", _CAPTION, sweep, partial(_draw, unit=station.unit)),
        Links({"The peaks (CSV)": "peaks.csv"}),
    ]
    return Section("peaks", "Peaks over a threshold", blocks)


def peaks_frame(station: Station) -> pd.DataFrame:
    assert station.approach.peaks
    return station.approach.peaks.values.rename_axis("date").reset_index(name="value")


def _summary(station: Station) -> str:
    assert station.approach.peaks
    model, settings = station.approach.peaks.model, station.settings
    threshold = f"{plain(model.threshold)} {station.unit or ''}".strip()
    if settings.events_per_year:
        threshold += f", the highest that gives {plain(settings.events_per_year)} peaks a year"
    clusters = "Every value above it counts as a peak."
    if settings.run:
        run = f"{settings.run:.3g} {'day' if settings.run == 1 else 'days'}"
        clusters = f"A cluster ends after {run} with no value above it, and gives one peak."
    text = (
        f"The threshold is {threshold}. {clusters} There are {model.peaks} peaks in "
        f"{model.years:.1f} observed years, or {model.peaks / model.years:.2f} a year. Gaps are "
        "not counted as time, and a year that is too incomplete for an annual maximum still gives "
        "its peaks. Each level has its chance of being exceeded in a year, so it can be set beside "
        f"that of the annual maxima, as here by {method_label(station.method)}."
    )
    if step := station.approach.peaks.step:
        text += (
            f" The values are rounded to steps of {step:.3g}. So the threshold lies halfway "
            "between two steps, and equal peaks are spread over their step."
        )
    too_few = len(station.record.values) < MIN_SIZE
    return text + f" The annual maxima are under {MIN_SIZE}, too few for a GEV." * too_few


def _by_threshold(station: Station) -> pd.DataFrame:
    from glme.numerics.peaks.fitting import Peaks

    approach, method, run = station.approach, station.method, station.settings.run
    chosen, found = approach.peaks, {}
    assert chosen
    for count in _MULTIPLES * chosen.model.peaks:
        with suppress(InputError):  # Too few peaks, or more than any threshold gives.
            peaks = Peaks.of(approach.gauging, None, count / chosen.model.years, run)
            found[peaks.model.threshold] = peaks
    found[chosen.model.threshold] = chosen
    rows = []
    for threshold, peaks in sorted(found.items()):
        fit = peaks.fit(method, weight=approach.weight_of(method), prior=prior_for(station, method))
        row = {"threshold": threshold, "is_chosen": peaks is chosen, "peaks": fit.n}
        rows.append(row | {"method": method, **levels_of(fit), "status": fit.status})
    return pd.DataFrame(rows)


def _stability(station: Station, sweep: pd.DataFrame) -> str:
    if len(fitted := sweep.dropna(subset="level")) < 2:
        return "No other threshold gives a level to compare with."
    failed = len(sweep) - len(fitted)
    return (
        f"With thresholds from {plain(sweep.threshold.min())} to {plain(sweep.threshold.max())}, "
        f"the best estimate of the 100-year level runs from {amount(station, fitted.level.min())} "
        f"to {amount(station, fitted.level.max())}."
        + f" Of these {len(sweep)} thresholds, {failed} gave no usable fit."
        * bool(failed)
    )


def _draw(sweep: pd.DataFrame, unit: str | None) -> "Figure":
    from glme.stations.report.feature_plots import threshold_plot

    return threshold_plot(sweep, unit)
