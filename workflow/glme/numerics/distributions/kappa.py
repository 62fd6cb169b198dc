"""The kappa distribution (Hosking, 1994), and the logistic and Pareto families within it."""

from typing import Any, ClassVar

import numpy as np

from glme.numerics.distributions.base import WIDEST_INDEX, Distribution, bend, unbend

_MOST_STEPS, _DIFFERENCE, _TOLERANCE = 60, 1e-6, 1e-10


class Kappa(Distribution):
    """`x(F) = mu + sigma (1 - ((1 - F^h) / h)^xi) / xi`, which is the GEV at `h = 0`.

    L-moments are fitted with `h >= -1`, so none above the generalized logistic's line has a fit.
    """

    name, title = "kappa", "kappa"
    parameters: ClassVar[tuple[str, ...]] = ("mu", "sigma", "xi", "h")
    second_shapes: ClassVar[tuple[float, float] | None] = (-1.0, 2.0)
    has_tail_index = True

    def _both(self, shapes: tuple[Any, ...]) -> tuple[Any, ...]:
        return shapes

    def has_moment(self, order: int, *shapes: Any) -> Any:
        xi, h = self._both(shapes)
        return (order * xi > -1) & (order * xi * np.maximum(-h, 0) < 1)

    def _from_gumbel(self, y: Any, shapes: tuple[Any, ...]) -> Any:
        xi, h = self._both(shapes)
        # A tiny factor would underflow inside `bend`, where it changes nothing.
        minus_log = np.exp(-np.asarray(y))
        return bend(np.where(minus_log < 1e-50, y, -np.log(bend(minus_log + 1e-200, h))), xi)

    def _to_gumbel(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        xi, h = self._both(shapes)
        v = unbend(z, xi)
        return np.where(np.isinf(v), v, -np.log(unbend(np.exp(-v), h)))

    def _log_density(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        xi, h = self._both(shapes)
        y = self._to_gumbel(z, shapes)
        return np.where(np.isinf(y), -np.inf, -(1 - xi) * unbend(z, xi) - (1 - h) * np.exp(-y))

    @np.errstate(all="ignore")
    def _shapes_with(self, ratios: tuple[Any, ...]) -> tuple[Any, ...]:
        """By Newton's method, from the Pareto of this L-skewness."""
        t3, t4 = target = np.array(np.broadcast_arrays(*ratios[:2]), dtype=float)
        shapes = np.where(t4 <= (1 + 5 * t3**2) / 6, [(1 - 3 * t3) / (1 + t3), t3**0], np.nan)

        def miss(xi: Any, h: Any) -> Any:
            return np.array(self.lmoments(0, 1, xi, h)[2:]) - target

        for _ in range(_MOST_STEPS):
            xi, h = shapes
            now = miss(xi, h)
            if not (np.abs(now) > _TOLERANCE).any():
                break
            (a, c), (b, d) = (
                (miss(*near) - now) / _DIFFERENCE
                for near in ((xi + _DIFFERENCE, h), (xi, h + _DIFFERENCE))
            )
            step = np.array([b * now[1] - d * now[0], c * now[0] - a * now[1]]) / (a * d - b * c)
            xi, h = shapes + step / np.maximum(1, 4 * np.hypot(*step) / (1 + np.abs(xi)))
            h = np.maximum(h, -1)
            shapes = np.array([np.clip(xi, -WIDEST_INDEX, WIDEST_INDEX / np.maximum(-h, 1e-3)), h])
        return tuple(np.where(np.abs(miss(*shapes)).max(axis=0) < 1e-8, shapes, np.nan))


class _HeldKappa(Kappa):
    parameters, second_shapes = Distribution.parameters, None
    h: ClassVar[float]

    def _both(self, shapes: tuple[Any, ...]) -> tuple[Any, ...]:
        return *shapes, self.h


class GeneralizedLogistic(_HeldKappa):
    """`x(F) = mu + sigma (1 - ((1 - F) / F)^xi) / xi`, with `xi = -tau3`."""

    name, title, h = "glo", "generalized logistic", -1.0

    def _shapes_with(self, ratios: tuple[Any, ...]) -> tuple[Any, ...]:
        return (np.where(np.abs(ratios[0]) < WIDEST_INDEX, -ratios[0], np.nan)[()],)


class GeneralizedPareto(_HeldKappa):
    """`x(F) = mu + sigma (1 - (1 - F)^xi) / xi`, with `xi = (1 - 3 tau3) / (1 + tau3)`."""

    name, title, h = "gpa", "generalized Pareto", 1.0

    def frozen(self, *parameters: Any) -> Any:
        from scipy import stats

        mu, sigma, xi = parameters
        return stats.genpareto(-xi, mu, sigma)

    def _shapes_with(self, ratios: tuple[Any, ...]) -> tuple[Any, ...]:
        t3 = np.where(np.abs(ratios[0]) < WIDEST_INDEX, ratios[0], np.nan)
        return ((1 - 3 * t3) / (1 + t3),)
