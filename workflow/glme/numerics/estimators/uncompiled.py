"""What the estimators share that fit one sample at a time, for the models that no kernel knows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.base import Estimator, no_estimate
from glme.numerics.intervals.simulated import FEWEST_IN_A_TAIL
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Limits, Model, Point
from glme.numerics.moments import Moments
from glme.numerics.posterior.draws import effective_size
from glme.numerics.posterior.stationary import match


def data_flags(x: Floats, model: Model) -> int:
    """Why no method can fit these values, if so."""
    if not np.isfinite(x).all():
        return status.NOT_FINITE
    if model.family.needs_positive_values and x.min() <= 0:
        return status.NOT_POSITIVE
    return status.CONSTANT if np.ptp(x) == 0 else status.OK


class Uncompiled(Estimator, ABC):
    @abstractmethod
    def estimate(self, x: Floats, model: Model) -> tuple[Floats, float, int]:
        """`theta`, its objective and its flags."""

    @staticmethod
    def solve(
        methods: Sequence[Estimator], samples: Floats, model: Model, cores: int | None
    ) -> Floats:
        own = [each for each in methods if isinstance(each, Uncompiled)]
        results = [each._result(x, model) for x in samples for each in own]
        return np.reshape(results, (len(samples), len(own), len(model.names) + 2))

    def _result(self, x: Floats, model: Model) -> Floats:
        if flags := data_flags(x, model):
            return no_estimate(model, flags)
        theta, objective, flags = self.estimate(x, model)
        if flags & status.NO_ESTIMATE:
            return no_estimate(model, flags)
        is_extreme = not status.HEAVIEST_SHAPE < model.tail_index(theta) < 1
        return np.array([*theta, objective, flags | status.EXTREME_SHAPE * is_extreme])

    def moments(self, model: Model) -> Moments:
        """Those on which its interval rests."""
        return model.moments

    def limits(self, x: Floats, model: Model, theta: Floats, level: float, seed: int) -> Limits:
        """By inverting the moments on fixed standard records, so no `seed` enters."""
        draws = match(x, model, self.moments(model)).fiducial()

        def limits(period: float, point: Point) -> tuple[float, float]:
            if effective_size(draws.weights) * (1 - level) / 2 < FEWEST_IN_A_TAIL:
                return math.nan, math.nan
            return draws.limits(period, point, level)

        return limits
