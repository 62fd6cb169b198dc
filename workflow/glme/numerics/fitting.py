"""`fit` and `fit_many`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import checks, status
from glme.numerics.by_year import years_in, years_of
from glme.numerics.censoring import Historic, censoring_for
from glme.numerics.estimators import (
    BAYES,
    CROSS_VALIDATED,
    DEFAULT_METHOD,
    Estimator,
    resolve,
    solve,
)
from glme.numerics.estimators.cross_validation import cross_validated
from glme.numerics.estimators.support import for_model
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE
from glme.numerics.model import Covariates, Model
from glme.numerics.model_choice import extended, model_for
from glme.numerics.penalties import Penalty
from glme.numerics.result import PERIODS, Fit, level_column

if TYPE_CHECKING:
    import pandas as pd


def estimators_for(
    values: Any, methods: Sequence[str], penalty: Penalty | None, weight: Any, prior: Any
) -> list[Estimator]:
    if isinstance(prior, str) and prior == "auto":
        prior = "default"
        if BAYES.name in methods and getattr(values, "attrs", {}).get("quantity") == "other":
            checks.warn(
                "These values are neither flow nor rain, so the default prior was not used. "
                "Choose one with prior=, such as prior=None."
            )
            prior = None
    return resolve(methods, penalty, weight, prior)


def estimate(
    x: Floats, model: Model, estimator: Estimator, weight: Any
) -> tuple[Floats, Model, Estimator, Floats]:
    """All that a `Fit` holds."""
    estimator = for_model(estimator, model)
    if weight == CROSS_VALIDATED:
        estimator = cross_validated(estimator, x, model)
    return x, model, estimator, solve([estimator], x[None], model, 1)[0, 0]


def fit(
    x: ArrayLike,
    method: str = DEFAULT_METHOD,
    time: ArrayLike | None = None,
    *,
    location: Covariates | None = None,
    scale: Covariates | None = None,
    penalty: Penalty | None = None,
    weight: float | str = 1.0,
    slopes: str = "published",
    prior: Any = "auto",
    distribution: str = "gev",
    eta: int = 0,
    historic: Historic | Sequence[Historic] | None = None,
    censored: Sequence[tuple[float | None, float | None]] | None = None,
    low_threshold: float | None = None,
) -> Fit:
    """Fit a distribution to annual maxima, by a method of Shin et al. (2025) or a classic one.

    Args:
        x: The maxima: 10 to 1,000,000 finite numbers.
        method: One of `glme.METHODS`; or "glme" or "gmle", with a `penalty` of your own; or
            "moments", for "pe3" and "lp3".
        time: The year of each value, for the trend model: the location and the log-scale are
            linear in `t = year - first year + 1`.
        location: Covariates of the location, as a DataFrame or `{name: values}`. They are
            matched to `x` by year if both have years as their index, and else by position.
        scale: Covariates of the log-scale, likewise.
        penalty: A penalty on the shape.
        weight: The weight of the method's penalty or prior; 0 switches it off. With "cv", a
            penalty's is chosen by cross-validation.
        slopes: How the LME and the GLME estimate slopes: "published", the recipe behind the
            paper's table; "text", its written steps; or "likelihood", those of "gmle.cd", which
            are far less biased.
        prior: The prior of "glme.bayes" for the shape. "default" is for floods and rainfall, and
            None is flat. "auto" is "default", unless `glme.read` found that `x` is something else.
            Otherwise "normal(mean, sd)", a fixed penalty, a frozen SciPy distribution, or a
            function that gives the density.
        distribution: "gev", "gumbel", "glo", "gpa", "gno", "pe3", "lp3" or "kappa".
        eta: 1 to 4 for LH-moments, which give the larger values more say in an LME or a GLME.
        historic: A `Historic` period or a list of them. It and the next two are for "mle" and
            "glme.bayes".
        censored: Further years, each known only as `(lower, upper)`, with None for an open end.
        low_threshold: A value under this counts only as being under it, and cannot steer the tail.

    Raises:
        InputError: A `ValueError` that says what is wrong with the input, or which of its choices
            do not go together.

    >>> maxima = [31, 42, 29, 55, 38, 47, 90, 33, 36, 61, 44, 40]
    >>> result = fit(maxima, "lme")
    >>> result.status, round(result.params["xi"], 3), round(result.return_level(100), 1)
    ('ok', -0.314, 126.1)
    """
    (estimator,) = estimators_for(x, [method], penalty, weight, prior)
    values = checks.sample(x).copy()
    censoring = censoring_for(values, historic, censored, low_threshold)
    model = model_for(len(values), time, location, scale, slopes, years_of(x))
    model = extended(model, distribution, eta, censoring)
    if model.family.needs_positive_values and values.min() <= 0:
        raise InputError(
            f"The {model.family.title} distribution takes logarithms, but {np.sum(values <= 0)} of "
            "the values are 0 or less. Choose another, such as the GEV with a low threshold."
        )
    return Fit(*estimate(values, model, estimator, weight))


def fit_many(
    samples: ArrayLike,
    method: str | Sequence[str] = DEFAULT_METHOD,
    time: ArrayLike | None = None,
    *,
    location: Covariates | None = None,
    scale: Covariates | None = None,
    penalty: Penalty | None = None,
    weight: float | str = 1.0,
    slopes: str = "published",
    prior: Any = "auto",
    distribution: str = "gev",
    eta: int = 0,
    periods: Sequence[float] = PERIODS,
    cores: int | None = None,
) -> "pd.DataFrame":
    """Fit many samples of one length, a row a sample, and give a row a sample as `Fit.row` does.

    A sample that cannot be fitted gets NaN and a `status` that says why. With a list of methods
    there is a row for each sample and method, and the column `sample` counts the samples from 0.

    Args:
        samples: A table of maxima. All its rows share `time` or the covariates.
        method: A name or a list of them. A `penalty` goes to the "glme" and "gmle" among them.
        time, location, scale, penalty, weight, slopes, prior, distribution, eta: As for `fit`.
            With `weight="cv"`, a last column gives each fit's `weight`.
        periods: The return periods, in years, of the columns `r50` and so on.
        cores: By default all that the process is given. The results do not depend on it.

    >>> samples = np.random.default_rng(0).gumbel(100, 30, size=(1000, 50))
    >>> fit_many(samples, "mle").columns.tolist()
    ['method', 'mu', 'sigma', 'xi', 'r50', 'r100', 'r200', 'status', 'sample', 'usable']
    """
    import pandas as pd  # here, so that a single fit does not wait for it

    names = [str(name) for name in np.atleast_1d(method)]
    estimators = estimators_for(samples, names, penalty, weight, prior)
    return_periods = np.atleast_1d(checks.periods(periods))
    values = checks.as_floats(samples, "The samples")
    if values.ndim != 2:
        raise InputError(
            f"The samples must be a table with a row a sample, but have the shape {values.shape}."
        )
    count, n = values.shape
    checks.size(n, n)
    checks.annual_dates(getattr(samples, "columns", None))
    model = model_for(n, time, location, scale, slopes, years_in(getattr(samples, "columns", None)))
    model = extended(model, distribution, eta, None)
    estimators, cores = [for_model(each, model) for each in estimators], checks.cores(cores)

    chosen = {}
    if weight == CROSS_VALIDATED:
        fits = [Fit(*estimate(x, model, each, weight)) for x in values for each in estimators]
        results = np.array([each._result for each in fits])
        chosen["weight"] = [each.weight for each in fits]
    else:
        results = solve(estimators, values, model, cores)
    results = results.reshape(-1, len(model.names) + 2)
    theta = results[:, :OBJECTIVE]
    parameters = model.parameters_at(theta, model.point(None))
    levels = {
        level_column(T): model.distribution.return_level(T, *parameters) for T in return_periods
    }
    codes, flags = pd.factorize(results[:, FLAGS])
    columns = {
        "method": np.tile(np.array(names, dtype=object), count),
        **dict(zip(model.names, model.coefficients(theta).T, strict=True)),
        **levels,
        "status": np.array([status.in_words(int(bits)) for bits in flags], dtype=object)[codes],
        "sample": np.arange(count).repeat(len(names)),
        "usable": status.is_usable(flags.astype(int)[codes], model.tail_index(theta)),
        **chosen,
    }
    frame = pd.DataFrame(columns, copy=False)
    if isinstance(samples, pd.DataFrame):
        frame.index = samples.index.repeat(len(names))
    return frame
