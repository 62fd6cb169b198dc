"""Peaks from a gauge that rounds its readings.

A reading of 31 mm, at a step of 1 mm, stands for anything from 30.5 to 31.5 mm. So the readings
over 30 are the values over 30.5, and equal readings were not equal values. Both matter: a threshold
that is half a step too low makes every excess too large, and the tail too light.
"""

import math
from typing import NamedTuple

import numpy as np

from glme.numerics.distributions.families import FOR_STATIONS
from glme.numerics.kernels.compiler import Floats
from glme.numerics.moments import ExcessMoments

# A gauge may change its step, so that is found for each stretch of so many large readings.
_STRETCH = 100
_ROUNDS = 20


class Rounding(NamedTuple):
    """The `step` between readings, and one `reading` that fixes where they lie."""

    step: float
    reading: float

    def boundary(self, threshold: float) -> float:
        """The true value that parts the readings above the threshold from the others."""
        steps = math.floor((threshold - self.reading) / self.step + 0.1)
        return float(f"{self.reading + (steps + 0.5) * self.step:.12g}")


def rounding_near(values: Floats, threshold: float) -> Rounding | None:
    """The coarsest that a fifth of the series has. None if its large values seldom repeat."""
    # A value that is held from one time to the next says nothing of the step.
    values = values[(np.diff(values, prepend=np.nan) != 0) & (values > values.min())]
    wanted = min(max(4 * int(np.sum(values > threshold)), 2 * _STRETCH), len(values))
    large = values[values >= np.sort(values)[-wanted]] if wanted else values
    stretches = np.array_split(large, max(len(large) // _STRETCH, 1))
    steps = np.array([_step(stretch) for stretch in stretches])
    if not (step := np.quantile(steps, 0.8, method="higher")):
        return None
    alike = np.flatnonzero(np.abs(steps - step) < step / 4)
    readings, counts = np.unique(np.concatenate([stretches[k] for k in alike]), return_counts=True)
    repeated = readings[counts > 1]
    return Rounding(np.median(steps[alike]), repeated[np.argmin(np.abs(repeated - threshold))])


def _step(values: Floats) -> float:
    """The usual gap between neighbouring readings, if most readings come more than once."""
    readings, counts = np.unique(values, return_counts=True)
    if len(readings) < 2 or counts[counts > 1].sum() <= len(values) / 2:
        return 0.0
    gaps = np.diff(readings)
    # Hundredths of an inch, given in tenths of a millimetre, are 0.2 or 0.3 apart.
    narrow = np.quantile(gaps, 0.25, method="lower")
    return float(gaps[(narrow / 1.6 < gaps) & (gaps < 1.6 * narrow)].mean())


def spread_out(excesses: Floats, step: float) -> Floats:
    """Excesses over a boundary, with those of each step spread over it as the Pareto expects.

    The `k` readings of one step go to the quantiles `(i - 1/2) / k` of the Pareto within that step.
    The Pareto is fitted to the result by L-moments, and the two are found in turn.
    """
    order = np.argsort(excesses, kind="stable")
    cells, first, place, counts = np.unique(
        excesses[order] // step, return_index=True, return_inverse=True, return_counts=True
    )
    shares = (np.arange(len(order)) - first[place] + 0.5) / counts[place]
    lower = cells[place] * step
    spread, pareto = lower + shares * step, FOR_STATIONS["gpa"]
    moments = ExcessMoments(pareto)
    for _ in range(_ROUNDS):
        _, sigma, xi = moments.parameters(moments.of_ordered(spread))
        low, high = (pareto.exceedance(end, 0.0, sigma, xi) for end in (lower, lower + step))
        with np.errstate(all="ignore"):
            found = pareto.return_level(1 / (low - shares * (low - high)), 0.0, sigma, xi)
        # A step that the fit cuts off, or rules out, is filled evenly.
        spread = np.where(high > 0, found, lower + shares * step)
    return spread[np.argsort(order)]
