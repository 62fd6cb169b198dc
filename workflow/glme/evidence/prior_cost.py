"""What the posterior gains and loses, in simulated records whose true level is known."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

import glme
from glme.analysis.series import SIGNIFICANCE
from glme.numerics.distributions import GEV
from glme.numerics.estimators import BAYES
from glme.numerics.kernels.compiler import Floats
from glme.numerics.posterior.shape_priors import DEFAULT
from glme.numerics.result import DESIGN_PERIOD
from glme.paper.simulation import Population, count_flags, draw_uniforms, population
from glme.stations.recommendation import baseline

FROM_PRIOR = "from the prior"
# An estimate this far below the true level is called a bad one.
FAR_TOO_LOW = -0.25


def assess(records: str, n: int, shapes: Sequence[float], trials: int, seed: int) -> pd.DataFrame:
    """A row a shape. `records` is `stationary`, `trend` or `false trend`.

    The last are stationary records in which the Mann-Kendall test finds a trend, fitted with one.
    """
    truth = population("trend" if records == "trend" else "stationary", n)
    time = None if records == "stationary" else np.arange(1.0, n + 1)
    uniforms = draw_uniforms(records, n, trials, seed)
    cases: dict[Any, Floats] = {xi: np.full(trials, xi) for xi in shapes}
    if records == "stationary":
        cases[FROM_PRIOR] = DEFAULT.quantile((np.arange(trials) + 0.5) / trials)
    if records == "false trend":
        # The test sees only ranks, so the same records serve every shape.
        uniforms = np.array(list(_with_false_trend(n, trials, seed)))
    # The coverage study has the baseline's slow interval under a true trend.
    has_interval = records != "trend"
    rows = []
    for label, drawn in cases.items():
        pairs = zip(uniforms, drawn, strict=True)
        each = pd.DataFrame(_trial(truth, u, xi, time, has_interval) for u, xi in pairs)
        rows.append({"records": records, "n": n, "xi": label} | _summary(each))
    return pd.DataFrame(rows)


def _with_false_trend(n: int, count: int, seed: int) -> Iterator[Floats]:
    random = np.random.default_rng([seed, n])
    while count:
        if glme.mann_kendall(uniforms := random.random(n)).p < SIGNIFICANCE:
            count -= 1
            yield uniforms


def _trial(
    truth: Population, uniforms: Floats, xi: float, time: Floats | None, has_interval: bool
) -> dict[str, Any]:
    x, level = truth.draw(uniforms, xi), truth.true_level(DESIGN_PERIOD, xi)
    fit = glme.fit(x, BAYES.name, time)
    other = glme.fit(x, baseline("stationary" if time is None else "trend"), time)
    lower, upper = fit.interval(DESIGN_PERIOD)
    other_lower, other_upper = other.interval(DESIGN_PERIOD) if has_interval else (np.nan, np.nan)

    def exceedance(height: float) -> float:
        return DESIGN_PERIOD * float(GEV.exceedance(height, truth.mu[-1], truth.sigma[-1], xi))

    return {
        "error": fit.return_level(DESIGN_PERIOD) / level - 1,
        "baseline_error": other.return_level(DESIGN_PERIOD) / level - 1,
        "covered": lower <= level <= upper,
        "baseline_covered": other_lower <= level <= other_upper if has_interval else np.nan,
        "truth_above": level > upper,
        "width": upper - lower,
        "baseline_width": other_upper - other_lower,
        "exceedance": exceedance(fit.design_level(DESIGN_PERIOD)),
        "baseline_exceedance": exceedance(other.return_level(DESIGN_PERIOD)),
        "status": fit.status,
    }


def _summary(trials: pd.DataFrame) -> dict[str, Any]:
    """Errors are shares of the true level. A fit with no interval does not cover."""
    is_cautioned = trials.status.str.contains("heavier_than_prior")
    is_bad = trials.error < FAR_TOO_LOW
    means = ["covered", "baseline_covered", "truth_above", "exceedance", "baseline_exceedance"]
    return {
        "trials": len(trials),
        "bias": trials.error.mean(),
        "rmse": np.sqrt((trials.error**2).mean()),
        "baseline_bias": trials.baseline_error.mean(),
        "baseline_rmse": np.sqrt((trials.baseline_error**2).mean()),
        **trials[means].mean(),
        "width_ratio": trials.width.median() / trials.baseline_width.quantile(0.5),
        "cautioned": is_cautioned.mean(),
        "far_too_low": is_bad.mean(),
        "far_too_low_cautioned": is_cautioned[is_bad].mean(),
        "truth_above_cautioned": is_cautioned[trials.truth_above].mean(),
        "failed": int(trials.error.isna().sum()),
        "baseline_failed": int(trials.baseline_error.isna().sum()),
        **count_flags(trials.status),
    }
