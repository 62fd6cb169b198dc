"""MM regression (Yohai, 1987), with the default constants of R's `robustbase::lmrob`.

An S-estimate gives a scale that outliers cannot inflate; an M-step at that scale then gives
efficient coefficients. The S-estimate has many local minima, so it is a tournament among exact
fits to small subsets of the data. The subsets depend on the sample's size alone.
"""

import functools
import itertools
import math

import numpy as np

from glme.numerics.kernels.compiler import (
    Floats,
    Integers,
    allocating_kernel,
    entry,
    kernel,
    vectorised_kernel,
)
from glme.numerics.kernels.linalg import assign, least_squares, predict

S_TUNING = 1.54764
M_TUNING = 4.685061
# The tournament: starts, those that get two refinements, and those that are iterated to the end.
STARTS_PER_COVARIATE = 250
REFINED_STARTS = 24
ITERATED_STARTS = 4
MOST_STEPS = 500
# The last relative change of a scale that only guides the next step. Its error is the square.
ROUGH_SCALE = 0.03
# On data of unit spread, a smaller scale is an exact fit.
ZERO_SCALE = 1e-10


@functools.lru_cache(maxsize=4)
def _subsets(design_bytes: bytes, count: int) -> tuple[Integers, Floats]:
    """Subsets of as many observations as coefficients, and the inverse of each one's design.

    Singular subsets, as binary covariates give, are avoided by taking only observations that add
    a new direction (Koller and Stahel, 2017).
    """
    observations = np.frombuffer(design_bytes).reshape(count, -1).T
    n, starts = len(observations), STARTS_PER_COVARIATE * max(count - 1, 1)
    # Park and Miller's generator.
    states = itertools.accumulate([48271] * (starts * count), lambda a, b: a * b % 2147483647)
    members = np.reshape(list(states), (starts, count)) % n
    # Projects an observation on the directions that its subset still lacks.
    lacking = np.tile(np.eye(count), (starts, 1, 1))
    for slot in range(count):
        news, pending = np.zeros((starts, count)), np.arange(starts)
        for _ in range(n):
            news[pending] = np.einsum(
                "kab,kb->ka", lacking[pending], observations[members[pending, slot]]
            )
            pending = pending[np.abs(news[pending]).max(axis=1) < 1e-9]
            if not len(pending):
                break
            members[pending, slot] = (members[pending, slot] + 1) % n
        lacking -= news[:, :, None] * news[:, None] / (news**2).sum(axis=1)[:, None, None]
    return members, np.linalg.inv(observations[members])


@vectorised_kernel
def _loss(y: Floats, fitted: Floats, width: float, weights: Floats) -> tuple[float, float]:
    """The sum of bisquare losses, each at most 1, and its derivative by -log(width)."""
    loss = slope = 0.0
    rate = 1 / width
    for i in range(len(y)):
        square = ((y[i] - fitted[i]) * rate) ** 2
        rest = 1 - square if square < 1 else 0.0
        weights[i] = rest * rest
        loss += 1 - rest * rest * rest
        slope += 6 * (1 - rest) * rest * rest
    return loss, slope


@vectorised_kernel
def _losses(design: Floats, y: Floats, starts: Floats, width: float, losses: Floats) -> None:
    """`_loss` of all starts at once. They have a column each, and a last row to work in."""
    residuals, rate = starts[-1], 1 / width
    for k in range(len(losses)):
        losses[k] = len(y)
    for i in range(len(y)):
        for k in range(len(losses)):
            residuals[k] = y[i] - starts[0, k]
        for a in range(1, len(design)):
            for k in range(len(losses)):
                residuals[k] -= design[a, i] * starts[a, k]
        for k in range(len(losses)):
            rest = 1 - (residuals[k] * rate) ** 2
            losses[k] -= rest * rest * rest if rest > 0 else 0.0


@kernel
def _scale(
    y: Floats, fitted: Floats, target: float, scale: float, tolerance: float, weights: Floats
) -> float:
    """The scale at which the loss is `target`, by Newton's method inside a shrinking bracket."""
    low, high = 0.0, math.inf
    for _ in range(MOST_STEPS):
        loss, slope = _loss(y, fitted, S_TUNING * scale, weights)
        change = (loss - target) / (slope + 1e-300)
        if abs(change) < tolerance:
            return scale * (1 + change)
        if scale < ZERO_SCALE or high - low < 1e-12 * scale:
            break
        low, high = (scale, high) if loss > target else (low, scale)
        scale *= 1 + min(max(change, -0.5), 1.0)
        if not low < scale < high:
            scale = (low + high) / 2
    return scale


