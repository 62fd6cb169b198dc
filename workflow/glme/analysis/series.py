"""The analysis of one annual-maximum series, shared by the paper's applications and all stations.

`analyse` tests for a trend, picks the model and fits it. The `Analysis` then gives tidy frames,
one for each table or plot.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

import glme
from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.numerics.distributions import GEV
from glme.numerics.estimators import ESTIMATORS, PAPER_METHODS
from glme.numerics.estimators.bayes import PosteriorMean
from glme.numerics.intervals.shape import cut_depth
from glme.numerics.kernels.compiler import Floats
from glme.numerics.model import STATIONARY, Covariates, Model
from glme.numerics.result import design_column, level_column
from glme.numerics.trend_test import TrendTest

MODELS = ("auto", "stationary", "trend")
SIGNIFICANCE = 0.05
UNTESTED = TrendTest(np.nan, np.nan)
# The return-level plot's periods. They include the round ones, which tables ask for.
PERIODS = (1.05, 1.1, 1.2, 1.5, 2, 3, 5, 7, 10, 15, 20, 25, 35, 50, 70, 100, 140, 200, 300, 500)


@dataclass(frozen=True)
class Analysis:
    """A series and its fits. `model` is stationary, trend or covariates; `reason` says why.

    Levels are given `at` a year or at covariate values; if that is None, in the last year.
    `shared` is what all fits share beside any trend. If they are of `peaks`, those come by year.
    """

    values: Floats
    years: NDArray[Any] | None
    covariates: Covariates
    trend_test: TrendTest
    model: str
    reason: str
    fits: dict[str, glme.Fit]
    seed: int = 0
    at: float | Covariates | None = None
    refit: Callable[..., glme.Fit] | None = None  # as `fit` in `analyse`
    stationary_because: str = ""
    shared: Model = STATIONARY
    peaks: pd.Series | None = None
    _bounds: dict[tuple[str, float], tuple[float, float]] = field(default_factory=dict, repr=False)

    @property
    def fitted(self) -> tuple[Floats, NDArray[Any] | None]:
        """The values that were fitted, and their years."""
        if self.peaks is None:
            return self.values, self.years
        return self.peaks.to_numpy(), self.peaks.index.year.to_numpy()

    @property
    def length(self) -> int:
        """The years that the fits know of."""
        return round(self.shared.years_known(next(iter(self.fits.values())).n))

    @property
    def largest(self) -> float:
        """The largest value that the fits know to have been reached."""
        others = self.shared.censoring.reached if self.shared.censoring else []
        return max([self.fitted[0].max(), *others])

    def residuals(self, fit: glme.Fit) -> Floats:
        """Of the `fitted` values, on the Gumbel scale, whether or not they count as exact."""
        if self.model != "stationary":
            return fit.gumbel_residuals()
        return self.shared.family.to_gumbel(self.fitted[0], *self._parameters(fit))

    def _parameters(self, fit: glme.Fit) -> list[float]:
        return list(fit.params.values())[: len(self.shared.family.parameters)]

    def table(
        self, periods: Sequence[float] = (50, 100, 200), intervals: Sequence[str] = ()
    ) -> pd.DataFrame:
        """A row a method. Those in `intervals` get 95% limits, and any design levels."""
        rows = {method: self._row(fit, periods) for method, fit in self.fits.items()}
        for method in intervals:
            if has_posterior(method):
                levels = self._fit(method)._design_level(periods, self.at)
                rows[method] |= dict(zip(map(design_column, periods), levels, strict=True))
            for period, (lower, upper) in zip(periods, self.limits(method, periods), strict=True):
                level = level_column(period)
                rows[method] |= {f"{level}_lower": lower, f"{level}_upper": upper}
        return pd.DataFrame(rows.values())

    def series(self, methods: Sequence[str], period: float = 100) -> pd.DataFrame:
        """Each observation, beside the return level that each method gives for its year."""
        time: dict[str, Any] = {"year": self.years}
        if self.years is None:
            time = {"observation": np.arange(1, len(self.values) + 1)}
        return _stack(
            {"method": method, "period": period}
            | time
            | {"observed": self.values, "level": self._yearly_levels(method, period)}
            for method in methods
        )

    def quantiles(self, methods: Sequence[str]) -> pd.DataFrame:
        """The points of a Q-Q plot. If each year has its own GEV, they are on the Gumbel scale."""
        probability = plotting_positions(len(self.fitted[0]))

        def points(method: str) -> dict[str, Any]:
            fit = self._fit(method)
            if self.model == "stationary":
                scale, observed = "data", self.fitted[0]
                fitted = self.shared.family.quantile(probability, *self._parameters(fit))
            else:
                scale, observed = "gumbel", fit.gumbel_residuals()
                fitted = GEV.quantile(probability, 0.0, 1.0, 0.0)
            return {
                "method": method,
                "scale": scale,
                "probability": probability,
                "fitted": fitted,
                "observed": np.sort(observed),
            }

        return _stack(map(points, methods))

    def return_levels(self, methods: Sequence[str], intervals: Sequence[str] = ()) -> pd.DataFrame:
        """Levels against period, then the data under the method "observed".

        Where the distribution changes, the first method moves the data to where the levels hold.
        """
        curves = []
        for method in methods:
            fit = self._fit(method)
            levels = fit.return_level(np.array(PERIODS), self.at)
            bounds = np.full((len(PERIODS), 2), np.nan)
            if method in intervals:
                bounds = np.array(self.limits(method, PERIODS))
            curves.append(
                {"method": method, "period": PERIODS, "level": levels}
                | {"lower": bounds[:, 0], "upper": bounds[:, 1]}
                | ({"design": fit.design_level(PERIODS, self.at)} if has_posterior(method) else {})
            )
        observed = {
            "method": "observed",
            "period": 1 / (1 - plotting_positions(len(self.values))),
            "level": np.sort(self.moved_values(methods[0])),
        }
        return _stack([*curves, observed])

    def profiles(self, methods: Sequence[str]) -> pd.DataFrame:
        """Each method's profile of the shape, 0 at its top, with the ends of its 95% interval."""

        def curve(method: str) -> dict[str, Any]:
            profile = self._fit(method).profile()
            # A fit with no estimate has no curve, but keeps one row.
            return {
                "method": method,
                "xi": profile.shapes if len(profile.shapes) else [np.nan],
                "log_likelihood": profile.values if len(profile.shapes) else [np.nan],
                "estimate": self._fit(method).params["xi"],
                "lower": profile.lower,
                "upper": profile.upper,
                "cutoff": -cut_depth(0.95),
            }

        return _stack(map(curve, methods))

    def shape_intervals(self, methods: Sequence[str]) -> pd.DataFrame:
        """The 95% profile interval of the shape. An end that the curve does not reach is NaN."""
        first_rows = self.profiles(methods).drop_duplicates("method", ignore_index=True)
        ends = first_rows[["method", "estimate", "lower", "upper"]]
        return ends.rename(columns={"estimate": "xi"}).assign(width=ends.upper - ends.lower)

    def limits(self, method: str, periods: Sequence[float]) -> list[tuple[float, float]]:
        """The 95% interval of the level of each period."""
        if any((method, period) not in self._bounds for period in periods):
            # One simulation serves all periods, so the plot's come free with the table's.
            # The other intervals cost as much at each.
            is_shared = ESTIMATORS[method].interval_kind == "simulated"
            wanted = sorted({*periods, *PERIODS}) if is_shared else periods
            lowers, uppers = self._fit(method).interval(wanted, at=self.at, seed=self.seed)
            for period, lower, upper in zip(wanted, lowers, uppers, strict=True):
                self._bounds[method, period] = (lower, upper)
        return [self._bounds[method, period] for period in periods]

    def _row(self, fit: glme.Fit, periods: Sequence[float]) -> dict[str, Any]:
        levels = fit.return_level(np.array(periods, dtype=float), self.at)
        return (
            {"method": fit.method, **fit.params}
            | dict(zip(map(level_column, periods), levels, strict=True))
            | {"status": fit.status, "nll": fit.negative_log_likelihood()}
        )

    def _fit(self, method: str) -> glme.Fit:
        if method not in self.fits:
            raise InputError(f"{method!r} was not fitted. Choose from {', '.join(self.fits)}.")
        return self.fits[method]

    def _yearly_levels(self, method: str, period: float) -> Floats:
        at = {"stationary": None, "trend": self.years, "covariates": self.covariates}[self.model]
        return np.broadcast_to(self._fit(method).return_level(period, at=at), self.values.shape)

    def moved_values(self, method: str) -> Floats:
        """Each maximum, adjusted by this method's fit to where the levels hold."""
        if self.model == "stationary":
            return self.values
        # The years differ only in location and scale, which any two return levels pin down.
        low, high = self._yearly_levels(method, 2), self._yearly_levels(method, 10)
        new_low, new_high = self._fit(method).return_level(np.array([2.0, 10.0]), self.at)
        return new_low + (self.values - low) * (new_high - new_low) / (high - low)


