"""The log-Pearson type III distribution."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from glme.numerics.distributions.base import Distribution
from glme.numerics.distributions.pe3 import PearsonIII


class LogPearsonIII(PearsonIII):
    """`log10(x)` is Pearson III. The parameters and the L-moments are those of the logarithms."""

    name, title = "lp3", "log-Pearson III"
    needs_positive_values = True
    frozen = Distribution.frozen

    @property
    def without_logarithms(self) -> Distribution:
        return PearsonIII()

    @np.errstate(all="ignore")
    def fitted_values(self, x: ArrayLike) -> Any:
        return np.log10(np.maximum(x, 0.0))

    @np.errstate(over="ignore")
    def from_gumbel(self, y: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        return 10 ** super().from_gumbel(y, mu, sigma, *shapes)

    def to_gumbel(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        return super().to_gumbel(self.fitted_values(x), mu, sigma, *shapes)

    @np.errstate(all="ignore")
    def log_density(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        logs = self.fitted_values(x)
        density = super().log_density(logs, mu, sigma, *shapes) - np.log(np.log(10) * 10**logs)
        return np.where(np.isinf(logs), -np.inf, density)
