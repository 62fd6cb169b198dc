"""The oracle against first principles, and the estimators against the oracle."""

import itertools

import numpy as np
import pytest
import sweep
from draws import YEARS, gev_sample, trend_sample
from oracle import lmoments, objectives, penalties, regression
from scipy import stats

import glme
from glme.numerics.kernels import lmoments as our_lmoments

# Samples that are hard to search: rival valleys, kinks, ties, and outliers at the support's end.
HARD = [
    *(("stationary", seed) for seed in (2868, 3658, 3910, 5813, 7003, 8265, 9391, 104116, 115354)),
    *(("trend", seed) for seed in (24, 45, 112, 447, 463, 624, 633, 713, 735, 851, 1122)),
    *(("trend", seed) for seed in (605, 643, 808, 1383, 1484, 1495, 1699, 1791, 1796, 1853)),
    *(("trend", seed) for seed in (100401, 100447, 100831, 101652, 201934, 400990)),
]


def test_a_fit_whose_scale_runs_away_is_not_for_design():
    years, x = sweep.draw("trend", 101652)
    fit = glme.fit(x, "glme.ms", years)
    assert ("no_interior_maximum" in fit.status, fit.usable) == (True, False)


def test_rounding_gives_no_sign_to_a_residual_of_zero():
    years, x = sweep.draw("trend", 5487)
    noise = 1e-12 * np.random.default_rng(0).normal(size=(20, len(x)))
    slopes = glme.fit_many(x + noise, "lme", years).mu1
    assert np.ptp(slopes) < 1e-6


def test_the_oracle_knows_every_method():
    # The posterior is no optimum, and test_posterior.py has its oracles.
    assert sorted([*penalties.METHODS, "glme.bayes"]) == sorted(glme.METHODS)


@pytest.mark.parametrize(
    ("model", "seed"),
    [
        *(("stationary", seed) for seed in range(100)),
        *(("trend", seed) for seed in range(16)),
        *HARD,
    ],
)
def test_no_estimate_is_worse_than_the_oracles(model, seed):
    verdicts, _ = sweep.judge(model, seed)
    assert len(verdicts) >= 3
    assert [verdict for verdict in verdicts if verdict.miss] == []


@pytest.mark.parametrize("model", ["stationary", "trend"])
@pytest.mark.parametrize(
    ("shift", "miss"), [(0.002, "worse optimum"), (np.nan, "no estimate")], ids=["off", "absent"]
)
def test_the_sweep_catches_a_wrong_shape(monkeypatch, model, shift, miss):
    def wrong_fits(*arguments, fit_many=glme.fit_many, **keywords):
        fits = fit_many(*arguments, **keywords)
        fits.loc[fits.method != "lme", "xi"] += shift
        return fits

    years = YEARS if model == "trend" else None
    monkeypatch.setattr(glme, "fit_many", wrong_fits)
    monkeypatch.setattr(sweep, "draw", lambda *_: (years, trend_sample(1)))
    verdicts, _ = sweep.judge(model, 0)
    caught = {verdict.method.partition(".")[0] for verdict in verdicts if verdict.miss == miss}
    assert caught == {"mle", "gmle", "glme"}


@pytest.mark.parametrize("xi", [-0.8, -0.2, 0.0, 0.3])
def test_the_oracles_likelihood_is_scipys(xi):
    x = gev_sample(0, xi=xi)
    assert objectives.negative_log_likelihood(x, 100, np.log(30), xi) == pytest.approx(
        stats.genextreme.nnlf((xi, 100, 30), x)
    )


def test_the_unbiased_covariance_is_unbiased():
    """Exactly so, over every sample of six from a population of three values."""
    samples = np.array(list(itertools.product([0.0, 1.0, 5.0], repeat=6)))
    truth = np.cov(lmoments.sample_lmoments(samples).T, ddof=0)
    estimates = [lmoments.unbiased_covariance(x) for x in samples]
    np.testing.assert_allclose(np.mean(estimates, axis=0), truth, atol=1e-12)


@pytest.mark.parametrize("x", [[0.3, 1.0, 1.7, 4.0, 9.5, 30.0], [1.0, 1.0, 2.0, 2.0, 2.0, 7.0]])
def test_the_bootstrap_covariance_is_that_of_all_resamples(x):
    resamples = np.array(list(itertools.product(x, repeat=len(x))))
    truth = np.cov(lmoments.sample_lmoments(resamples).T, ddof=0)
    np.testing.assert_allclose(lmoments.bootstrap_covariance(x), truth, rtol=1e-9)
    np.testing.assert_allclose(
        our_lmoments.covariance(np.array(x), True, our_lmoments.THREE_LMOMENTS, 0), truth, rtol=1e-9
    )


@pytest.mark.parametrize("n", [10, 17, 100])
def test_the_linear_time_covariances_equal_the_plain_ones(n):
    x = np.sort(gev_sample(n, n, mu=0.0))
    unbiased, bootstrap = lmoments.unbiased_covariance(x), lmoments.bootstrap_covariance(x)
    np.testing.assert_allclose(
        our_lmoments.covariance(x, False, our_lmoments.THREE_LMOMENTS, 0), unbiased, rtol=1e-8
    )
    np.testing.assert_allclose(
        our_lmoments.covariance(x, True, our_lmoments.THREE_LMOMENTS, 0), bootstrap, rtol=1e-8
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("recipe", "oracle"),
    [("published", regression.published_slopes), ("text", regression.text_slopes)],
)
def test_both_recipes_give_the_oracles_slopes(recipe, oracle, seed):
    x = trend_sample(seed)
    params = glme.fit(x, "lme", YEARS, slopes=recipe).params
    assert (params["mu1"], params["sigma1"]) == pytest.approx(oracle(YEARS - 1980.0, x), rel=1e-4)
