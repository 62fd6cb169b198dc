"""`fit` and `fit_many`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks, gev, methods, profiles, status
from glme.numerics.batch import fit_batch
from glme.numerics.compiler import Floats
from glme.numerics.design import Covariates, Design, design_for
from glme.numerics.estimators import FLAGS, OBJECTIVE
from glme.numerics.intervals import simulated_limits
from glme.numerics.likelihood_intervals import profile_limits
from glme.numerics.penalties import Penalty

if TYPE_CHECKING:
    import pandas as pd

PERIODS = (50, 100, 200)


def level_column(period: float) -> str:
    return f"r{period:.12g}"


def _plain(values: Any) -> Any:
    return float(values) if np.ndim(values) == 0 else values


def _check_pairing(periods: Floats, point: dict[str, Floats]) -> None:
    try:
        np.broadcast(periods, *point.values())
    except ValueError:
        raise InputError(
            "Give one return period, one value of `at`, or equally many of each."
        ) from None


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted GEV. The shape `xi` has Hosking's sign: negative is a heavy tail.

    Check `status` before you use it: `glme.STATUSES` explains each flag. Where there is no
    estimate, the parameters and all that follows from them are NaN.
    """

    _x: Floats
    _design: Design
    _estimator: methods.Estimator
    _result: Floats

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return (
            f"Fit(method={self.method!r}, n={self.n}, {params} (Hosking's sign), "
            f"status={self.status!r})"
        )

    @property
    def method(self) -> str:
        return self._estimator.name

    @property
    def n(self) -> int:
        return len(self._x)

    @property
    def params(self) -> dict[str, float]:
        """`mu, sigma, xi`; or with a trend or covariates `mu0, mu1, ..., sigma0, sigma1, ..., xi`.

        `sigma0, sigma1, ...` are the coefficients of the scale's logarithm.
        """
        values = self._design.parameters(self._theta).tolist()
        return dict(zip(self._design.names, values, strict=True))

    @property
    def status(self) -> str:
        """`ok`, or the flags that say what happened, joined by `+`."""
        return status.in_words(int(self._result[FLAGS]))

    @property
    def _theta(self) -> Floats:
        return self._result[:OBJECTIVE]

    def return_level(self, period: ArrayLike, at: ArrayLike | Covariates | None = None) -> Any:
        """The level that is exceeded with probability `1 / period` in a year.

        `at` is a year for the trend model, or `{name: value}` for covariates; arrays work too.
        It defaults to the latest year, or to the covariates of the last observation.
        """
        periods, point = checks.periods(period), self._design.point(at)
        _check_pairing(periods, point)
        mu, sigma = self._design.mu_and_sigma(self._theta, point)
        return _plain(gev.return_level(periods, mu, sigma, self._theta[-1]))

    def interval(
        self,
        period: ArrayLike,
        level: float = 0.95,
        at: ArrayLike | Covariates | None = None,
        seed: int = 0,
    ) -> tuple[Any, Any]:
        """The lower and upper confidence limits of `return_level(period, at)`.

        For "mle" this is the profile-likelihood interval. Every other method gets an interval
        by simulation, which rests on the data's L-moments and not on the method's penalty, and
        is widened if need be to hold the estimate. Limits are NaN where the data give none.
        """
        estimates = np.asarray(self.return_level(period, at))
        level, seed = checks.level(level), checks.seed(seed)
        lower, upper = np.full_like(estimates, np.nan), np.full_like(estimates, np.nan)
        is_mle = self.method == "mle"
        unusable = status.NO_ESTIMATE | (status.NO_INTERIOR_MAXIMUM if is_mle else status.OK)
        if not int(self._result[FLAGS]) & unusable:
            if is_mle:
                limits_at = profile_limits(self._x, self._design, self._theta, level)
            else:
                limits_at = simulated_limits(self._x, self._design, level, seed)
            point = self._design.point(at)
            periods, *columns = np.broadcast_arrays(checks.periods(period), *point.values())
            for index in np.ndindex(estimates.shape):
                here = {name: column[index] for name, column in zip(point, columns, strict=True)}
                lower[index], upper[index] = limits_at(float(periods[index]), here)
        return _plain(np.minimum(lower, estimates)), _plain(np.maximum(upper, estimates))

    def profile(self, level: float = 0.95) -> profiles.Profile:
        """The profile curve of the shape under this estimator's objective, and its interval."""
        return profiles.shape_profile(
            self._x, self._design, self._estimator, self._result, checks.level(level)
        )

    def gumbel_residuals(self) -> Floats:
        """The data on the standard Gumbel scale; infinite where the fit rules a value out."""
        mu, sigma = self._design.mu_and_sigma(self._theta, self._design.covariates)
        return gev.gumbel_residuals(self._x, mu, sigma, self._theta[-1])

    def negative_log_likelihood(self) -> float:
        """Of the data at this estimate, with no penalty; infinite if it rules a value out."""
        mu, sigma = self._design.mu_and_sigma(self._theta, self._design.covariates)
        return gev.negative_log_likelihood(self._x, mu, sigma, self._theta[-1])

    def row(self, periods: Sequence[float] = PERIODS) -> dict[str, Any]:
        """This fit as a row of a table: the method, parameters, return levels and status."""
        levels = {level_column(period): self.return_level(period) for period in periods}
        return {"method": self.method, **self.params, **levels, "status": self.status}


