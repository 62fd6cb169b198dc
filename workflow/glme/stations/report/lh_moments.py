"""The level by LH-moments of each order."""

from glme.analysis.wording import method_label
from glme.numerics.moments import HIGHEST_ETA
from glme.render.document import Paragraph, Section
from glme.stations.report.comparison import refit, side_by_side
from glme.stations.station import Station


def section(station: Station) -> Section:
    approach, eta = station.approach, station.settings.eta
    if not eta:
        return Section("lh_moments", "", [])
    method = next(filter(approach.eta_of, [station.method, *station.analysis.fits]))
    fits = {
        (f"Order {order}" if order else "L-moments") + " (asked for)" * (order == eta): refit(
            station, approach.with_settings(eta=order), method
        )
        for order in range(HIGHEST_ETA + 1)
    }
    text = (
        f"The LME and the GLMEs here use LH-moments of order {eta}, which give the larger "
        "values more say. That can help where the small values are of another kind. On real years "
        "that the fit had not seen it did not help, so the posterior does not use them. No trend "
        f"is fitted with them. By {method_label(method)}, the orders compare as follows."
    )
    blocks = Paragraph(text), side_by_side(station, "lh_moments", fits)
    return Section("lh_moments", "LH-moments", blocks)
