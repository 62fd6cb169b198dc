"""The penalties on the shape, from frames of `method, xi_lme, xi, density`."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glme.analysis.plots import line_styles
from glme.analysis.wording import SHAPE_AXIS
from glme.common.phrases import signed
from glme.numerics.estimators import ESTIMATORS
from glme.render.style import GREY, WIDE, add_legend, new_figure, styled

_PENALTY_AXIS = "Penalty p(ξ) (no unit)"


@styled
def penalty_plot(curves: pd.DataFrame) -> Figure:
    """Penalties on one pair of axes, with each choice's number on its peak."""
    figure, (axes,) = new_figure()
    styles = line_styles(curves.method)
    _draw(axes, curves, styles)
    for xi_lme in curves.xi_lme.dropna().unique():
        _mark_lme(axes, xi_lme, label=_lme_label(xi_lme))
    for method, curve in curves.groupby("method"):
        if not (choice := ESTIMATORS[method].choice):
            continue
        peak = curve.loc[curve.density.idxmax()]
        ring = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": styles[method]["color"]}
        axes.text(peak.xi, peak.density, str(choice), size=7, ha="center", va="center", bbox=ring)
    axes.set(xlabel=SHAPE_AXIS, ylabel=_PENALTY_AXIS, xlim=(curves.xi.min(), curves.xi.max()))
    axes.set_ylim(0, 1.08 * curves.density.max())
    add_legend(figure, axes, most_columns=3)
    return figure


@styled
def beta_penalty_plot(curves: pd.DataFrame) -> Figure:
    """A column for each L-moment shape, and a row for each three choices, which share their p."""
    methods, shapes = list(curves.method.unique()), curves.xi_lme.unique()
    triples = [methods[start : start + 3] for start in range(0, len(methods), 3)]
    figure, panels = new_figure(
        WIDE, 4.8, len(triples), len(shapes), top=0.3, sharey=True, sharex="col", wspace=0.1
    )
    # From the weakest choice to the strongest, in each row.
    lines = list(line_styles(["lme", "glme.n.c1", "glme.b.c1"]).values())
    for position, axes in enumerate(panels):
        row, column = divmod(position, len(shapes))
        shown = curves[curves.method.isin(triples[row]) & (curves.xi_lme == shapes[column])]
        _draw(axes, shown, dict(zip(triples[row], lines, strict=False)))
        _mark_lme(axes, shapes[column])
        support = shown.xi[shown.density > 0]
        axes.set_xlim(support.min() - 0.02, support.max() + 0.02)
        axes.set_title(_lme_label(shapes[column]))
        if column == 0:
            axes.set_ylabel(_PENALTY_AXIS)
        labels = [f"Choice {ESTIMATORS[method].choice}" for method in triples[row]]
        axes.legend(labels, loc="upper right", handlelength=1.9, borderaxespad=0, fontsize=7)
    panels[0].set_ylim(0, 1.05 * curves.density.max())
    figure.supxlabel(SHAPE_AXIS, x=0.54, fontsize="medium")
    return figure


def _draw(axes: Axes, curves: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> None:
    for method, curve in curves.groupby("method", sort=False):
        family, choice = ESTIMATORS[method].family, ESTIMATORS[method].choice
        label = f"{family.capitalize()}, choice {choice}" if choice else family
        axes.plot(curve.xi, curve.density, label=label, **styles[method])


def _mark_lme(axes: Axes, xi_lme: float, label: str | None = None) -> None:
    axes.axvline(xi_lme, color=GREY, linewidth=0.7, linestyle=(0, (4, 3)), label=label)


def _lme_label(xi_lme: float) -> str:
    return "L-moment shape " + signed(f"{xi_lme:g}")
