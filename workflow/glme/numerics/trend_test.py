"""The Mann-Kendall test for a monotonic trend."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.compiler import Integers


class TrendTest(NamedTuple):
    tau: float
    p: float


def _falling_pairs(ranks: Integers) -> int:
    """How many pairs have the earlier value strictly above the later one.

    `scipy.stats` counts them too, but importing it would take a third of `glme fit`'s time.
    """
    if len(ranks) <= 256:
        return int(np.triu(ranks[:, None] > ranks).sum())
    early, late = np.array_split(ranks, 2)
    across = np.searchsorted(np.sort(late), early).sum()
    return int(across) + _falling_pairs(early) + _falling_pairs(late)


def mann_kendall(x: ArrayLike, time: ArrayLike | None = None) -> TrendTest:
    """Kendall's tau-b of `x` against time (by default, its order), and the two-sided p-value.

    The p-value takes `(|S| - 1) / sd(S)` as normal, where `S` is the number of rising pairs less
    that of falling pairs, and its variance is corrected for ties (Kendall, 1975).

    >>> tau, p = mann_kendall([1, 3, 2, 4, 6, 5, 7, 9, 8, 10])
    >>> round(tau, 3), round(p, 5)
    (0.867, 0.00068)
    """
    values = checks.sample(x)
    n = len(values)
    if time is not None:
        years = checks.series(time, "time", n)
        if len(np.unique(years)) < n:
            raise InputError("The trend test needs one value a year, but time has repeats.")
        values = values[np.argsort(years)]

    _, ranks, counts = np.unique(values, return_inverse=True, return_counts=True)
    ties = counts.astype(float)
    pairs = n * (n - 1) / 2
    untied = pairs - (ties * (ties - 1)).sum() / 2
    score = untied - 2 * _falling_pairs(ranks)
    variance = (n * (n - 1) * (2 * n + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    p = math.erfc(max(abs(score) - 1, 0) / math.sqrt(2 * variance))
    return TrendTest(float(score / math.sqrt(pairs * untied)), p)
