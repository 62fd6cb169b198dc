import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import glme
from glme.numerics.distributions import GEV
from glme.numerics.intervals import simulated
from glme.pipeline.paths import PROJECT

YEARS = np.arange(1981, 2021)


def record(xi=-0.1, n=40, seed=0, mu=100, sigma=30):
    return GEV.quantile(np.random.default_rng(seed).random(n), mu, sigma, xi)


def test_port_piries_profile_interval_is_that_of_evd():
    levels = pd.read_csv(PROJECT / "data/stations/port_pirie.csv").iloc[:, 1]
    assert glme.fit(levels, "mle").interval(100) == pytest.approx((4.490, 5.261), abs=1e-3)


@pytest.mark.parametrize("xi", [-0.4, 0.0, 0.2])
def test_the_profile_likelihood_is_at_its_cut_at_each_limit(xi):
    x = record(xi, n=50)
    fit = glme.fit(x, "mle")

    def profile(level):
        def deviance(point):
            mu, shape = point
            sigma = (level - mu) / stats.genextreme.ppf(0.99, shape)
            return min(1e9, stats.genextreme.nnlf((shape, mu, sigma), x))

        start = min(((fit.params["mu"], c) for c in np.linspace(-0.9, 0.6, 31)), key=deviance)
        return optimize.minimize(deviance, start, method="Nelder-Mead").fun

    for limit in fit.interval(100, level=0.9):
        drop = profile(limit) - fit.negative_log_likelihood()
        assert drop == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=2e-3)


@pytest.mark.parametrize("seed", range(20))
def test_no_likely_parameters_give_a_level_outside_the_profile_interval(seed):
    random = np.random.default_rng(seed)
    n, period = random.choice([25, 40, 80, 200]), random.choice([2, 10, 100])
    x = record(random.uniform(-0.3, 0.3), n, seed)
    fit = glme.fit(x, "mle")
    lower, upper = fit.interval(period, level=0.9)

    mu, sigma, xi = (fit.params[name] for name in ("mu", "sigma", "xi"))
    moves = random.uniform(-3, 3, (3, 8000, 1)) / np.sqrt(n)
    near = mu + sigma * moves[0], sigma * np.exp(moves[1]), np.clip(xi + moves[2], -1, 1)
    drop = -GEV.log_density(x, *near).sum(axis=1) - fit.negative_log_likelihood()
    levels = GEV.return_level(period, *near)[drop < stats.chi2.ppf(0.9, 1) / 2]
    assert lower < levels.min() < levels.max() < upper
    assert np.ptp(levels) > 0.6 * (upper - lower)


def test_a_profile_limit_is_not_just_any_point_on_the_cut():
    x = [60, 111, 167, 111, 147, 165, 101, 101, 91, 127, 130, 115, 154, 121, 154]
    # One search stops at -15.4, though parameters within the cut give -22.9.
    assert glme.fit(x, "mle").interval(1.05, level=0.9)[0] < -22


@pytest.mark.parametrize("xi", [-0.4, 0.15])
def test_the_simulated_interval_misses_about_as_often_as_it_says(xi):
    truth = GEV.return_level(100, 100, 30, xi)
    fits = [glme.fit(record(xi, 30, seed), "lme") for seed in range(300)]
    lower, upper = np.transpose([fit.interval(100, level=0.8) for fit in fits])
    assert 0.04 < np.mean(truth < lower) < 0.15
    assert 0.04 < np.mean(truth > upper) < 0.15


@pytest.mark.slow
def test_a_long_heavy_tailed_trend_is_not_underestimated():
    # The LME's scale slope is far too flat here. An interval simulated at it covers 3 times in 4.
    t = np.arange(1, 121)
    truth = GEV.return_level(100, -12, np.exp(3.4), -0.45)
    samples = [record(-0.45, 120, seed, -0.1 * t, np.exp(1 + 0.02 * t)) for seed in range(40)]
    assert sum(glme.fit(x, "lme", t).interval(100)[1] < truth for x in samples) <= 4


@pytest.mark.parametrize("method", ["mle", "glme.b.c1"])
@pytest.mark.parametrize("time", [None, YEARS])
def test_an_interval_follows_the_unit_and_ignores_the_order(method, time):
    x, shuffle = record(), np.random.default_rng(1).permutation(40)
    plain = np.array(glme.fit(x, method, time).interval(100))
    moved = glme.fit(1e3 * x[shuffle] + 5e6, method, None if time is None else time[shuffle] + 543)
    assert (np.array(moved.interval(100)) - 5e6) / 1e3 == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize("method", ["lme", "mle"])
@pytest.mark.parametrize("xi", [-0.3, 0.3])
def test_an_interval_lies_strictly_around_its_estimate_and_grows_with_the_level(method, xi):
    # Strictly, because widening would put a limit on the estimate itself.
    fit, periods = glme.fit(record(xi, n=200), method), [2, 100]
    (lower, upper), (inner_lower, inner_upper) = fit.interval(periods), fit.interval(periods, 0.5)
    steps = np.diff([lower, inner_lower, fit.return_level(periods), inner_upper, upper], axis=0)
    assert (steps > 0).all()


def test_the_interval_is_the_lmes_but_for_widening_to_a_penalised_estimate():
    x = record(0.45, n=200)
    lower, upper = glme.fit(x, "lme").interval(100)
    penalised = glme.fit(x, "glme.ms", weight=5)
    assert penalised.return_level(100) > upper
    assert penalised.interval(100) == (lower, penalised.return_level(100))


def test_an_interval_depends_on_the_seed_and_not_on_earlier_calls():
    fit = glme.fit(record())
    simulated._simulation.cache_clear()
    first = fit.interval(100)
    simulated._simulation.cache_clear()
    glme.fit(record(0.3, seed=5)).interval(100)
    assert fit.interval(100) == first
    assert fit.interval(100, seed=1) != first
    assert fit.interval(100, seed=1) == pytest.approx(first, rel=0.05)


@pytest.mark.parametrize("method", ["mle", "lme"])
def test_intervals_follow_the_covariates(method):
    index = np.random.default_rng(2).standard_normal(40)
    fit = glme.fit(record(0.1) + 100 * index, method, location={"index": index})
    lower, upper = fit.interval(10, at={"index": [-1, 1]})
    assert upper[0] < lower[1]
    assert (lower[1], upper[1]) == pytest.approx(fit.interval(10, at={"index": 1}))


def test_a_fit_that_should_not_be_used_has_no_interval():
    assert np.isnan(glme.fit([1.0] * 11 + [9.0], "lme").interval(100)).all()
    on_a_bound = glme.fit([1, 1, 1, 1, 1.1, 1.2, 2, 3, 5, 9, 20, 60], "mle")
    assert on_a_bound.status == "no_interior_maximum"
    assert np.isnan(on_a_bound.interval(100)).all()


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (40, {"period": 1}, "greater than 1"),
        (40, {"period": 100, "level": 95}, "between 0 and 1"),
        (40, {"period": 100, "level": 0.99999}, "too few for the level"),
        (40, {"period": 100, "seed": -1}, "seed must be"),
        (2001, {"period": 100}, "at most 2,000 values"),
    ],
)
def test_refusals(n, options, message):
    with pytest.raises(glme.InputError, match=message):
        glme.fit(record(n=n)).interval(**options)
