"""The penalties' table and curves, which need no data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from glme.common.errors import InputError
from glme.numerics.estimators import BETA_CHOICES, ESTIMATORS
from glme.numerics.penalties import AdaptiveBetaPenalty, FixedPenalty

_SHAPES = np.arange(-399, 201) / 400


def penalty_choices(lme_shapes: Sequence[float]) -> pd.DataFrame:
    """Each beta choice's hyperparameters, and the `q` that it takes at each L-moment shape."""
    rows = []
    for method in BETA_CHOICES:
        penalty = ESTIMATORS[method].penalty
        assert isinstance(penalty, AdaptiveBetaPenalty)
        rows.append(
            {"method": method, "p": penalty.p, "c1": penalty.c1, "c2": penalty.c2}
            | {f"q({shape:g})": penalty.given(shape).q for shape in lme_shapes}
        )
    return pd.DataFrame(rows)


def penalty_curves(methods: Sequence[str], lme_shapes: Sequence[float] = ()) -> pd.DataFrame:
    """`p(xi)` on a grid. A data-adaptive penalty has one curve for each L-moment shape."""
    curves = []
    for method in methods:
        for xi_lme, penalty in _fixed_penalties(method, lme_shapes):
            curve = {"xi_lme": xi_lme, "xi": _SHAPES, "density": penalty.density(_SHAPES)}
            curves.append(pd.DataFrame({"method": method} | curve))
    return pd.concat(curves, ignore_index=True)


def _fixed_penalties(method: str, lme_shapes: Sequence[float]) -> list[tuple[float, FixedPenalty]]:
    penalty = ESTIMATORS[method].penalty
    if isinstance(penalty, FixedPenalty):
        return [(np.nan, penalty)]
    if not isinstance(penalty, AdaptiveBetaPenalty):
        raise InputError(f"{method!r} has no penalty to draw.")
    if not lme_shapes:
        raise InputError(f"The penalty of {method!r} depends on the L-moment shape. Give one.")
    return [(shape, penalty.given(shape)) for shape in lme_shapes]
