"""The table of a region's stations, and the cautions on each."""

import pandas as pd

from glme.common.phrases import NO_VALUE, fixed, significant
from glme.render.document import Facts, Section, Tabular
from glme.render.tables import Table
from glme.stations.regions.study import Study
from glme.stations.report.wording import BORROWED, percent

_COLUMNS = {
    "Years": "n",
    "Design level": "design",
    "Best estimate": "level",
    "95% interval": "upper",
    "Design alone": "design_alone",
    "Borrowed": "borrowed",
    "Index flood": "index_flood",
    "L-CV": "t",
    "L-skew": "t3",
    "D": "discordancy",
    "Cautions": "cautions",
}


def amount(level: float) -> str:
    return significant(level, 4 if level >= 100 else 3)


def section(study: Study) -> Section:
    sites = study.table
    keys = sites[list(_COLUMNS.values())].astype(float).set_axis(list(_COLUMNS), axis=1)
    cells = keys.map(amount).assign(
        **{name: keys[name].map(lambda value: fixed(value, 0)) for name in ("Years", "Cautions")},
        **{name: keys[name].map(lambda value: fixed(value, 2)) for name in ("L-CV", "L-skew", "D")},
        Borrowed=keys.Borrowed.map(percent),
    )
    limits = sites.lower.map(amount) + " to " + sites.upper.map(amount)
    cells["95% interval"] = limits.where(sites.lower.notna(), NO_VALUE)
    unit = f"in {study.unit}" if study.unit else "in the unit of the files"
    notes = (
        f"Levels are for 100 years, {unit}. Size a structure from the design level, which has a 1% "
        "chance of being exceeded in a year, with the uncertainty of the fit included. Design "
        "alone is that level without the region.",
        BORROWED,
        "Index flood is the station's mean times the growth curve, and D its discordancy.",
    )
    table = Table(
        pd.concat([sites.station.rename("Station"), cells], axis=1),
        notes,
        links=tuple(study.reports.get(name, "") for name in study.sites.index),
        sort_keys=keys,
    )
    return Section("stations", "Stations", [Tabular("stations", table, sites)])


def cautions(study: Study) -> Section:
    facts = [(name, " ".join(texts)) for name, texts in study.own_cautions.items() if texts]
    return Section("cautions", "Cautions by station", [Facts(facts)] if facts else [])
