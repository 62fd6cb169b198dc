"""A year's maximum, from a family for the gauged values and a parameter for how often they come."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from glme.numerics.distributions import GEV
from glme.numerics.distributions.base import Distribution
from glme.numerics.distributions.kappa import GeneralizedPareto
from glme.numerics.kernels.compiler import Floats


class PoissonPareto(Distribution):
    """Peaks come at a steady `rate` a year, and are generalized Pareto above the `threshold`.

    A year's maximum then has `F(z) = exp(-rate (1 - G(z)))`, where `G` is the Pareto's distribution
    function. That is a GEV with the same shape (Coles, 2001).
    """

    name, title = GEV.name, GEV.title
    parameters, counted = ("threshold", "sigma", "xi", "rate"), ("threshold", "rate")

    @property
    def family(self) -> Distribution:
        return GeneralizedPareto()

    @staticmethod
    def as_gev(threshold: Any, sigma: Any, xi: Any, rate: Any) -> tuple[Any, Any, Any]:
        return GEV.from_gumbel(np.log(rate), threshold, sigma, xi), sigma * rate**-xi, xi

    def frozen(self, *parameters: Any) -> Any:
        return GEV.frozen(*self.as_gev(*parameters))

    def frequency(self, events: int, years: float) -> list[float]:
        return [events / years]

    def frequency_draws(self, events: int, years: float, size: int) -> list[Floats]:
        """Under the prior `1 / rate`."""
        return [np.random.default_rng(0).standard_gamma(events, size) / years]

    def _from_gumbel(self, y: Any, shapes: tuple[Any, ...]) -> Any:
        return GEV.from_gumbel(y, *self.as_gev(0.0, 1.0, *shapes))

    def _to_gumbel(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return GEV.to_gumbel(z, *self.as_gev(0.0, 1.0, *shapes))

    def _log_density(self, z: Any, shapes: tuple[Any, ...]) -> Any:
        return GEV.log_density(z, *self.as_gev(0.0, 1.0, *shapes))


@dataclass(frozen=True)
class WithDryYears(Distribution):
    """A year is `dry`, with the maximum 0, by this chance. So `F(z) = dry + (1 - dry) G(z)`.

    `G` is the distribution function of the `wet` years (Jennings and Benson, 1969).
    """

    wet: Distribution

    counted: ClassVar[tuple[str, ...]] = ("dry",)

    def __post_init__(self) -> None:
        named = {"name": self.wet.name, "title": self.wet.title}
        vars(self).update(named, parameters=(*self.wet.parameters, "dry"))

    @property
    def family(self) -> Distribution:
        return self.wet

    def is_event(self, x: Floats) -> np.ndarray:
        return x > 0

    def frequency(self, events: int, years: float) -> list[float]:
        return [1 - events / years]

    def frequency_draws(self, events: int, years: float, size: int) -> list[Floats]:
        """Under the prior `1 / (dry (1 - dry))`, so that their mean is the share of dry years."""
        return [np.random.default_rng(0).beta(years - events, events, size)]

    @np.errstate(all="ignore")
    def from_gumbel(self, y: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        chance = -np.expm1(-np.exp(-np.asarray(y))) / (1 - shapes[-1])
        wet = self.wet.from_gumbel(-np.log(-np.log1p(-chance)), mu, sigma, *shapes[:-1])
        return np.where(chance >= 1, 0.0, np.maximum(wet, 0))

    @np.errstate(all="ignore")
    def to_gumbel(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        chance = (1 - shapes[-1]) * self.wet.exceedance(x, mu, sigma, *shapes[:-1])
        return np.where(np.asarray(x) < 0, -np.inf, -np.log(-np.log1p(-chance)))

    def log_density(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        wet = np.log1p(-shapes[-1]) + self.wet.log_density(x, mu, sigma, *shapes[:-1])
        return np.where(np.asarray(x) > 0, wet, np.log(shapes[-1]))

    def has_moment(self, order: int, *shapes: Any) -> Any:
        return self.wet.has_moment(order, *shapes[:-1])


@dataclass(frozen=True)
class LowFlows(Distribution):
    """Of minus a year's lowest flow, which is never above 0. Its `exceedance` includes 0 itself.

    That is `dry + (1 - dry) (1 - G(z))`, where `G` is the distribution function of the `wet` years,
    or of their base-10 logarithms. Unless the record `has_dry_years`, `dry` is no parameter.
    """

    named: Distribution
    has_dry_years: bool
    in_logs: bool

    top: ClassVar[float] = 0.0
    counted: ClassVar[tuple[str, ...]] = ("dry",)

    def __post_init__(self) -> None:
        parameters = self.named.parameters + (self.counted if self.has_dry_years else ())
        vars(self).update(name=self.named.name, title=self.named.title, parameters=parameters)

    @property
    def family(self) -> Distribution:
        return self.named

    @property
    def wet(self) -> Distribution:
        return self.named.without_logarithms

    @np.errstate(all="ignore")
    def to_family(self, x: Any) -> Any:
        return -np.log10(np.maximum(-x, 0)) if self.in_logs else x

    @np.errstate(over="ignore")
    def from_family(self, values: Any) -> Any:
        return -(10.0 ** -np.asarray(values)) if self.in_logs else np.minimum(values, 0)

    def is_event(self, x: Floats) -> np.ndarray:
        return x != 0

    def frequency_draws(self, events: int, years: float, size: int) -> list[Floats]:
        as_for_maxima = WithDryYears(self.wet).frequency_draws
        return as_for_maxima(events, years, size) if self.has_dry_years else []

    def _split(self, shapes: tuple[Any, ...]) -> tuple[tuple[Any, ...], Any]:
        return (shapes[:-1], shapes[-1]) if self.has_dry_years else (shapes, 0.0)

    @np.errstate(all="ignore")
    def from_gumbel(self, y: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        shapes, dry = self._split(shapes)
        is_dry = False
        if self.has_dry_years:
            chance = -np.expm1(-np.exp(-np.asarray(y)))
            is_dry = chance <= dry * (1 + 1e-9)  # as at 10 years, with 5 dry ones in 50
            y = -np.log(-np.log1p((dry - chance) / (1 - dry)))
        return np.where(is_dry, 0.0, self.from_family(self.wet.from_gumbel(y, mu, sigma, *shapes)))

    @np.errstate(all="ignore")
    def to_gumbel(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        (shapes, dry), x = self._split(shapes), np.asarray(x)
        y = self.wet.to_gumbel(self.to_family(x), mu, sigma, *shapes)
        y = np.where(np.isnan(y) & (x == 0) & (self.has_dry_years or self.in_logs), np.inf, y)
        return np.where(x > 0, np.inf, -np.log(np.exp(-y) - np.log1p(-dry)))

    @np.errstate(all="ignore")
    def log_density(self, x: ArrayLike, mu: Any, sigma: Any, *shapes: Any) -> Any:
        (shapes, dry), x = self._split(shapes), np.asarray(x)
        wet = np.log1p(-dry) + self.wet.log_density(self.to_family(x), mu, sigma, *shapes)
        stretch = np.log(-x * np.log(10)) if self.in_logs else 0
        return np.where(x < 0, wet - stretch, np.where(x == 0, np.log(dry), -np.inf))
