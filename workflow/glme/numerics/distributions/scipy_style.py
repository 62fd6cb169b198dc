"""A family that SciPy lacks, as one of its continuous distributions."""

from typing import Any

import numpy as np
from scipy import stats


class Continuous(stats.rv_continuous):
    """Of a `Distribution` with one shape."""

    def __init__(self, family: Any, **options: Any) -> None:
        self.family = family
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by making it again from these."""
        return super()._updated_ctor_param() | {"family": self.family}

    def _argcheck(self, mu: Any, sigma: Any, shape: Any) -> Any:
        return (sigma > 0) & np.isfinite(mu + shape)

    @np.errstate(all="ignore")
    def _get_support(self, *parameters: Any) -> tuple[Any, Any]:
        lower, upper = (self.family.from_gumbel(y, *parameters) for y in (-np.inf, np.inf))
        return np.fmax(lower, -np.inf), np.fmin(upper, np.inf)

    def _pdf(self, x: Any, mu: Any, sigma: Any, shape: Any) -> Any:
        return np.exp(self.family.log_density(x, mu, sigma, shape))

    @np.errstate(over="ignore")
    def _cdf(self, x: Any, mu: Any, sigma: Any, shape: Any) -> Any:
        return np.exp(-np.exp(-self.family.to_gumbel(x, mu, sigma, shape)))

    def _sf(self, x: Any, *parameters: Any) -> Any:
        return self.family.exceedance(x, *parameters)

    def _ppf(self, p: Any, *parameters: Any) -> Any:
        return self.family.quantile(p, *parameters)

    def _isf(self, p: Any, *parameters: Any) -> Any:
        return self.family.return_level(1 / p, *parameters)