def analyse(
    values: ArrayLike,
    years: ArrayLike | None = None,
    *,
    methods: Sequence[str] | Callable[[str], Sequence[str]] = PAPER_METHODS,
    model: str = "auto",
    location: Covariates | None = None,
    scale: Covariates | None = None,
    slopes: str = "published",
    prior: str = "default",
    at: float | Covariates | None = None,
    seed: int = 0,
    fit_with: Callable[..., glme.Fit] = glme.fit,
    stationary_because: str = "",
) -> Analysis:
    """Test a series for a trend, and fit each method to the model that was asked for or picked.

    `methods` may be a function of the model's name. `seed` is for the simulated intervals.
    `fit_with` stands in for `glme.fit`, and `stationary_because` says why it takes no trend, if so.
    """
    if not methods:
        raise InputError("Name at least one method.")
    is_untested = stationary_because and np.size(values) < MIN_SIZE  # Its peaks may be enough.
    trend_test = UNTESTED if is_untested else glme.mann_kendall(values, years)
    if years is not None:
        years = np.asarray(years)
        if (np.diff(years) < 0).any():
            raise InputError("The years must ascend. Sort the series by year.")
    covariates = {**(location or {}), **(scale or {})}
    has_years = years is not None
    model, reason = choose_model(model, trend_test.p, has_years, [*covariates], stationary_because)
    time = years if model == "trend" else None

    def fit(
        method: str,
        rows: Any = slice(None),
        changes: bool = True,
        fit_with: Callable[..., glme.Fit] = fit_with,
    ) -> glme.Fit:
        def of_rows(columns: Covariates | None) -> Covariates | None:
            if not (columns and changes):
                return None
            return {name: np.asarray(columns[name])[rows] for name in columns}

        return fit_with(
            np.asarray(values)[rows],
            method,
            time[rows] if time is not None and changes else None,
            location=of_rows(location),
            scale=of_rows(scale),
            slopes=slopes,
            prior=prior if has_posterior(method) else "default",
        )

    fits = {
        name: fit(name) for name in dict.fromkeys(methods(model) if callable(methods) else methods)
    }
    at = None if model == "stationary" else at
    maxima = np.asarray(values, dtype=float)
    return Analysis(
        maxima,
        years,
        covariates,
        trend_test,
        model,
        reason,
        fits,
        seed,
        at,
        fit,
        stationary_because,
    )


