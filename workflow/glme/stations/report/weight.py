"""The weight of each method's penalty, and what it changes."""

import pandas as pd

from glme.analysis.wording import method_label
from glme.numerics.estimators import CROSS_VALIDATED, ESTIMATORS
from glme.numerics.result import DESIGN_PERIOD
from glme.render.document import Paragraph, Section, Tabular
from glme.render.tables import Table
from glme.stations.report.wording import amount, in_unit
from glme.stations.station import Station

_BY_CROSS_VALIDATION = (
    "Each penalty's weight was chosen by cross-validation, from 0 (no penalty) to 8. One record "
    "says little about it, so the choice varies much by chance. On real years that the fit had not "
    "seen it did not help, and it does not change the posterior's design level."
)


def section(station: Station) -> Section:
    if (weight := station.settings.weight) == 1:
        return Section("weight", "", [])
    analysis, usual = station.analysis, station.approach.with_settings(weight=1.0)
    values = pd.DataFrame(
        {
            "method": method,
            "weight": fit.weight,
            "level": fit.return_level(DESIGN_PERIOD, analysis.at),
            "level_at_weight_1": analysis.refit(method, fit_with=usual.fit).return_level(
                DESIGN_PERIOD, analysis.at
            ),
            "status": fit.status,
        }
        for method, fit in analysis.fits.items()
        if ESTIMATORS[method].penalty and analysis.refit
    )
    cells = {
        "Method": values.method.map(method_label),
        "Weight": values.weight.map("{:g}".format),
        "100-year level": values.level.map(lambda level: amount(station, level, False)),
        "With weight 1": values.level_at_weight_1.map(lambda level: amount(station, level, False)),
    }
    note = in_unit(station, "Best estimates") + "."
    text = _BY_CROSS_VALIDATION
    if weight != CROSS_VALIDATED:
        text = f"Each penalty has the weight {weight:g}, as asked. The paper's is 1."
    table = Tabular("weight", Table(pd.DataFrame(cells), (note,)), values)
    return Section("weight", "The penalty's weight", [Paragraph(text), table])
