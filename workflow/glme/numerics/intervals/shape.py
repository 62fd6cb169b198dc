"""Profile curves of the shape."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from glme.numerics.kernels import encoding, penalty_terms
from glme.numerics.kernels.batch import fit_batch
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import OBJECTIVE, SHAPE
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.structure import Structure

COMPILED_POINTS, OTHER_POINTS = 100, 20
# The curve is drawn finely down to this many times the depth of the interval's cut.
FINE_DEPTH = 4


class Profile(NamedTuple):
    """The best log-likelihood at each shape, less its top, and the interval that it gives.

    For an L-moment fit the likelihood is the normal approximation, and slopes stay fixed. A
    penalty is included. A limit is NaN where the curve stays above the cut to the end. For a
    posterior, the curve is the log of the shape's density, and the interval the credible one.
    """

    shapes: Floats
    values: Floats
    lower: float
    upper: float


NO_PROFILE = Profile(np.empty(0), np.empty(0), math.nan, math.nan)


def cut_depth(level: float) -> float:
    """Half the chi-squared quantile with one degree of freedom: 1.92 at 95%."""
    return NormalDist().inv_cdf((1 + level) / 2) ** 2 / 2


def shape_profile(
    x: Floats, structure: Structure, table: Floats, xi: float, objective: float, level: float
) -> Profile:
    """The profile of a kernel's fit, given its encoded estimator and where it ended."""
    xi_lme = fit_batch(x[None], structure, encoding.LME)[0, 0, SHAPE]
    term = encoding.term_of(table[0], xi_lme)
    if term.lower >= term.upper:
        table, term = encoding.encode(table[0, encoding.BY_LIKELIHOOD]), penalty_terms.no_term()

    def heights(shapes: Floats) -> Floats:
        rows = table.repeat(len(shapes), axis=0)
        rows[:, encoding.HELD_SHAPE] = shapes
        held = fit_batch(x[None], structure, rows)[0]
        return np.where(held[:, SHAPE] == shapes, objective - held[:, OBJECTIVE], np.nan)

    return traced_profile(heights, term, xi, level, COMPILED_POINTS)


def traced_profile(
    heights: Callable[[Floats], Floats], term: Term, estimate: float, level: float, points: int
) -> Profile:
    """From its `heights` at so many `points` across the support, and twice as many near the top."""

    def trace(shapes: Floats) -> tuple[Floats, Floats]:
        shapes = np.unique(np.append(shapes, estimate).clip(*penalty_terms.search_limits(term)))
        values = heights(shapes)
        # A shape at which nothing fits has no point on the curve.
        return shapes[np.isfinite(values)], values[np.isfinite(values)]

    depth = cut_depth(level)
    step = (term.upper - term.lower) / points
    coarse = np.linspace(term.lower + step / 100, term.upper - step / 100, points + 1)
    shapes, values = trace(coarse)
    if not (values > -depth).any():
        return NO_PROFILE
    near = shapes[values > -FINE_DEPTH * depth]
    fine = np.linspace(max(near[0] - step, coarse[0]), min(near[-1] + step, coarse[-1]), 2 * points)
    shapes, values = trace(np.append(coarse[(coarse < fine[0]) | (coarse > fine[-1])], fine))

    inside = np.flatnonzero(values > -depth)

    def crossing(within: int, beyond: int) -> float:
        if not 0 <= beyond < len(shapes):
            return math.nan
        # The root of the drop is nearly linear in the shape.
        pair = [within, beyond]
        return float(np.interp(math.sqrt(depth), np.sqrt(np.abs(values[pair])), shapes[pair]))

    lower, upper = crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)
    return Profile(shapes, values, lower, upper)
