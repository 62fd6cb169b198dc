import numpy as np
import pandas as pd
import pytest
from scipy.stats import genextreme

import glme
from glme.analysis.series import analyse, summarise_trend
from glme.common.errors import InputError
from glme.numerics.estimators import PAPER_METHODS

METHODS = ["mle", "lme", "glme.b.c1"]
YEARS = np.delete(np.arange(1960, 2015), [7, 8, 9, 30, 31])
STEADY = genextreme.rvs(-0.1, 100, 30, size=len(YEARS), random_state=3)
RISING = STEADY + 3.0 * (YEARS - YEARS[0])
INDEX = np.random.default_rng(1).normal(size=len(YEARS))


@pytest.fixture(scope="module")
def analyses():
    return {
        "stationary": analyse(STEADY, YEARS, methods=METHODS),
        "trend": analyse(RISING, YEARS, methods=METHODS),
        "covariates": analyse(STEADY + 20 * INDEX, YEARS, methods=METHODS, location={"soi": INDEX}),
    }


def test_the_trend_test_picks_the_model(analyses):
    assert [analysis.model for analysis in analyses.values()] == list(analyses)
    assert "finds no trend at the 5% level" in analyses["stationary"].reason
    assert "finds a trend at the 5% level (p < 0.001)" in analyses["trend"].reason


@pytest.mark.parametrize(("values", "model"), [(RISING, "stationary"), (STEADY, "trend")])
def test_a_model_that_is_asked_for_overrides_the_test(values, model):
    analysis = analyse(values, YEARS, methods=["lme"], model=model)
    assert analysis.model == model
    assert ("mu1" in analysis.table()) == (model == "trend")


def test_values_without_years_stay_stationary_and_their_trend_is_said():
    analysis = analyse(RISING, methods=["lme"])
    assert analysis.model == "stationary"
    assert "finds a trend" in analysis.reason
    assert analysis.series(["lme"]).observation.tolist() == list(range(1, 51))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "trend"}, "needs the year of each value"),
        ({"model": "linear"}, "Unknown model 'linear'"),
        ({"methods": []}, "at least one method"),
        ({"years": YEARS[::-1]}, "must ascend"),
        ({"model": "stationary", "location": {"soi": INDEX}}, "define the model"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(STEADY, **arguments)


def test_a_method_that_was_not_fitted_is_refused(analyses):
    with pytest.raises(InputError, match=r"'glme\.ms' was not fitted"):
        analyses["trend"].profiles(["glme.ms"])


def test_the_table_holds_the_papers_twelve_fits_by_default():
    table = analyse(STEADY, YEARS).table()
    assert tuple(table.method) == PAPER_METHODS
    assert " ".join(table) == "method mu sigma xi r50 r100 r200 status nll"
    mle = table.iloc[0]
    assert mle.nll == pytest.approx(genextreme.nnlf((mle.xi, mle.mu, mle.sigma), STEADY))


def test_the_table_and_the_plot_share_the_fits_own_interval(analyses):
    analysis = analyses["stationary"]
    table = analysis.table((100, 1000), intervals=["lme"]).set_index("method")
    curve = analysis.return_levels(METHODS, intervals=["lme"]).query("period == 100")
    expected = pytest.approx(glme.fit(STEADY, "lme").interval(100))
    assert tuple(table.loc["lme", ["r100_lower", "r100_upper"]]) == expected
    assert tuple(curve.set_index("method").loc["lme", ["lower", "upper"]]) == expected
    assert table.r1000_upper.notna().tolist() == [False, True, False]


def test_yearly_levels_keep_the_gaps_between_years(analyses):
    mu0, mu1, sigma0, sigma1, xi = analyses["trend"].fits["lme"].params.values()
    t = YEARS - 1959
    expected = genextreme.isf(1 / 40, xi, mu0 + mu1 * t, np.exp(sigma0 + sigma1 * t))
    np.testing.assert_allclose(analyses["trend"].series(["lme"], 40).level, expected)


def test_yearly_levels_follow_a_covariate(analyses):
    analysis = analyses["covariates"]
    slope, _ = np.polyfit(INDEX, analysis.series(["mle"]).level, 1)
    assert slope == pytest.approx(analysis.fits["mle"].params["mu1"])


def test_stationary_quantiles_are_those_of_the_fit(analyses):
    mu, sigma, xi = analyses["stationary"].fits["lme"].params.values()
    points = analyses["stationary"].quantiles(["lme"])
    assert points.probability.iloc[0] == pytest.approx(0.56 / 50.12)
    np.testing.assert_allclose(genextreme.cdf(points.fitted, xi, mu, sigma), points.probability)
    np.testing.assert_array_equal(points.observed, np.sort(STEADY))


def test_trend_quantiles_are_on_the_gumbel_scale(analyses):
    points = analyses["trend"].quantiles(["lme"])
    assert set(points.scale) == {"gumbel"}
    np.testing.assert_allclose(points.fitted, -np.log(-np.log(points.probability)))
    assert points.observed.mean() == pytest.approx(np.euler_gamma)


@pytest.mark.parametrize("model", ["trend", "covariates"])
def test_data_moved_to_the_last_year_keep_their_probabilities(analyses, model):
    fit = analyses[model].fits["mle"]
    periods = -1 / np.expm1(-np.exp(-np.sort(fit.gumbel_residuals())))
    moved = analyses[model].return_levels(METHODS).query("method == 'observed'").level
    np.testing.assert_allclose(moved, fit.return_level(periods))


@pytest.mark.parametrize("model", ["stationary", "trend", "covariates"])
def test_a_shape_interval_ends_where_the_profile_meets_the_cutoff(analyses, model):
    profiles = analyses[model].profiles(METHODS)
    for ends in analyses[model].shape_intervals(METHODS).itertuples():
        curve = profiles[profiles.method == ends.method]
        heights = np.interp([ends.lower, ends.xi, ends.upper], curve.xi, curve.log_likelihood)
        assert heights == pytest.approx([-1.9207, 0, -1.9207], abs=0.005)


def test_a_fit_with_no_estimate_keeps_its_rows():
    analysis = analyse([1.0] * 11 + [5.0], methods=["lme"])
    assert analysis.table(intervals=["lme"]).status.tolist() == ["no_solution"]
    for frame in (analysis.series, analysis.quantiles, analysis.return_levels, analysis.profiles):
        assert "lme" in set(frame(["lme"]).method)


def test_the_trend_summary():
    row = summarise_trend(np.arange(10.0), pd.Series(range(2001, 2011)))
    assert row == pytest.approx(
        {"n": 10, "first_year": 2001, "last_year": 2010, "tau": 1, "p": 8.303e-5}, rel=1e-3
    )


def test_levels_can_be_asked_for_in_another_year():
    analysis = analyse(RISING, YEARS, methods=["lme"], at=YEARS[3])
    in_that_year = analysis.series(["lme"], 100).level[3]
    levels = analysis.return_levels(["lme"])
    assert analysis.table().r100[0] == pytest.approx(in_that_year)
    assert levels.query("period == 100").level.item() == pytest.approx(in_that_year)
    assert np.isclose(levels.query("method == 'observed'").level, RISING[3]).any()
