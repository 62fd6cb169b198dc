"""The slopes of the location and the log-scale, which the LME and the GLME then hold fixed.

Recipe `published` gives the paper's Phliu table. Recipe `text` is its Steps 1-3 as written.
Recipe `likelihood` takes those of `gmle.cd`, and is in `batch`.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import gev, lmoments
from glme.numerics.kernels.compiler import Floats, Integers, entry
from glme.numerics.kernels.linalg import assign, least_squares, predict
from glme.numerics.kernels.regression import ZERO_SCALE, mm_regression

RECIPES = ("published", "text", "likelihood")
PUBLISHED, TEXT, LIKELIHOOD = range(len(RECIPES))


def along(design: Floats, coefficients: Floats) -> Floats:
    """`coefficients @ design`, with digits that do not depend on how many samples there are."""
    return (coefficients[:, :, None] * design).sum(axis=1)


@entry("void(f8[:, ::1], f8[:, ::1], f8[:, ::1], i8[::1])")
def _fit_exponentials(samples: Floats, design: Floats, fits: Floats, flags: Integers) -> None:
    """Least squares for `sample = exp(fit @ design)`, by Gauss-Newton from the `fits` given."""
    count, n = design.shape
    trial, gram = np.empty(count), np.empty((count, count))
    fitted, misses, weights = np.empty(n), np.empty(n), np.empty(n)
    for k in range(len(samples)):
        best, length, step, has_converged = math.inf, 1.0, np.zeros(count), False
        for _ in range(5000 if math.isfinite(samples[k, 0]) else 0):
            change = squares = 0.0
            for a in range(count):
                trial[a] = fits[k, a] + length * step[a]
                change += abs(length * step[a])
            predict(design, trial, fitted)
            for i in range(n):
                curve = math.exp(fitted[i])
                squares += (samples[k, i] - curve) ** 2
                misses[i], weights[i] = samples[k, i] / curve - 1, curve * curve
            if has_converged := best < math.inf and change < 1e-10:
                break
            length /= 2
            if squares < best:
                assign(fits[k], trial)
                best, length = squares, 1.0
                if not least_squares(design, misses, weights, gram, step):
                    break
        flags[k] |= status.OK if has_converged else status.NOT_CONVERGED


@entry("void(f8[:, ::1], f8[::1])")
def _find_drifts(ordered: Floats, drifts: Floats) -> None:
    """The standard GEV's mean over its standard deviation, at each sample's LME shape."""
    for k in range(len(ordered)):
        xi = lmoments.lme(*lmoments.sample_lmoments(ordered[k]))[2]
        drifts[k] = gev.standard_mean(xi) / gev.standard_deviation(xi) if xi > -0.5 else 0.0


def fixed_slopes(
    x: Floats, location: Floats, scale: Floats, recipe: int
) -> tuple[Floats, Floats, Integers]:
    """Each sample's coefficients on `location` and on `scale`, and flags. Ignore the intercepts."""
    lines, spreads = mm_regression(location, x)
    flags = np.where(spreads <= ZERO_SCALE, status.EXACT_FIT, status.OK)
    growths = np.zeros((len(x), len(scale)))
    if len(scale) == 1:
        return lines, growths, flags
    residuals = x - along(location, lines)
    if recipe == TEXT:
        growths[:, 0] = np.log(np.abs(residuals).mean(axis=1))
        _fit_exponentials(np.abs(residuals), scale, growths, flags)
        return lines, growths, flags

    deviations = residuals - residuals.mean(axis=1, keepdims=True)
    deviations[np.abs(deviations) <= ZERO_SCALE] = 0.0  # or rounding would choose its sign
    # A zero's logarithm is floored: the regression gives so low a value no weight anyway.
    growths, spreads = mm_regression(scale, np.log(np.maximum(np.abs(deviations), ZERO_SCALE)))
    flags[spreads <= ZERO_SCALE] |= status.EXACT_FIT

    # The line follows the centre of the data, which drifts from the location as the scale grows.
    steepest = np.take_along_axis(growths, 1 + np.abs(growths[:, 1:]).argmax(1)[:, None], 1)
    sizes, drifts = np.exp(along(scale, growths)), np.empty(len(x))
    _find_drifts(np.sort(residuals - np.sign(steepest * deviations) * sizes), drifts)
    projection = np.linalg.solve(location @ location.T, location)
    return lines - drifts[:, None] * (sizes[:, None] * projection).sum(axis=2), growths, flags
