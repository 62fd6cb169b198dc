"""What a region gives to one of its stations."""

from dataclasses import dataclass, replace

import pandas as pd

import glme
from glme.analysis.series import UNTESTED, Analysis, choose_model
from glme.numerics.result import DESIGN_PERIOD
from glme.records import Record
from glme.stations.gauge import Gauge
from glme.stations.recommendation import LEADER, REGIONAL_LEADER


@dataclass(frozen=True)
class Share:
    """`fit` is None if the station was not pooled. `levels` are its rows of `Region.levels`."""

    region: str
    stations: int
    prior: str
    fit: glme.Fit | None
    levels: pd.DataFrame
    cautions: tuple[str, ...]

    @property
    def at_design_period(self) -> pd.Series:
        return self.levels.set_index("period").loc[DESIGN_PERIOD]

    def as_analysis(self, record: Record) -> Analysis:
        """Of a record that is too short to be fitted alone, and so has no fit but the region's."""
        model, reason = choose_model("auto", UNTESTED.p, True, [], "")
        return Analysis(record.values, record.years, {}, UNTESTED, model, reason, {})

    def join(self, analysis: Analysis, gauge: Gauge) -> tuple[Analysis, list[str]]:
        """The analysis with the regional fit, if that suits the station's model; and cautions."""
        if self.fit is None:
            return analysis, list(self.cautions)
        if analysis.fits and (why := why_alone(analysis.model, gauge, self.prior)):
            return analysis, [f"This station borrows nothing from its region, because {why}."]
        fits = {**analysis.fits, REGIONAL_LEADER: self.fit}
        return replace(analysis, fits=fits), list(self.cautions)


def why_alone(model: str, gauge: Gauge, regional_prior: str) -> str:
    """Why a station's report does not lead with the regional fit; empty if it does."""
    settings = gauge.settings
    if settings.has_own_model:
        return "its settings ask for another distribution, peaks, or historic or censored floods"
    if model != "stationary":
        remedy = ". To borrow all the same, set its model to stationary"
        return f"its model changes, and the region's does not{remedy}"
    if settings.methods and LEADER not in settings.methods:
        return f"{LEADER} is not among its methods"
    return "its prior is not the region's" if gauge.prior.name != regional_prior else ""
