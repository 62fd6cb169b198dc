"""What every method can do."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from glme.errors import InputError
from glme.numerics.intervals.shape import Profile, shape_profile
from glme.numerics.intervals.simulated import simulated_limits
from glme.numerics.kernels.batch import fit_batch
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import encode
from glme.numerics.model import Limits, Model, Point
from glme.numerics.penalties import Penalty


def no_estimate(model: Model, flags: int) -> Floats:
    return np.array([*[math.nan] * (len(model.names) + 1), flags])


@dataclass(frozen=True)
class Estimator:
    """A method: it fits, gives its interval and describes itself.

    `label` is for tables and legends. A preset has the `family` of its penalty, such as "beta" or
    "Cannon", and if the family has several, its `choice` among them.
    """

    name: str
    label: str
    description: str
    penalty: Penalty | None = None
    weight: float = 1.0
    family: str = ""
    choice: int | None = None

    by_likelihood: ClassVar[bool] = False
    interval_kind: ClassVar[str] = "simulated"

    @property
    def takes_weight(self) -> bool:
        return self.penalty is not None

    @functools.cached_property
    def encoded(self) -> Floats:
        return encode(self.by_likelihood, self.penalty, self.weight)

    @staticmethod
    def takes(model: Model, is_penalised: bool) -> bool:
        """Whether estimators of this kind, with a penalty or with none, can fit the model."""
        return model.is_compiled

    @staticmethod
    def solve(
        methods: Sequence["Estimator"], samples: Floats, model: Model, cores: int | None
    ) -> Floats:
        """Results by sample and method, as `fit_batch` gives them. The methods share their work."""
        table = methods[0].encoded if len(methods) == 1 else np.vstack([m.encoded for m in methods])
        return fit_batch(samples, model, table, cores)

    def limits(self, x: Floats, model: Model, theta: Floats, level: float, seed: int) -> Limits:
        return simulated_limits(x, model, level, seed)

    def design_levels(self, x: Floats, model: Model) -> Callable[[float, Point], float]:
        raise InputError(
            f"A design level needs the posterior, which {self.name!r} does not give. "
            "Fit with method 'glme.bayes'."
        )

    def is_rough_at(self, x: Floats, model: Model, period: float, point: Point) -> bool:
        """Whether its design level has a large numerical error."""
        return False

    def profile(self, x: Floats, model: Model, result: Floats, level: float) -> Profile:
        return shape_profile(x, model, self.encoded, result, level)
