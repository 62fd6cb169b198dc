"""The simulation's errors against the true shape."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glme.analysis.plots import line_styles
from glme.analysis.wording import SHAPE_AXIS, method_label
from glme.common.phrases import scientific
from glme.numerics.estimators import ESTIMATORS
from glme.paper.simulation import level_name, quick_note
from glme.render.style import GREY, WIDE, add_legend, new_figure, styled

_MEASURES = {"bias": "Bias", "se": "Standard error", "rmse": "RMSE"}
# The paper's figures stop here, though its simulation goes on.
_LARGEST_SHAPE = 0.2


def plotted_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """The part of a simulation that the paper draws: the smallest samples, and shapes to 0.2."""
    smallest = cells[cells.n == cells.n.min()]
    drawn = smallest[smallest.xi <= _LARGEST_SHAPE]
    return smallest if drawn.empty else drawn


@styled
def simulation_plot(cells: pd.DataFrame) -> Figure:
    """Bias, standard error and RMSE for one sample size."""
    figure, panels = new_figure(WIDE, 3.3, columns=3, top=0.8, wspace=0.28)
    for letter, axes, (measure, title) in zip("abc", panels, _MEASURES.items(), strict=True):
        _draw(axes, cells.sort_values("xi", kind="stable"), measure)
        axes.set_title(f"({letter}) {title}")
    panels[0].set_ylabel(f"Error of the {level_name(cells)}\n(unit of the samples)")
    figure.supxlabel(SHAPE_AXIS, x=0.54, fontsize="medium")
    design = quick_note(cells) or f"{cells.trials.max():,} trials for each shape."
    figure.text(
        0.5,
        0.875,
        f"Samples of {cells.n.iloc[0]}. {design}",
        ha="center",
        fontweight="bold" if quick_note(cells) else "normal",
    )
    add_legend(figure, panels[0])
    return figure


def _draw(axes: Axes, cells: pd.DataFrame, measure: str) -> None:
    low, high = _limits(cells, measure)
    styles = line_styles(cells.method, markers=True)
    beyond = cells[(cells[measure] > high) | (cells[measure] < low)]
    for method, curve in cells.groupby("method", sort=False):
        values = curve[measure].mask(curve.index.isin(beyond.index))
        axes.plot(curve.xi, values, label=method_label(method), linewidth=1.1, **styles[method])
    for method, xi, value in beyond[["method", "xi", measure]].itertuples(index=False):
        edge, marker = (high, "^") if value > high else (low, "v")
        axes.plot(
            xi, edge, marker=marker, markersize=4, color=styles[method]["color"], clip_on=False
        )
    if not beyond.empty:
        worst = beyond.loc[beyond[measure].abs().idxmax()]
        size = abs(worst[measure])
        text = f"{size:,.0f}" if size < 1e5 or np.isinf(size) else scientific(size, 2)
        axes.text(
            1,
            0.96,
            f"{method_label(worst.method)} reaches {text}",
            transform=axes.transAxes,
            ha="right",
            va="top",
            fontsize=7.5,
        )
    if measure == "bias":
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
    axes.set_ylim(low, high)
    axes.grid(axis="y")


def _limits(cells: pd.DataFrame, measure: str) -> tuple[float, float]:
    """Room for every L-moment curve, and for the MLE's as far as that does not flatten them."""
    values = cells[measure][np.isfinite(cells[measure])]
    steady = values[cells.method.map(lambda method: not ESTIMATORS[method].by_likelihood)]
    if steady.empty:
        steady = values
    low, high = np.min([0, *steady]), np.max([0, *steady])
    span = high - low or 1.0
    lowest, highest = np.min([0, *values]), np.max([0, *values])
    low = lowest if lowest >= low - 0.8 * span else low - 0.5 * span
    high = highest if highest <= high + 0.8 * span else high + 0.5 * span
    return low - (0.05 * span if low else 0), high + 0.05 * span
