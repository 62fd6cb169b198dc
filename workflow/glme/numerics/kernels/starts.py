"""Where the search for the likelihood's maximum starts."""

import itertools
from collections.abc import Iterator

import numpy as np

from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.global_search import FAIR_RECORD
from glme.numerics.kernels.matching import stationary_lmes
from glme.numerics.kernels.slopes import along
from glme.numerics.structure import Structure


def likelihood_starts(samples: Floats, structure: Structure, lmes: Floats) -> Floats:
    """The LME first. With covariates, the LME without them stands in if that fails."""
    if structure.is_stationary:
        return lmes[:, None].copy()
    flat = np.zeros_like(lmes)
    flat[:, [0, structure.locations, -1]] = stationary_lmes(samples)
    starts = [np.where(np.isnan(lmes), flat, lmes), flat]
    # The likelihood can explain an outlier by the shape, or by a scale that is wide at its end.
    for base, tilt, xi in itertools.product(starts[:2], (-1.0, 1.0), (-0.8, 0.4)):
        start = base.copy()
        start[:, structure.locations + 1 : -1] += tilt
        start[:, -1] = xi
        starts.append(start)
    if structure.scale and samples.shape[1] < FAIR_RECORD * (structure.size + 1):
        starts += _along_few_values(samples, structure)
    return np.stack(starts, axis=1)


def _along_few_values(samples: Floats, structure: Structure) -> Iterator[Floats]:
    """In a short record, the scale can be narrow at one end, where a few values lie on a line."""
    split = structure.locations
    location, scale = structure.standardised[:split], structure.standardised[split:-1]
    for tilt in (-2.5, -1.5, 1.5, 2.5):
        growths = np.full((len(samples), len(scale)), tilt / (len(scale) - 1))
        rates = np.exp(-np.clip(growths[0, 1:] @ scale[1:], -10, 10))
        lines = along(np.linalg.pinv(location * rates) * rates[:, None], samples)
        growths[:, 0] = np.log(np.abs((samples - along(location, lines)) * rates).mean(axis=1))
        for xi in (-0.8, 0.4):
            yield np.column_stack([lines, growths, np.full(len(samples), xi)])
