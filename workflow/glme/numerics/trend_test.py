"""The Mann-Kendall test for a monotonic trend, and Sen's slope."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glme.common.errors import InputError
from glme.numerics import checks
from glme.numerics.kernels.compiler import Floats, Integers

SIGNIFICANCE = 0.05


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


def _untied(values: Floats) -> tuple[float, float]:
    """How many ordered pairs, and ordered triples, are not all of one value."""
    n, ties = len(values), np.unique(values, return_counts=True)[1].astype(float)
    pairs = n * (n - 1) - (ties * (ties - 1)).sum()
    return float(pairs), float(n * (n - 1) * (n - 2) - (ties * (ties - 1) * (ties - 2)).sum())


def _variance(values: Floats, years: Floats) -> float:
    """Of Kendall's S when there is no trend, corrected for ties."""
    (value_pairs, value_triples), (year_pairs, year_triples) = _untied(values), _untied(years)
    n = len(values)
    variance = value_pairs * year_pairs / (2 * n * (n - 1))
    return variance + value_triples * year_triples / (9 * n * (n - 1) * (n - 2))


def mann_kendall(x: ArrayLike, time: ArrayLike | None = None) -> TrendTest:
    """Kendall's tau-b of `x` against time, and the two-sided p-value.

    The p-value takes `(|S| - 1) / sd(S)` as normal, where `S` is the number of rising pairs less
    that of falling pairs, and its variance is corrected for ties (Kendall, 1975).

    Args:
        x: The maxima, as for `fit`.
        time: The year of each value; by default, their order.

    >>> tau, p = mann_kendall([1, 3, 2, 4, 6, 5, 7, 9, 8, 10])
    >>> round(tau, 3), round(p, 5)
    (0.867, 0.00068)
    """
    values = checks.sample(x)
    n = len(values)
    years = np.arange(float(n)) if time is None else checks.series(time, "time", n)
    if np.ptp(years) == 0:
        raise InputError("time is constant, so there is no trend to test.")

    ranks = np.unique(values, return_inverse=True)[1]
    falling = _falling_pairs(ranks[np.lexsort((ranks, years))])
    rising = _falling_pairs(-ranks[np.lexsort((-ranks, years))])
    score = rising - falling
    p = math.erfc(max(abs(score) - 1, 0) / math.sqrt(2 * _variance(values, years)))
    return TrendTest(2 * score / math.sqrt(_untied(values)[0] * _untied(years)[0]), p)


def sen_slope(values: Floats, years: Floats) -> tuple[float, float, float]:
    """The median of the slopes between all pairs of years, with its 95% limits (Sen, 1968)."""
    early, late = np.triu_indices(len(values), 1)
    apart = years[late] != years[early]
    slopes = np.sort((values[late] - values[early])[apart] / (years[late] - years[early])[apart])
    reach = NormalDist().inv_cdf(0.975) * math.sqrt(_variance(values, years))
    lower = max(round((len(slopes) - reach) / 2) - 1, 0)
    upper = min(round((len(slopes) + reach) / 2), len(slopes) - 1)
    return float(np.median(slopes)), float(slopes[lower]), float(slopes[upper])
