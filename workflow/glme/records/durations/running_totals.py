"""Tells a running total, which must not be summed, from the depths of single time steps.

Rain eases as often as it grows, so after a wet step its depths fall about as often as they rise. A
running total falls only when it starts again.
"""

import numpy as np

from glme.records.series import Series

RUNNING_TOTAL = (
    "The values nearly only rise, or start again at a fixed time, as a running total does. If they "
    "are one, the levels are those of the whole total, and not of one time step."
)
_CYCLES = (24, 12, 6, 3, 1)  # hours after which a total may start again
_LEAST = 15  # new starts, for chance to be ruled out
_NOISE = 0.01  # of the mean wet value. Packed totals fall by a little in dry hours.


def runs_on(series: Series) -> bool:
    return series.times is not None and is_running_total(series.values, series.times.stamps)


def is_running_total(values: np.ndarray, stamps: np.ndarray) -> bool:
    if not (values > 0).any():
        return False
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(stamps[rows], kind="stable")]
    values, minutes = values[rows], (stamps[rows].view(np.int64) + 30) // 60
    noise = _NOISE * values[values > 0].mean()
    after_wet = np.flatnonzero(values[:-1] > noise) + 1
    changes = values[after_wet] - values[after_wet - 1]
    falls, rises = changes < -noise, changes > noise
    # A total that runs for weeks seldom falls, and then mostly to nothing.
    eases = falls & (values[after_wet] > noise)
    if rises.sum() > max(4 * eases.sum(), 30) and falls.mean() < 0.2:
        return True
    days = (minutes[-1] - minutes[0]) / 1440
    return falls.sum() >= max(days / 200, _LEAST) and any(
        _falls_by_the_clock(falls, rises, minutes[after_wet] % (60 * hours)) for hours in _CYCLES
    )


def _falls_by_the_clock(falls: np.ndarray, rises: np.ndarray, clock: np.ndarray) -> bool:
    """True if wet values often fall at one minute of the cycle, and at the others hardly ever.

    Summer time may make it two minutes. A day's rain that is spread evenly over its hours falls
    like that too, but it never rises in between.
    """
    times, steps = np.unique(clock, return_counts=True)
    falls, rises = np.bincount(clock, falls)[times], np.bincount(clock, rises)[times]
    resets, others = np.split(np.argsort(-falls, kind="stable"), [min(2, len(times) // 2)])
    strays = falls[others].sum()
    return bool(
        len(resets)
        and falls[resets[0]] > steps[resets[0]] / 5
        and min(falls[resets].sum(), steps[others].sum()) >= max(50 * strays, _LEAST)
        and rises[others].sum() > 4 * strays
    )
