"""The mean, the standard deviation and the skewness, for Pearson III and its logarithmic form.

This is not Bulletin 17C: it has no regional skew, no test for low outliers and no expected moments.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.uncompiled import Uncompiled
from glme.numerics.intervals.shape import NO_PROFILE, Profile
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import Model
from glme.numerics.moments import Moments, ProductMoments


class MethodOfMoments(Uncompiled):
    @staticmethod
    def takes(model: Model, is_penalised: bool) -> bool:
        return model.family.has_product_moments and not model.censoring

    def moments(self, model: Model) -> Moments:
        return ProductMoments(model.family)

    def estimate(self, x: Floats, model: Model) -> tuple[Floats, float, int]:
        origin, values = model.centred(x)
        n, mean, sd = len(values), values.mean(), values.std(ddof=1)
        skew = n / (n - 1) / (n - 2) * np.sum(((values - mean) / sd) ** 3)
        return model.theta_of(origin + mean, math.log(sd), skew), 0.0, status.OK

    def profile(self, x: Floats, model: Model, result: Floats, level: float) -> Profile:
        return NO_PROFILE


MOMENTS = MethodOfMoments("moments", "Moments", "ordinary moments, which is not Bulletin 17C")
