"""Samples on which other GEV fitters fail: from public bug reports, and our own of each kind."""

import numpy as np
import pytest
from draws import gev_sample, plotting_positions
from oracle import lmoments, search

import glme


@pytest.fixture
def awkward(shared):
    return lambda name: np.loadtxt(shared / "awkward" / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "xi", "level"), [("poor_start", 0.2095, 521.7), ("bounded_tides", 0.2767, 225.8)]
)
def test_reported_samples_that_lead_the_mle_astray(awkward, name, xi, level):
    fit = glme.fit(awkward(name), "mle")
    assert fit.status == "ok"
    assert fit.params["xi"] == pytest.approx(xi, abs=1e-4)
    assert fit.return_level(100) == pytest.approx(level, abs=0.05)


def test_the_reported_short_heavy_tail(awkward):
    x = awkward("short_heavy_tail")
    assert glme.fit(x, "lme").return_level(100) == pytest.approx(9697, abs=0.5)
    assert glme.fit(x, "mle").params["xi"] == pytest.approx(-0.938, abs=5e-4)
    assert_is_a_repeatable_bootstrap_fit(x)


def test_the_reported_tied_minimum(awkward):
    x = awkward("tied_minimum")
    assert glme.fit(x, "lme").return_level(100) == pytest.approx(6.131, abs=5e-4)
    assert glme.fit(x, "mle").status == "no_interior_maximum"


def test_the_reported_two_usable_values(awkward):
    with pytest.raises(glme.InputError, match=r"2 usable of 4 .* needs at least 10"):
        glme.fit(awkward("two_usable_values"))


def assert_is_a_repeatable_bootstrap_fit(x):
    fit = glme.fit(x)
    assert fit.status == "bootstrap_covariance"
    assert fit.params == glme.fit(x).params
    assert list(fit.params.values()) == pytest.approx(
        search.stationary_fit(x, fit.method), rel=1e-4
    )


@pytest.mark.parametrize(
    "x",
    [gev_sample(1, 20, 0.2, 300, 70).round(), gev_sample(2, 240, 0.28, 175, 19).round(2)],
    ids=["short and far from zero", "long and bounded"],
)
def test_the_mle_finds_a_bounded_tail(x):
    fit = glme.fit(x, "mle")
    assert fit.status == "ok"
    assert list(fit.params.values()) == pytest.approx(search.stationary_fit(x, "mle"), rel=1e-4)


def test_a_short_heavy_tail_takes_the_bootstrap_covariance():
    x = np.array([55, 80, 130, 190, 260, 310, 420, 600, 870, 1100, 2600, 3900, 4400, 4800.0])
    assert np.linalg.eigvalsh(lmoments.unbiased_covariance(x))[0] < 0
    assert_is_a_repeatable_bootstrap_fit(x)


def test_tied_minima_leave_the_mle_flagged_and_the_lme_sound():
    x = plotting_positions(20, 0.0)
    x = np.maximum(x, x[7])
    assert glme.fit(x, "mle").status == "no_interior_maximum"
    lme = glme.fit(x, "lme")
    assert lme.status == "ok"
    assert list(lme.params.values()) == pytest.approx(lmoments.lme(x))
