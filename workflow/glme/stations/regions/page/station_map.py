"""The map of design levels, where the table of sites gives coordinates."""

from functools import partial

from glme.common.phrases import count
from glme.render.document import Plot, Section
from glme.stations.regions.study import Study

_AXES = (["longitude", "latitude"], ["x", "y"])


def section(study: Study) -> Section:
    from glme.stations.regions.plots import level_map

    for axes in _AXES:
        values = study.table.reindex(columns=["station", *axes, "design"]).dropna()
        if len(values):
            caption = "The 100-year design level of each station."
            if lacking := len(study.table) - len(values):
                caption += (
                    f" Not shown, for want of coordinates or a level: {count(lacking, 'station')}."
                )
            plot = Plot("map", caption, values, partial(level_map, unit=study.unit))
            return Section("map", "Map", [plot])
    return Section("map", "", [])
