"""The generalized normal, or three-parameter lognormal (Hosking and Wallis, 1997)."""

from typing import Any

import numpy as np
from scipy import special

from glme.numerics.distributions.base import Distribution, bend, unbend


class GeneralizedNormal(Distribution):
    """`x(F) = mu + sigma (1 - exp(-xi v)) / xi`, where `v` is the standard normal quantile."""

    name, title = "gno", "generalized normal"
    shape_grid = np.linspace(3.2, -3.2, 300)
    simulated_shapes = (-2.5, 2.5)

    def _from_gumbel(self, y: Any, shapes: tuple[Any, ...]) -> Any:
        return bend(special.ndtri_exp(-np.exp(-np.asarray(y))), *shapes)

    def _to_gumbel(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return -np.log(-special.log_ndtr(unbend(z, *shapes)))

    def _log_density(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        v = unbend(z, *shapes)
        return np.where(np.isinf(v), -np.inf, shapes[0] * v - (v**2 + np.log(2 * np.pi)) / 2)
