"""The generalized extreme value distribution (Jenkinson, 1955; Hosking, 1990)."""

from typing import Any

import numpy as np

from glme.numerics.distributions.base import WIDEST_INDEX, Distribution, bend, unbend


class GeneralizedExtremeValue(Distribution):
    """`F(x) = exp(-(1 - xi (x - mu) / sigma)^(1 / xi))`, and the Gumbel at `xi = 0`.

    >>> round(float(GeneralizedExtremeValue().return_level(100, 100, 30, -0.45)), 1)
    561.7
    """

    name, title = "gev", "generalized extreme value"
    shape_grid = np.linspace(4.5, -WIDEST_INDEX, 300)
    has_tail_index = True

    def has_moment(self, order: int, *shapes: Any) -> Any:
        return order * shapes[0] > -1

    def frozen(self, *parameters: Any) -> Any:
        from scipy import stats

        mu, sigma, xi = parameters
        return stats.genextreme(xi, mu, sigma)

    def _from_gumbel(self, y: Any, shapes: tuple[Any, ...]) -> Any:
        return bend(y, *shapes)

    def _to_gumbel(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return unbend(z, *shapes)

    def _log_density(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        y = unbend(z, *shapes)
        return np.where(np.isinf(y), -np.inf, -(1 - shapes[0]) * y - np.exp(-y))