def fit(
    x: ArrayLike,
    method: str = methods.DEFAULT_METHOD,
    time: ArrayLike | None = None,
    *,
    location: Covariates | None = None,
    scale: Covariates | None = None,
    penalty: Penalty | None = None,
    weight: float = 1.0,
    slopes: str = "published",
) -> Fit:
    """Fit a GEV distribution to block maxima.

    Args:
        x: The maxima: 10 to 1,000,000 finite numbers.
        method: One of `glme.METHODS`; or "glme" or "gmle", with a `penalty` of your own.
        time: The year of each value, for the trend model: the location and the log-scale are
            linear in `t = year - first year + 1`.
        location: Covariates of the location, as a DataFrame or `{name: values}`.
        scale: Covariates of the log-scale, likewise.
        penalty: A penalty on the shape.
        weight: The weight of the method's penalty; 0 switches it off.
        slopes: How the LME and the GLME estimate slopes: "published" or "text".

    Raises:
        InputError: A `ValueError` that says what is wrong with the input.

    >>> maxima = [31, 42, 29, 55, 38, 47, 90, 33, 36, 61, 44, 40]
    >>> result = fit(maxima, "lme")
    >>> result.status, round(result.params["xi"], 3), round(result.return_level(100), 1)
    ('ok', -0.314, 126.1)
    """
    estimator = methods.resolve(method, penalty, weight)
    values = checks.sample(x).copy()
    design = design_for(len(values), time, location, scale, slopes)
    return Fit(values, design, estimator, fit_batch(values[None], design, estimator.encoded)[0, 0])


def fit_many(
    samples: ArrayLike,
    method: str | Sequence[str] = methods.DEFAULT_METHOD,
    time: ArrayLike | None = None,
    *,
    location: Covariates | None = None,
    scale: Covariates | None = None,
    penalty: Penalty | None = None,
    weight: float = 1.0,
    slopes: str = "published",
    periods: Sequence[float] = PERIODS,
    cores: int | None = None,
) -> "pd.DataFrame":
    """Fit many samples of one length, a row a sample, and give a row a sample as `Fit.row` does.

    A sample that cannot be fitted gets NaN and a `status` that says why. With a list of methods
    there is a row for each sample and method, and the column `sample` counts the samples from 0.
    All samples share `time` or the covariates. `cores` defaults to all that the process is given.
    The other arguments are those of `fit`.

    >>> samples = np.random.default_rng(0).gumbel(100, 30, size=(1000, 50))
    >>> fit_many(samples, "mle").columns.tolist()
    ['method', 'mu', 'sigma', 'xi', 'r50', 'r100', 'r200', 'status', 'sample']
    """
    import pandas as pd  # here, so that a single fit does not wait for it

    names = [str(name) for name in np.atleast_1d(method)]
    if not names:
        raise InputError(f"No method given. Valid methods: {', '.join(methods.METHODS)}.")
    table = np.vstack([methods.resolve(name, penalty, weight).encoded for name in names])
    return_periods = np.atleast_1d(checks.periods(periods))
    values = checks.as_floats(samples, "The samples")
    if values.ndim != 2:
        raise InputError(
            f"The samples must be a table with a row a sample, but have the shape {values.shape}."
        )
    count, n = values.shape
    checks.size(n, n)
    design = design_for(n, time, location, scale, slopes)

    results = fit_batch(values, design, table, checks.cores(cores))
    results = results.reshape(-1, results.shape[-1])
    theta = results[:, :OBJECTIVE]
    mu, sigma = design.mu_and_sigma(theta, design.point(None))
    levels = {level_column(T): gev.return_level(T, mu, sigma, theta[:, -1]) for T in return_periods}
    codes, flags = pd.factorize(results[:, FLAGS])
    columns = {
        "method": np.tile(np.array(names, dtype=object), count),
        **dict(zip(design.names, design.parameters(theta).T, strict=True)),
        **levels,
        "status": np.array([status.in_words(int(bits)) for bits in flags], dtype=object)[codes],
        "sample": np.arange(count).repeat(len(names)),
    }
    frame = pd.DataFrame(columns, copy=False)
    if isinstance(samples, pd.DataFrame):
        frame.index = samples.index.repeat(len(names))
    return frame
