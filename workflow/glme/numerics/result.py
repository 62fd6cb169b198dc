"""`Fit`: an estimate, and all that follows from it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks, status
from glme.numerics.distributions import GEV
from glme.numerics.estimators import Estimator
from glme.numerics.intervals.shape import Profile
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE
from glme.numerics.model import Covariates, Model, Point

PERIODS = (50, 100, 200)
# The return period that reports lead with, and that the studies measure.
DESIGN_PERIOD = 100


def level_column(period: float) -> str:
    return f"r{period:.12g}"


def design_column(period: float) -> str:
    return f"design{period:.12g}"


def float_or_array(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted distribution. The shape `xi` has Hosking's sign: negative is a heavy tail.

    Check `usable` before you design from it; `status` says why not. Where there is no
    estimate, the parameters and all that follows from them are NaN.
    """

    _x: Floats
    _model: Model
    _estimator: Estimator
    _result: Floats

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        sign = " (Hosking's sign)" if "xi" in self.params else ""
        family = "" if self._model.family == GEV else f"distribution={self.distribution!r}, "
        described = f"method={self.method!r}, {family}n={self.n}, {params}{sign}"
        return f"Fit({described}, status={self.status!r})"

    @property
    def method(self) -> str:
        return self._estimator.name

    @property
    def distribution(self) -> str:
        """The name of the family that was fitted, such as "gev"."""
        return self._model.family.name

    @property
    def weight(self) -> float:
        """That of the penalty or the prior: as it was given, or as cross-validation chose it."""
        return self._estimator.weight

    @property
    def n(self) -> int:
        return len(self._x)

    @property
    def params(self) -> dict[str, float]:
        """`mu, sigma, xi`; or with a trend or covariates `mu0, mu1, ..., sigma0, sigma1, ..., xi`.

        `sigma0, sigma1, ...` are the coefficients of the scale's logarithm. Another
        distribution has its own shapes: none for "gumbel", `skew` for "pe3" and "lp3", and `xi, h`
        for "kappa".
        """
        values = self._model.coefficients(self._theta).tolist()
        return dict(zip(self._model.names, values, strict=True))

    @property
    def status(self) -> str:
        """`ok`, or the flags that say what happened, joined by `+`."""
        return status.in_words(int(self._result[FLAGS]))

    @property
    def usable(self) -> bool:
        """Whether a design may rest on this fit: no flag forbids it, and `xi` is above -0.99."""
        return bool(status.is_usable(int(self._result[FLAGS]), self._model.tail_index(self._theta)))

    @property
    def _theta(self) -> Floats:
        return self._result[:OBJECTIVE]

    def frozen(self, at: float | Covariates | None = None) -> Any:
        """The distribution of a year's maximum, with SciPy's `cdf`, `pdf`, `ppf`, `rvs` and so on.

        Args:
            at: As for `return_level`.
        """
        parameters = self._model.parameters_at(self._theta, self._model.point(at))
        return self._model.distribution.frozen(*map(float_or_array, parameters))

    def return_level(self, period: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        """The level that the fitted distribution exceeds with probability `1 / period` in a year.

        For the GEV it is `mu + sigma (1 - y^xi) / xi`, with `y = -log(1 - 1 / period)` (Hosking,
        1990).

        Args:
            period: The return period in years, or an array of them.
            at: A year for the trend model, or `{name: value}` for covariates; arrays work too. By
                default the latest year, or its covariates; with no years, those of the last value.
        """
        periods = checks.periods(period)
        point = self._point(at, periods)
        return self._known(self._model.return_level(self._theta, periods, point))

    def return_period(self, value: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        """`1 / (1 - F(value))`, in years: the inverse of `return_level`.

        It is infinite above the fit's upper bound, and 1 below its lower bound.

        Args:
            value: A level in the unit of the data, or an array of them.
            at: As for `return_level`.
        """
        values = checks.as_floats(value, "The values")
        parameters = self._model.parameters_at(self._theta, self._point(at, values))
        with np.errstate(divide="ignore", over="ignore"):
            return float_or_array(1 / self._model.distribution.exceedance(values, *parameters))

    def design_level(self, period: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        """The level whose chance of exceedance is `1 / period`, with the fit's own uncertainty.

        It is the `z` at which the posterior mean of `1 - F(z)` is `1 / period`: the predictive
        quantile, or expected-probability level. It needs "glme.bayes", and is NaN unless `usable`.

        Args:
            period, at: As for `return_level`.
        """
        levels = self._design_level(period, at)
        for text in self._if_rough(period, at):
            checks.caution(text)
        return levels

    def _if_rough(self, period: ArrayLike, at: ArrayLike | Covariates | None) -> list[str]:
        periods = checks.periods(period)
        is_rough = functools.partial(self._estimator.is_rough_at, self._x, self._model)
        (first,) = self._at_each(
            lambda *place: [place[0] if is_rough(*place) else np.inf],
            1,
            periods,
            self._point(at, periods),
        )
        if not np.isfinite(first).any():
            return []
        return [
            f"From {first.min():,.12g} years on, the design levels rest on few of the posterior's "
            "draws. Their numerical error alone may be 5% to 20%."
        ]

    def _design_level(self, period: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        periods = checks.periods(period)
        level_at = self._estimator.design_levels(self._x, self._model)
        (levels,) = self._at_each(
            lambda *place: [level_at(*place)], 1, periods, self._point(at, periods)
        )
        return self._known(levels)

    def interval(
        self,
        period: ArrayLike,
        level: float = 0.95,
        at: ArrayLike | Covariates | None = None,
        seed: int = 0,
    ) -> tuple[Any, Any]:
        """The lower and upper confidence limits of `return_level(period, at)`.

        For "glme.bayes" this is the credible interval, and for "mle" the profile-likelihood one
        (Coles, 2001). The other methods get an interval by simulation, which rests on the data's
        L-moments and not on the method's penalty. Each is widened if need be to hold the estimate.
        Limits are NaN where the data give none, and for a fit that is not `usable`.

        Args:
            period, at: As for `return_level`.
            level: The confidence level, between 0 and 1.
            seed: For the simulation of a GEV by ordinary L-moments. Other fits use fixed records.
        """
        periods, level, seed = checks.periods(period), checks.level(level), checks.seed(seed)
        point = self._point(at, periods)
        estimates = self._model.return_level(self._theta, periods, point)
        limits = functools.cache(
            lambda: self._estimator.limits(self._x, self._model, self._theta, level, seed)
        )
        lower, upper = self._at_each(lambda *place: limits()(*place), 2, periods, point)
        lower, upper = np.minimum(lower, estimates), np.maximum(upper, estimates)
        return self._known(lower), self._known(upper)

    def profile(self, level: float = 0.95) -> Profile:
        """The shape's profile under this method's objective, with its interval at this `level`."""
        return self._estimator.profile(self._x, self._model, self._result, checks.level(level))

    def gumbel_residuals(self) -> Floats:
        """The data on the standard Gumbel scale; infinite where the fit rules a value out."""
        parameters = self._model.family_parameters(self._theta, self._model.covariates)
        return self._model.family.to_gumbel(self._x, *parameters)

    def negative_log_likelihood(self) -> float:
        """Of the data at this estimate, with no penalty; infinite if it rules a value out."""
        return -float(self._model.log_likelihood(self._x, self._theta))

    def row(self, periods: Sequence[float] = PERIODS) -> dict[str, Any]:
        """This fit as a row of a table, with its return levels for these `periods`."""
        levels = {level_column(period): self.return_level(period) for period in periods}
        verdict = {"status": self.status, "usable": self.usable}
        return {"method": self.method, **self.params, **levels, **verdict}

    def _at_each(
        self,
        answer: Callable[[float, Point], Sequence[float]],
        size: int,
        periods: Floats,
        point: Point,
    ) -> Floats:
        """`size` arrays, of the answers for each period at its point; NaN for an unusable fit."""
        periods, *columns = np.broadcast_arrays(periods, *point.values())
        answers = np.full((*periods.shape, size), np.nan)
        for index in np.ndindex(periods.shape) if self.usable else ():
            here = {name: column[index] for name, column in zip(point, columns, strict=True)}
            answers[index] = answer(float(periods[index]), here)
        return np.moveaxis(answers, -1, 0)

    def _known(self, levels: Any) -> Any:
        """As users get them."""
        return float_or_array(levels)

    def _point(self, at: ArrayLike | Covariates | None, periods: Floats) -> Point:
        point = self._model.point(at)
        try:
            np.broadcast(periods, *point.values())
        except ValueError:
            raise InputError(
                "Give one return period or value, one value of `at`, or equally many of each."
            ) from None
        return point
