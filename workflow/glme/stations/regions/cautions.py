"""Every reason to doubt a region's levels, and those of one of its stations."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

import glme
from glme.analysis.series import SIGNIFICANCE, choose_model
from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.numerics.distributions.families import FOR_REGIONS
from glme.numerics.regions.hosking_wallis import ACCEPTABLE_Z
from glme.numerics.trend_test import TrendTest
from glme.records.wording import count
from glme.station_names import some
from glme.stations.approach import Approach
from glme.stations.cautions import flag_meanings
from glme.stations.gauge import Gauge
from glme.stations.regions.share import why_alone

if TYPE_CHECKING:
    from glme.stations.regions.study import Study

_MUCH_LOWER = 0.8  # of the level alone
_OTHER_UNIT = 5  # times the median station's rainfall
_OF_REPORTS = ("at", "eta", "weight", "slopes")


def of_region(study: "Study") -> Iterator[str]:
    """What bears on the level of every station that borrows."""
    if study.quantity == "other":
        yield (
            "The values seem to be neither flow nor rain. A region compares each station's spread "
            "with its mean, which makes sense only for amounts that start from a true zero. For "
            "water levels or temperatures, use each station alone."
        )
    trend = _common_trend(study)
    if trend.p < SIGNIFICANCE:
        yield (
            f"Taken together, the region's maxima {'rise' if trend.tau > 0 else 'fall'} through "
            "the years (Mann-Kendall test at 5%). The regional levels ignore that: they hold for "
            "the years on record, on average."
        )
    fits = study.region.goodness_of_fit
    if fits.z["gev"] < -ACCEPTABLE_Z:
        best = fits.z.abs().idxmin()
        remedy = f" Compare the growth curve of the {FOR_REGIONS[best].title}." * (best != "gev")
        yield (
            "The region's maxima have more L-kurtosis than the GEV expects, on which its design "
            f"levels rest. Those for long periods may be too low.{remedy}"
        )
    if len({study.gauges[name].record.year_start for name in study.pooled.index}) > 1:
        yield (
            "The stations' years start in different months, so one storm may fall in different "
            "years, and the intervals may be too narrow. Give the region one year_start."
        )


def of_station(study: "Study", name: str) -> Iterator[str]:
    """What the region shows of one station."""
    if name in study.faults:
        yield f"It is not pooled with its region. {study.faults[name]}"
        return
    site = study.sites.loc[name]
    if site.discordant:
        yield (
            f"The station is discordant (D = {site.discordancy:.1f}): its L-moment ratios stand "
            "apart from the others'. Check its data for errors."
            + " A short record can also do this by chance."
            * int(site.n < 2 * MIN_SIZE)
        )
    if site.design < _MUCH_LOWER * site.design_alone:
        yield (
            f"The region lowers the design level by {1 - site.design / site.design_alone:.0%}. If "
            "you know why this station should differ from the others, design from it alone."
        )
    if study.quantity == "rain":
        ratio = site["mean"] / study.typical_mean
        if not 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
            yield f"Its mean is {ratio:.2g} times that of the typical station. Check its unit."
    if study.unit and not study.gauges[name].unit:
        yield f"Its unit is not stated, though others of the region are in {study.unit}."


def in_brief(study: "Study", name: str) -> list[str]:
    """All that the region's page says of a station, which its report says at more length."""
    if name in study.faults:
        return [study.faults[name]]
    gauge, texts = study.gauges[name], flag_meanings(study.region.fits[name])
    texts += study.region.fits[name]._if_rough(study.periods, None)
    record, report = gauge.record, []
    if len(record.values) >= MIN_SIZE:
        if (p := glme.mann_kendall(record.values, record.years).p) < SIGNIFICANCE:
            texts.append("It has a trend (Mann-Kendall test at 5%), which these levels ignore.")
        report = _if_report_differs(gauge, p, study.prior.name)
    if name in study.unreported:
        report = [f"It has no report. {study.unreported[name]}"]
    return [*texts, *report, *of_station(study, name), *record.warnings]


def _if_report_differs(gauge: Gauge, trend_p: float, prior: str) -> list[str]:
    settings = gauge.settings
    try:
        (approach := Approach(gauge.record, settings)).check_model()
        subject = approach.subject
        model, _ = choose_model(settings.model, trend_p, True, [*settings.predictors], subject)
    except InputError as refusal:
        return [f"It has no report. {refusal}"]
    why = why_alone(model, gauge, prior)
    return [f"Its own report leads with another level, because {why}."] if why else []


def of_page(study: "Study") -> Iterator[str]:
    if lacking := list(study.sites.index[study.sites.design.isna()]):
        yield f"There is no regional level for {count(len(lacking), 'station')}: {some(lacking)}."
    given = study.settings.model_dump(exclude_defaults=True)
    if idle := [f"`{key}`" for key in _OF_REPORTS if key in given]:
        yield (
            f"These settings do not change the region's levels, but only its stations' own "
            f"reports: {', '.join(idle)}."
        )
    yield from study.cautions
    yield from study.warnings


def _common_trend(study: "Study") -> TrendTest:
    """Of the stations' mean rank in each year, so that a storm that many share counts once."""
    records = [study.gauges[name].record for name in study.pooled.index]
    ranks = pd.concat(
        (pd.Series(record.values, record.years).rank() - 0.5) / len(record.values)
        for record in records
    )
    by_year = ranks.groupby(level=0).mean()
    if by_year.nunique() == 1:
        return TrendTest(0.0, 1.0)
    return glme.mann_kendall(by_year.to_numpy(), by_year.index.to_numpy())