@kernel
def _iterate(
    design: Floats,
    y: Floats,
    coefficients: Floats,
    scale: float,
    target: float,
    tolerance: float,
    steps: int,
    work: Floats,
    gram: Floats,
) -> float:
    """Reweighted least squares, in place. Given a `target` loss, it is an S-step, and updates the
    scale too, which it returns.
    """
    count = len(design)
    fitted, weights, update = work[0], work[1], work[2, :count]
    change = math.inf
    for step in range(steps + 1):
        is_last = step == steps or change < tolerance * scale
        predict(design, coefficients, fitted)
        if not math.isnan(target):
            precision = tolerance if is_last else ROUGH_SCALE
            scale = _scale(y, fitted, target, scale, precision, weights)
        else:
            _loss(y, fitted, M_TUNING * scale, weights)
        if is_last or scale <= ZERO_SCALE or not least_squares(design, y, weights, gram, update):
            break
        change = 0.0
        for a in range(count):
            change += abs(update[a] - coefficients[a])
            coefficients[a] = update[a]
    return scale


@allocating_kernel
def _best(starts: Floats, scores: Floats, size: int) -> Floats:
    """The `size` starts of lowest score, less those that only repeat another."""
    places, lowest = np.empty(size, np.int64), np.empty(size)
    filled = 0
    for k in range(len(starts)):
        slot = filled
        while slot > 0 and scores[k] < lowest[slot - 1] * (1 - 1e-12):
            slot -= 1
        if slot == size or (slot > 0 and scores[k] <= lowest[slot - 1] * (1 + 1e-12)):
            continue
        filled = min(filled + 1, size)
        for later in range(filled - 1, slot, -1):
            places[later], lowest[later] = places[later - 1], lowest[later - 1]
        places[slot], lowest[slot] = k, scores[k]
    kept = np.empty((filled, starts.shape[1]))
    for slot in range(filled):
        assign(kept[slot], starts[places[slot]])
    return kept


@entry(
    "void(f8[:, ::1], f8[:, ::1], i8[:, ::1], f8[:, :, ::1], f8[:, ::1], f8[::1])",
    is_always_hot=True,
)
def _tournaments(
    ys: Floats, design: Floats, members: Integers, inverses: Floats, lines: Floats, scales: Floats
) -> None:
    count, n = design.shape
    work, gram, scores = np.empty((3, n)), np.empty((count, count)), np.empty(len(members))
    by_row, by_column = np.empty((len(members), count)), np.empty((count + 1, len(members)))
    fitted, weights, target = work[0], work[1], (n - count) / 2
    for sample in range(len(ys)):
        y, starts, scale = ys[sample], by_row, 1.0
        if not math.isfinite(y[0]):
            continue
        for k in range(len(starts)):
            for a in range(count):
                total = 0.0
                for slot in range(count):
                    total += inverses[k, a, slot] * y[members[k, slot]]
                starts[k, a] = by_column[a, k] = total
        # A start has a smaller scale than another exactly if its loss at that scale is smaller.
        for k in range(REFINED_STARTS):
            predict(design, starts[k], fitted)
            if k == 0 or _loss(y, fitted, S_TUNING * scale, weights)[0] < target:
                scale = max(_scale(y, fitted, target, scale, ROUGH_SCALE, weights), ZERO_SCALE)
        _losses(design, y, by_column, S_TUNING * scale, scores)

        for size, tolerance, steps in (
            (REFINED_STARTS * max(count - 1, 1), 1e-3, 2),
            (ITERATED_STARTS * max(count - 1, 1), 1e-3, MOST_STEPS),
            (1, 1e-5, MOST_STEPS),
        ):
            starts = _best(starts, scores, size)
            for k in range(len(starts)):
                scores[k] = _iterate(
                    design, y, starts[k], scale, target, tolerance, steps, work, gram
                )
                scale = max(scores[k], ZERO_SCALE)
        if scale > ZERO_SCALE:
            _iterate(design, y, starts[0], scale, math.nan, 1e-9, steps, work, gram)
        assign(lines[sample], starts[0])
        scales[sample] = scale


def mm_regression(design: Floats, ys: Floats) -> tuple[Floats, Floats]:
    """Each row's coefficients, and its robust scale: `ZERO_SCALE` for an exact fit.

    `design` has a row a coefficient, ones first. It and `ys` should have about unit spread.
    """
    lines, scales = np.full((len(ys), len(design)), math.nan), np.full(len(ys), math.nan)
    _tournaments(ys, design, *_subsets(design.tobytes(), len(design)), lines, scales)
    return lines, scales
