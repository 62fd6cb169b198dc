"""A family that SciPy lacks, or gets wrong at some shapes, as one of its distributions."""

from typing import Any

import numpy as np
from scipy import stats

_STEP = 0.01


class Continuous(stats.rv_continuous):
    """Of a `Distribution`, whose parameters are all SciPy's shapes."""

    def __init__(self, family: Any, **options: Any) -> None:
        self.family = family
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by making it again from these."""
        return super()._updated_ctor_param() | {"family": self.family}

    def _argcheck(self, mu: Any, sigma: Any, *shapes: Any) -> Any:
        return (sigma > 0) & np.isfinite(mu + sum(shapes))

    @np.errstate(all="ignore")
    def _get_support(self, *parameters: Any) -> tuple[Any, Any]:
        lower, upper = (self.family.from_gumbel(y, *parameters) for y in (-np.inf, np.inf))
        return np.fmax(lower, -np.inf), np.fmin(upper, np.inf)

    def _pdf(self, x: Any, *parameters: Any) -> Any:
        return np.exp(self.family.log_density(x, *parameters))

    @np.errstate(over="ignore")
    def _cdf(self, x: Any, *parameters: Any) -> Any:
        return np.exp(-np.exp(-self.family.to_gumbel(x, *parameters)))

    def _sf(self, x: Any, *parameters: Any) -> Any:
        return self.family.exceedance(x, *parameters)

    def _ppf(self, p: Any, *parameters: Any) -> Any:
        return self.family.quantile(p, *parameters)

    def _isf(self, p: Any, *parameters: Any) -> Any:
        return self.family.return_level(1 / p, *parameters)

    @np.errstate(all="ignore")
    def _munp(self, order: int, *parameters: Any) -> Any:
        """By the trapezoid rule on the Gumbel scale, where the tails are smooth."""
        y = np.sinh(places := np.arange(-2.5, 7.2, _STEP))
        log_weights = np.log(_STEP * np.cosh(places)) - y - np.exp(-y)
        values = self.family.from_gumbel(y, *(np.asarray(each)[..., None] for each in parameters))
        terms = np.sign(values) ** order * np.exp(order * np.log(np.abs(values)) + log_weights)
        moment = np.sum(terms, axis=-1, where=np.isfinite(terms))
        return np.where(self.family.has_moment(order, *parameters[2:]), moment, np.nan)


class Reflected(Continuous):
    """Of minus the values that the `Distribution` describes."""

    def _argcheck(self, mu: Any, sigma: Any, *shapes: Any) -> Any:
        return ~(sigma <= 0)  # The chance of a dry year may be all that is known.

    def _get_support(self, *parameters: Any) -> tuple[Any, Any]:
        lower, upper = super()._get_support(*parameters)
        return 0.0 - upper, -lower

    def _open_support_mask(self, x: Any, *parameters: Any) -> Any:
        """A flow of 0 has a chance of its own."""
        return self._support_mask(x, *parameters) & np.isfinite(x)

    def _pdf(self, x: Any, *parameters: Any) -> Any:
        return super()._pdf(-x, *parameters)

    def _cdf(self, x: Any, *parameters: Any) -> Any:
        return super()._sf(-x, *parameters)

    def _sf(self, x: Any, *parameters: Any) -> Any:
        return super()._cdf(-x, *parameters)

    def _ppf(self, p: Any, *parameters: Any) -> Any:
        return 0.0 - super()._isf(p, *parameters)

    def _isf(self, p: Any, *parameters: Any) -> Any:
        return 0.0 - super()._ppf(p, *parameters)

    def _munp(self, order: int, *parameters: Any) -> Any:
        moment = (-1) ** order * super()._munp(order, *parameters)
        return np.where(np.isnan(parameters[0]), np.nan, moment)
