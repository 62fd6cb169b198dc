"""The LME and the GLMEs of a batch: what NumPy prepares for the entries, and makes of them."""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import encoding, entries, newton_entries
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE, SHAPE
from glme.numerics.kernels.slopes import along, fixed_slopes
from glme.numerics.model import Model


def stationary_lmes(x: Floats) -> Floats:
    results = np.empty((len(x), 1, 5))
    entries.solve_stationary(np.sort(x), results)
    return results[:, 0, :OBJECTIVE]


def match_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    entries.solve_stationary(ordered, results)
    if encoding.has_glme(table):
        entries.penalise_stationary(ordered, table, results)


def match_with_slopes(x: Floats, model: Model, recipe: int, table: Floats, results: Floats) -> None:
    """With the slopes fixed, what is left is a problem in the two intercepts and the shape."""
    split = model.locations
    location, scale = model.standardised[:split], model.standardised[split:-1]
    lines, growths, flags = fixed_slopes(x, location, scale, recipe)
    designs = np.ones((len(x), 3, x.shape[1]))
    rates = designs[:, 0] = np.exp(-along(scale[1:], growths[:, 1:]))
    flattened = x - along(location[1:], lines[:, 1:])

    # Two guesses at the LME: a stationary one, and a Gumbel.
    median = np.sort(flattened)[:, [x.shape[1] // 2]]
    centred = (flattened - median) * rates
    guesses = np.zeros((len(x), 2, 3))
    guesses[:, 0], guesses[:, 1, 1] = stationary_lmes(centred), np.log(np.abs(centred).mean(1))
    guesses[:, :, 0] = median + guesses[:, :, 0] / rates.mean(axis=1, keepdims=True)

    detrended, residuals = flattened * rates, np.empty_like(x)
    fits = np.empty((len(x), len(table), 5))
    newton_entries.solve_intercepts(detrended, designs, guesses, residuals, fits)
    if encoding.has_glme(table):
        # The distance can also be least with an outlier far out, at an extreme shape.
        starts = fits[:, [0, 0, 0], :OBJECTIVE].copy()
        starts[:, 1:, 0], starts[:, 1:, 2] = median, (-0.8, 0.8)
        starts[:, 1:, 1] = np.log(np.median(np.abs(centred), axis=1, keepdims=True))
        newton_entries.penalise_intercepts(
            detrended, designs, np.sort(residuals), starts, table, fits
        )
    results[:, :, :SHAPE] = np.hstack([lines, growths])[:, None]
    results[:, :, [0, split, SHAPE, OBJECTIVE]] = fits[:, :, :FLAGS]
    results[:, :, FLAGS] = flags = fits[:, :, FLAGS].astype(int) | flags[:, None]
    results[flags & status.NO_ESTIMATE > 0, :FLAGS] = math.nan
