"""The sample L-moment ratios by which stations are compared."""

from typing import NamedTuple

import numpy as np

from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.moments import sample_weights

NAMES = ("mean", "t", "t3", "t4", "t5")
FEWEST_YEARS = len(NAMES)


def sample_ratios(ordered: Floats) -> Floats:
    """`NAMES` along the last axis, where `t` is the L-CV. It takes sorted samples of 5 or more.

    >>> sample_ratios(np.array([1.0, 2.0, 3.0, 5.0, 9.0]))[:4].round(3).tolist()
    [4.0, 0.475, 0.368, 0.211]
    """
    moments = np.einsum("...n,rn->...r", ordered, sample_weights(ordered.shape[-1], len(NAMES)))
    l1, l2 = moments[..., :1], moments[..., 1:2]
    return np.concatenate([l1, l2 / l1, moments[..., 2:] / l2], axis=-1)


class Sites(NamedTuple):
    """Each station's record length, and its `sample_ratios` on the last axis but one."""

    lengths: Integers
    ratios: Floats

    def average(self, values: Floats) -> Floats:
        """Over the stations, each weighted by its record length."""
        return np.einsum("...sr,s->...r", values, self.lengths / self.lengths.sum())

    @property
    def regional(self) -> Floats:
        """The average `t, t3, t4, t5`, on the first axis."""
        return np.moveaxis(self.average(self.ratios[..., 1:]), -1, 0)
