"""A distribution, and what its location and scale depend on: nothing, time, or covariates."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.censoring import Censoring
from glme.numerics.distributions import GEV, Distribution
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.moments import OF_THE_GEV, Moments

Covariates = Mapping[str, ArrayLike]  # or a DataFrame
Point = Mapping[str, Floats]  # covariate values, as the model counts them
# From a return period and a point to the lower and upper limits of the level there.
Limits = Callable[[float, Point], tuple[float, float]]

TIME = "t"


@dataclass(frozen=True, eq=False)
class Model:
    """`mu = mu0 + mu1 X1 + ...` and `log sigma = sigma0 + sigma1 X1 + ...`.

    Estimators work with `theta`: the coefficients on standardised covariates, then the shapes.
    Only a stationary model has another `distribution`, LH-moments (`eta`) or `censoring`.
    """

    location: dict[str, Floats] = field(default_factory=dict)
    scale: dict[str, Floats] = field(default_factory=dict)
    recipe: int = 0
    first_year: float | None = None  # set for the trend model
    distribution: Distribution = GEV
    eta: int = 0
    censoring: Censoring | None = None
    latest: int = -1  # the observation whose covariates the levels are for, unless a caller says

    @functools.cached_property
    def _key(self) -> tuple[object, ...]:
        columns = tuple((name, values.tobytes()) for name, values in self.covariates.items())
        roles = tuple(self.location), tuple(self.scale), self.recipe
        return *roles, columns, self.moments, self.censoring

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        """Equal models give equal fits, whatever year they start in."""
        return isinstance(other, Model) and self._key == other._key

    @property
    def is_stationary(self) -> bool:
        return not (self.location or self.scale)

    @functools.cached_property
    def is_compiled(self) -> bool:
        """Whether the kernels fit it. They know the GEV, its L-moments and exact values."""
        return self.moments == OF_THE_GEV and self.censoring is None

    @functools.cached_property
    def moments(self) -> Moments:
        return Moments(self.distribution, self.eta)

    @property
    def family(self) -> Distribution:
        """That of the values which are fitted. `distribution` is that of a year's maximum."""
        return self.moments.family

    @property
    def subject(self) -> str:
        """What sets it apart from a plain GEV, for a refusal."""
        parts = [f"the {self.distribution.title} distribution"] * (self.distribution != GEV)
        parts += ["LH-moments"] * bool(self.eta)
        return " and ".join(parts + ["historic or censored floods"] * bool(self.censoring))

    @property
    def locations(self) -> int:
        return 1 + len(self.location)

    @property
    def first_shape(self) -> int:
        """Its place in `theta`."""
        return 2 + len(self.location) + len(self.scale)

    @property
    def estimated(self) -> slice:
        """The part of `theta` that a search may move."""
        return slice(None)

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        def numbered(stem: str, covariates: dict[str, Floats]) -> list[str]:
            return [f"{stem}{k}" for k in range(len(covariates) + 1)] if covariates else [stem]

        shapes = self.distribution.parameters[2:]
        return (*numbered("mu", self.location), *numbered("sigma", self.scale), *shapes)

    @functools.cached_property
    def covariates(self) -> dict[str, Floats]:
        return self.location | self.scale

    @functools.cached_property
    def order(self) -> Integers:
        """The order in which the kernels see the observations, whatever order they came in."""
        return np.lexsort(list(self.covariates.values())[::-1])

    @functools.cached_property
    def _moments(self) -> dict[str, tuple[float, float]]:
        ordered = {name: values[self.order] for name, values in self.covariates.items()}
        return {name: (values.mean(), values.std()) for name, values in ordered.items()}

    @functools.cached_property
    def standardised(self) -> Floats:
        """The kernels' design: a row a parameter, and a column an observation."""
        return np.ascontiguousarray(self.rows_at(self.covariates)[:, self.order])

    def rows_at(self, point: Point) -> Floats:
        """The standardised design at given covariate values: a row a parameter."""
        scaled = {name: (point[name] - mean) / sd for name, (mean, sd) in self._moments.items()}
        rows: list[Any] = [
            1.0,
            *map(scaled.get, self.location),
            1.0,
            *map(scaled.get, self.scale),
            1.0,
        ]
        return np.array(np.broadcast_arrays(*rows))

    def mu_and_sigma(self, theta: Floats, point: Point) -> tuple[Any, Any]:
        """For one `theta` at many points, or many (a row each) at one point."""
        if self.is_stationary:
            return theta[..., 0], np.exp(theta[..., 1])
        terms = [theta[..., a] * row for a, row in enumerate(self.rows_at(point)[:-1])]
        return sum(terms[: self.locations]), np.exp(sum(terms[self.locations :]))

    def family_parameters(self, theta: Floats, point: Point) -> tuple[Any, ...]:
        shapes = range(self.first_shape, self.first_shape + len(self.family.parameters) - 2)
        return *self.mu_and_sigma(theta, point), *(theta[..., a] for a in shapes)

    def parameters_at(self, theta: Floats, point: Point) -> tuple[Any, ...]:
        """Those of the `distribution`."""
        return self.family_parameters(theta, point)

    def centred(self, x: Floats) -> tuple[float, Floats]:
        """An origin near the values, and the sorted values from there, which keeps their digits."""
        ordered = np.sort(self.family.fitted_values(x))
        return (origin := ordered[len(x) // 2]), ordered - origin

    def theta_of(self, mu: float, log_sigma: float, *shapes: float) -> Floats:
        """A stationary model's `theta`, from an estimate of its family's parameters."""
        return np.array([mu, log_sigma, *shapes], dtype=float)

    def completed(self, draws: Floats) -> Floats:
        """Draws of a stationary model's `theta`, from draws of its family's parameters."""
        return draws

    def tail_index(self, theta: Floats) -> Any:
        """The shape that decides whether the mean is finite. It is 0 if the family has none."""
        return theta[..., self.first_shape] if self.family.has_tail_index else 0 * theta[..., 0]

    def log_likelihood(self, x: Floats, theta: Floats) -> Any:
        """For one `theta`, or for each row of many."""
        parameters = self.family_parameters(theta[..., None, :], self.covariates)
        if self.censoring:
            return self.censoring.log_likelihood(x, self.family, parameters)
        return self.family.log_density(x, *parameters).sum(axis=-1)

    def years_known(self, n: int) -> float:
        """From `n` fitted values."""
        return n + (self.censoring.years if self.censoring else 0)

    def of_rows(self, rows: np.ndarray) -> "Model":
        """The same model for some of the observations."""
        location = {name: values[rows] for name, values in self.location.items()}
        scale = {name: values[rows] for name, values in self.scale.items()}
        return replace(self, location=location, scale=scale)

    def return_level(self, theta: Floats, period: ArrayLike, point: Point) -> Any:
        return self.distribution.return_level(period, *self.parameters_at(theta, point))

    def coefficients(self, theta: Floats) -> Floats:
        """The coefficients on the covariates as they were given, in the order of `names`."""
        values = theta.copy()
        for intercept, covariates in ((0, self.location), (self.locations, self.scale)):
            for column, name in enumerate(covariates, start=intercept + 1):
                mean, sd = self._moments[name]
                values[..., column] /= sd
                values[..., intercept] -= mean * values[..., column]
        if not self.scale:
            values[..., self.locations] = np.exp(values[..., self.locations])
        return values

    def point(self, at: ArrayLike | Covariates | None) -> dict[str, Floats]:
        """The covariate values that a caller's `at` means."""
        if at is None:
            last = self.order[-1] if self.first_year is not None else self.latest
            return {name: values[last] for name, values in self.covariates.items()}
        if self.is_stationary:
            raise InputError("A stationary fit has the same levels everywhere: leave out `at`.")
        if self.first_year is not None:
            point = {TIME: checks.as_floats(at, "`at`, in years,") - self.first_year + 1}
        else:
            given = by_name(at, "`at`")
            if given.keys() != self.covariates.keys():
                raise InputError(
                    f"`at` must give exactly the covariates {list(self.covariates)}, "
                    f"not {list(given)}."
                )
            point = {name: checks.as_floats(given[name], f"`at` {name!r}") for name in given}
        if not all(np.isfinite(values).all() for values in point.values()):
            raise InputError("`at` holds NaN or infinity.")
        if len({values.shape for values in point.values() if values.ndim}) > 1:
            raise InputError("`at` must give equally many values of each covariate.")
        for name, values in point.items():
            if checks.is_far_outside(values, self.covariates[name]):
                self._warn_of_distance(name)
        return point

    def _warn_of_distance(self, name: str) -> None:
        observed, remedy = self.covariates[name], f"Give {name!r} as the fit was given it."
        if self.first_year is not None:
            observed = observed + self.first_year - 1
            remedy = f"Give a year as `time` counts them, such as at={observed.max():g}."
        checks.warn(
            f"`at` is far outside the record ({observed.min():g} to {observed.max():g}), so the "
            f"result means nothing. {remedy}"
        )


STATIONARY = Model()


def by_name(covariates: Any, what: str) -> dict[str, Any]:
    if getattr(covariates, "ndim", None) == 1 and getattr(covariates, "name", None) is not None:
        covariates = {covariates.name: covariates}  # a column of a DataFrame
    if not hasattr(covariates, "items") or getattr(covariates, "ndim", 2) != 2:
        raise InputError(f"{what} takes a DataFrame, or a dict such as {{'soi': values}}.")
    named = {str(name): values for name, values in covariates.items()}
    if len(named) < len(covariates.keys()):
        raise InputError(f"{what} names a covariate twice.")
    return named
