"""The LME and the GLMEs of a batch: what NumPy prepares for the entries, and makes of them."""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import encoding, entries, newton_entries
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE, SHAPE
from glme.numerics.kernels.intercepts import solve_intercepts
from glme.numerics.kernels.slopes import along, fixed_slopes
from glme.numerics.structure import Structure


def stationary_lmes(x: Floats) -> Floats:
    results = np.empty((len(x), 1, 5))
    entries.solve_stationary(np.sort(x), results)
    return results[:, 0, :OBJECTIVE]


def match_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    entries.solve_stationary(ordered, results)
    if encoding.has_glme(table):
        entries.penalise_stationary(ordered, table, results)


def match_with_slopes(
    x: Floats, structure: Structure, recipe: int, table: Floats, results: Floats
) -> None:
    """With the slopes fixed, what is left is a problem in the two intercepts and the shape."""
    split = structure.locations
    location, scale = structure.standardised[:split], structure.standardised[split:-1]
    lines, growths, flags = fixed_slopes(x, location, scale, recipe)
    rates = np.exp(-along(scale[1:], growths[:, 1:]))
    flattened = x - along(location[1:], lines[:, 1:])

    detrended, orders, residuals = flattened * rates, np.argsort(flattened), np.empty_like(x)
    lmes, fits = np.full((len(x), 3), math.nan), np.empty((len(x), len(table), 5))
    solve_intercepts(detrended, rates, orders, residuals, lmes)
    fits[:, :, :OBJECTIVE], fits[:, :, OBJECTIVE] = lmes[:, None], 0.0
    is_moderate = np.abs(lmes[:, 2:]) < 1
    fits[:, :, FLAGS] = np.where(is_moderate, status.OK, status.EXTREME_SHAPE)
    fits[np.isnan(lmes[:, 2]), :, FLAGS] = status.NO_SOLUTION
    if encoding.has_glme(table):
        # The distance can also be least with an outlier far out, at an extreme shape.
        median = np.sort(flattened)[:, [x.shape[1] // 2]]
        spread = np.median(np.abs(flattened - median) * rates, axis=1, keepdims=True)
        starts = lmes[:, None].repeat(3, axis=1)
        starts[:, 1:, 0], starts[:, 1:, 1], starts[:, 1:, 2] = median, np.log(spread), (-0.8, 0.8)
        # In the order of the residuals, which the search then seldom needs to change.
        ranked = np.arange(len(x))[:, None], orders
        designs = np.ones((len(x), 3, x.shape[1]))
        designs[:, 0] = rates[ranked]
        newton_entries.penalise_intercepts(
            detrended[ranked], designs, residuals[ranked], starts, table, fits
        )
    results[:, :, :SHAPE] = np.hstack([lines, growths])[:, None]
    results[:, :, [0, split, SHAPE, OBJECTIVE]] = fits[:, :, :FLAGS]
    results[:, :, FLAGS] = flags = fits[:, :, FLAGS].astype(int) | flags[:, None]
    results[flags & status.NO_ESTIMATE > 0, :FLAGS] = math.nan