def has_posterior(method: str) -> bool:
    return isinstance(ESTIMATORS.get(method), PosteriorMean)


def summarise_trend(values: ArrayLike, years: ArrayLike) -> dict[str, Any]:
    """A row of the table of trend tests."""
    test = glme.mann_kendall(values, years)
    span = {"n": np.size(years), "first_year": np.min(years), "last_year": np.max(years)}
    return span | {"tau": test.tau, "p": test.p}


def choose_model(
    asked: str, p: float, has_years: bool, covariates: list[str], stationary_because: str
) -> tuple[str, str]:
    """The model's name, and why."""
    if asked not in MODELS:
        raise InputError(f"Unknown model {asked!r}. Choose from {', '.join(MODELS)}.")
    if covariates and asked != "auto":
        raise InputError(
            f"The covariates ({', '.join(covariates)}) define the model, so it cannot also be "
            f"{asked!r}. Leave out one or the other."
        )
    if asked == "trend" and not has_years:
        raise InputError("The trend model needs the year of each value. Give the years.")

    if np.isnan(p):
        return "stationary", (
            f"With under {MIN_SIZE} years no trend can be tested, so the model is stationary."
        )
    has_trend = p < SIGNIFICANCE
    finding = (
        f"Mann-Kendall test finds {'a' if has_trend else 'no'} trend at the {SIGNIFICANCE:.0%} "
        f"level ({'p < 0.001' if p < 0.001 else f'p = {p:.3f}'})"
    )
    if covariates:
        return "covariates", f"The model follows {', '.join(covariates)}, as asked. The {finding}."
    if asked != "auto":
        return asked, f"The {asked} model was asked for. The {finding}."
    if has_trend and stationary_because:
        return "stationary", (
            f"The {finding}, but none can be fitted with {stationary_because}, so the model is "
            "stationary."
        )
    if has_trend and not has_years:
        return "stationary", (
            f"The values have no years, so the model is stationary. In the order given, the "
            f"{finding}: if that is the order of time, give the years."
        )
    if has_trend:
        return "trend", f"The {finding}, so location and scale change with time."
    return "stationary", f"The {finding}, so the model is stationary."


def plotting_positions(n: int) -> Floats:
    """Gringorten's (1963), which are nearly unbiased for the quantiles of maxima."""
    return (np.arange(1, n + 1) - 0.44) / (n + 0.12)


def _stack(blocks: Iterable[dict[str, Any]]) -> pd.DataFrame:
    return pd.concat(map(pd.DataFrame, blocks), ignore_index=True)
