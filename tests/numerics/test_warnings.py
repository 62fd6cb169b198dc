"""Input that is surely a mistake gets a warning, and still the released answer."""

import numpy as np
import pandas as pd
import pytest
from draws import YEARS, gev_sample, trend_sample

import glme

DAYS = pd.date_range("1990-01-01", periods=1000)


@pytest.mark.parametrize("ask", [glme.Fit.return_level, glme.Fit.interval])
def test_a_year_that_is_counted_otherwise_than_the_record_is_warned_of_once(ask):
    fit = glme.fit(trend_sample(0), "lme", YEARS)
    with pytest.warns(UserWarning, match=f"far outside .* such as at={YEARS[-1]}") as warnings:
        assert np.isfinite(ask(fit, 100, at=41)).all()
    assert [warning.filename for warning in warnings] == [__file__]
    ask(fit, 100, at=2100)


def test_so_is_a_covariate_far_from_all_that_was_seen():
    fit = glme.fit(trend_sample(0), "lme", location={"t": YEARS - 1900})
    with pytest.warns(UserWarning, match="Give 't' as the fit was given it"):
        fit.return_level(100, at={"t": [110, 2020]})


@pytest.mark.parametrize(
    "dates",
    [DAYS, DAYS[::-1], DAYS.tz_localize("UTC"), DAYS.to_period(), DAYS.date, DAYS.astype(str)],
)
def test_daily_values_are_no_annual_maxima(dates):
    daily = pd.Series(gev_sample(0, 1000), dates)
    with pytest.warns(UserWarning, match="1,000 values lie within the years 1990 to 1992"):
        assert glme.fit(daily).params == glme.fit(daily.to_numpy()).params
    with pytest.warns(UserWarning, match="not annual maxima"):
        glme.fit_many(daily.to_frame().T)


def test_nor_are_they_with_their_years_as_time():
    with pytest.warns(UserWarning, match="not annual maxima"):
        glme.fit(gev_sample(0, 1000), "lme", time=DAYS.year)


def test_dated_annual_peaks_are_not_doubted():
    dates = pd.date_range("1980-01-01", periods=40, freq="350D")
    assert glme.fit(pd.Series(gev_sample(0, 40), dates)).usable


MAXIMA = np.random.default_rng(0).gumbel(100, 30, 40)


@pytest.mark.parametrize("method", ["lme", "mle"])
def test_a_weight_with_nothing_to_weigh(method):
    with pytest.warns(UserWarning, match="weight has no effect"):
        assert glme.fit(MAXIMA, method, weight=2).params == glme.fit(MAXIMA, method).params
    with pytest.warns(UserWarning, match="weight has no effect"):
        glme.fit_many([MAXIMA], method, weight=2)
    assert glme.fit_many([MAXIMA], [method, "glme.ms"], weight=2).usable.all()


def test_a_historic_flood_below_its_own_threshold():
    with pytest.warns(UserWarning, match="25 is far below the threshold of its period, 250"):
        glme.fit(MAXIMA, "mle", historic=glme.Historic(250, 100, [25.0]))


def test_a_design_level_that_rests_on_few_draws():
    fit = glme.fit(np.random.default_rng(2).gumbel(100, 30, 100), "glme.bayes")
    assert fit.design_level(1000) > fit.design_level(100)
    with pytest.warns(UserWarning, match="From 1,000,000 years on"):
        fit.design_level(1e6)
