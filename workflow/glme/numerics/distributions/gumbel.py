"""The Gumbel distribution (Gumbel, 1958)."""

from typing import Any

import numpy as np

from glme.numerics.distributions.base import Distribution


class Gumbel(Distribution):
    """`F(x) = exp(-exp(-(x - mu) / sigma))`."""

    name, title, parameters = "gumbel", "Gumbel", ("mu", "sigma")

    def frozen(self, *parameters: Any) -> Any:
        from scipy import stats

        mu, sigma = parameters
        return stats.gumbel_r(mu, sigma)

    def _from_gumbel(self, y: Any, shapes: tuple[Any, ...]) -> Any:
        return np.asarray(y)

    def _to_gumbel(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return z

    def _log_density(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return -z - np.exp(-z)

    def _shapes_with(self, ratios: tuple[Any, ...]) -> tuple[Any, ...]:
        return ()
