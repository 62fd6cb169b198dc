"""The gauged values as the moments of a model see them."""

import math
from typing import Any

import numpy as np

from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.observations import Observations


class Sample:
    """`ordered` holds the sorted events from an `origin` near them, which keeps their digits.

    A value under a low threshold stands at that threshold, so that its size leaves no trace.
    """

    def __init__(self, observations: Observations, model: Model) -> None:
        self.model, x = model, observations.values
        events = np.maximum(x[model.distribution.is_event(x)], observations.low)
        ordered = np.sort(model.family.fitted_values(events))
        has_location = model.moments.has_location
        self.origin = ordered[len(ordered) // 2] if has_location else observations.threshold
        self.ordered = ordered - self.origin
        years = observations.exposure.years.sum() if observations.are_peaks else len(x)
        self._counts = len(events), float(years)

    @property
    def frequency(self) -> list[float]:
        return self.model.distribution.frequency(*self._counts)

    def frequency_draws(self, size: int) -> list[Floats]:
        return self.model.distribution.frequency_draws(*self._counts, size)

    def theta(self, mu: float, sigma: float, *shapes: Any) -> Floats:
        """From the parameters of the family that describes `ordered`."""
        return np.array([self.origin + mu, math.log(sigma), *shapes, *self.frequency], dtype=float)
