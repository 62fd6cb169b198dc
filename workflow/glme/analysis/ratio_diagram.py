"""The L-moment ratio diagram, of one record or of a region's stations."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glme.numerics.distributions.families import THREE_PARAMETER
from glme.render.style import GREY, LINES, WIDE, add_legend, new_figure, styled

_SKEWS = np.linspace(-0.9, 0.9, 181)
_COLOURS = ("blue", "black", "green", "purple", "orange")
MARK: Any = {"color": LINES["red"]["color"], "marker": "P", "edgecolors": "white", "zorder": 3}


@functools.cache
def _kurtoses() -> list[np.ndarray]:
    return [each.lmoments(*each.from_lmoments(0.0, 1.0, _SKEWS))[3] for each in THREE_PARAMETER]


def draw_families(axes: Axes, skews: pd.Series) -> None:
    """Each three-parameter family's curve, as far as these L-skewnesses reach."""
    shown = (min(skews.min(), 0) - 0.03 < _SKEWS) & (max(skews.max(), 0.4) + 0.03 > _SKEWS)
    for family, kurtoses, colour in zip(THREE_PARAMETER, _kurtoses(), _COLOURS, strict=True):
        label = family.title[0].upper() + family.title[1:]
        style: Any = LINES[colour] | {"linewidth": 1.1, "marker": ""}
        axes.plot(_SKEWS[shown], kurtoses[shown], label=label, **style)
    axes.set(xlabel="L-skewness", ylabel="L-kurtosis")


@styled
def record_diagram(points: pd.DataFrame) -> Figure:
    """The first of the `points` is the record, and the others are simulated."""
    figure, (axes,) = new_figure(WIDE, 3.9, top=0.35, stencil="ratios")
    draw_families(axes, points.t3)
    label = "Simulated GEV records"
    axes.scatter(points.t3[1:], points.t4[1:], 7, GREY, alpha=0.35, linewidths=0, label=label)
    axes.scatter(points.t3[:1], points.t4[:1], 130, label="This record", **MARK)
    add_legend(figure, axes)
    return figure
