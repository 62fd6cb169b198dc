"""Peaks over a threshold."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import glme
from glme.numerics.peaks.clusters import Gauging

DAYS = pd.date_range("1981-01-01", "2010-12-31")
METHODS = ["mle", "lme", "glme.b.c1", "glme.n.c3", "gmle.ms", "glme.bayes"]


def rain(seed=0, xi=-0.1):
    return pd.Series(stats.genpareto.rvs(-xi, scale=4, size=len(DAYS), random_state=seed), DAYS)


RAIN = rain()


def period_with_mean_wait(years):
    return -1 / np.expm1(-1 / years)


def peaks_of(values, run, times=None):
    index = DAYS[: len(values) + 10] if times is None else times
    series = pd.Series([*values, *[0] * (len(index) - len(values))], index, float)
    return Gauging(series).peaks_over(1, run).tolist()


def test_every_case_is_that_of_the_reference(shared):
    folder = shared / "reference/peers"
    england, fort = (pd.read_csv(folder / f"pot_{name}_daily.csv") for name in ("rain", "fort"))
    data = {
        "rain": england.value.set_axis(pd.date_range("1914-01-01", periods=len(england))),
        "fort": fort.value.set_axis(pd.to_datetime(fort.date)),
    }
    keys = ["data", "threshold", "run"]
    all_peaks = pd.read_csv(folder / "pot_peaks.csv").groupby(keys)
    cases = pd.read_csv(folder / "pot_results.csv").groupby(keys)
    assert len(cases) == 6
    for (name, threshold, run), rows in cases:
        series, theirs = data[name], rows.set_index(["method", "quantity"]).value
        for method, source, tolerance in [("lme", "lmom", 1e-7), ("mle", "mle", 1e-4)]:
            fit = glme.fit_peaks(series, threshold, run, method)
            assert fit.params["xi"] == pytest.approx(theirs[source, "shape"], abs=tolerance)
            assert fit.params["sigma"] == pytest.approx(theirs[source, "scale"], tolerance)
            for T in (2, 10, 100, 1000):
                expected = [theirs[source, f"level_{kind}{T}"] for kind in ("annual", "ari")]
                found = fit.return_level([T, period_with_mean_wait(T)])
                assert found == pytest.approx(expected, tolerance)
        assert fit.n == theirs["counts", "peaks"]
        if run:
            peaks = all_peaks.get_group((name, threshold, run))
            assert fit.peaks.index.tolist() == series.index[peaks.day - 1].tolist()
        assert fit.years == pytest.approx(theirs["counts", "years"])
        assert fit.params["rate"] == pytest.approx(theirs["counts", "rate_per_year"])
        assert fit.negative_log_likelihood() == pytest.approx(theirs["mle", "nllh"], abs=1e-5)
        for T in (10, 100):
            limits = [theirs["mle", f"profile95_{end}_ari{T}"] for end in ("lower", "upper")]
            assert fit.interval(period_with_mean_wait(T)) == pytest.approx(limits, 1e-3)


def test_the_mle_is_scipys_and_its_levels_have_an_annual_chance():
    fit = glme.fit_peaks(RAIN, 25, run=0)
    c, _, scale = stats.genpareto.fit(RAIN[RAIN > 25], floc=25)
    assert [fit.params["xi"], fit.params["sigma"]] == pytest.approx([-c, scale], abs=2e-3)
    pareto = stats.genpareto(-fit.params["xi"], 25, fit.params["sigma"])
    rate = (RAIN > 25).sum() / len(RAIN) * 365.25
    assert -np.expm1(-rate * pareto.sf(fit.return_level(5))) == pytest.approx(0.2)
    assert fit.return_period(fit.return_level(50)) == pytest.approx(50)
    assert fit.frozen().sf(fit.return_level(50)) == pytest.approx(0.02)
    assert (fit.distribution, fit.n) == ("gpa", (RAIN > 25).sum())


@pytest.mark.parametrize(
    ("values", "run", "peaks"),
    [
        ([2, 3, 0, 4, 1, 1, 5], 0, [2, 3, 4, 5]),
        ([2, 3, 0, 4, 1, 1, 5], 1, [3, 4, 5]),
        ([2, 3, 0, 4, 1, 1, 5], 2, [4, 5]),
        ([2, 3, 0, 4, 1, 1, 5], 3, [5]),
        ([2, 3, 0, 4], 0.25, [3, 4]),
        ([2, np.nan, 3], 1, [2, 3]),
        ([2, *[np.nan] * 5, 3], 3, [2, 3]),
    ],
)
def test_clusters(values, run, peaks):
    assert peaks_of(values, run) == peaks


def test_a_run_is_in_days_whatever_the_step():
    hours = pd.date_range("2000-01-01", periods=100, freq="h")
    values = [2, *[0] * 23, 3, *[0] * 24, 4]
    assert peaks_of(values, 1, hours) == [3, 4]
    assert peaks_of(values, 0.25, hours) == [2, 3, 4]


def test_a_gap_is_neither_time_nor_a_bridge_whether_its_rows_are_absent_or_nan():
    series = RAIN.copy()
    series[["1989-12-31", "1995-01-01"]] = 60, 70
    absent = series.drop(series["1990":"1994"].index)
    fit = glme.fit_peaks(absent, 25)
    assert fit.years == pytest.approx(len(absent) / 365.25)
    assert {60, 70} <= set(fit.peaks)
    assert glme.fit_peaks(absent.reindex(DAYS), 25).params == fit.params


def test_the_time_observed_follows_a_change_of_step_and_of_the_clocks():
    hours = pd.date_range("2001", "2003", freq="h", tz="Europe/Berlin", inclusive="left")
    quarters = pd.date_range("2003", "2004", freq="15min", tz="Europe/Berlin", inclusive="left")
    series = pd.Series(0.0, hours.append(quarters))
    assert Gauging(series).years == pytest.approx(3 * 365 / 365.25, abs=1e-3)


@settings(max_examples=15)
@given(seed=st.integers(0, 1000), rate=st.floats(0.5, 6), run=st.integers(0, 5))
def test_a_number_of_events_gives_the_highest_threshold_with_so_many(seed, rate, run):
    series = rain(seed)[:3000].rolling(3, 1).mean().round(1)
    gauging = Gauging(series)
    threshold, wanted = gauging.threshold_for(rate, run), round(rate * gauging.years)
    higher = np.unique(series[series > threshold])
    assert len(gauging.peaks_over(threshold, run)) >= wanted
    assert all(len(gauging.peaks_over(each, run)) < wanted for each in higher)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=3)
@given(seed=st.integers(0, 1000), xi=st.floats(-0.3, 0.1), exponent=st.floats(-6, 9))
def test_neither_unit_nor_datum_nor_order_matters(method, seed, xi, exponent):
    series, unit = rain(seed, xi), 10**exponent
    plain = glme.fit_peaks(series, method=method, events_per_year=3)
    moved = glme.fit_peaks((series[::-1] + 1e3) * unit, method=method, events_per_year=3)
    found = np.array([moved.return_level(100), *moved.interval(100)]) / unit - 1e3
    assert found == pytest.approx([plain.return_level(100), *plain.interval(100)], 1e-4)
    assert plain.profile().lower < plain.params["xi"] < plain.profile().upper


def test_a_penalty_pulls_the_shape_and_the_posterior_gives_a_design_level():
    lme, pulled, posterior = (
        glme.fit_peaks(RAIN, 25, method=method) for method in ("lme", "glme.b.c6", "glme.bayes")
    )
    assert pulled.params["xi"] < lme.params["xi"] < 0
    assert glme.fit_peaks(RAIN, 25, method="glme.b.c6", weight=0).params == lme.params
    assert posterior.return_level(500) < posterior.design_level(500) < posterior.interval(500)[1]
    assert glme.fit_peaks(RAIN, 25, method="glme.b.c6", weight="cv").usable


def test_nothing_is_said_of_values_under_the_threshold():
    fit = glme.fit_peaks(RAIN, method="glme.bayes", events_per_year=0.5)
    under = [fit.return_level(2), fit.design_level(2), fit.interval(2)[0], fit.return_period(1)]
    assert np.isnan(under).all()
    assert fit.return_level(3) > fit.params["threshold"]


@pytest.mark.parametrize(
    ("series", "threshold", "words"),
    [
        (RAIN[DAYS.month.isin([6, 7, 8]) | (DAYS.year > 2000)], 20, "Some months"),
        (RAIN[RAIN > 1], 25, "fill them with 0"),
        (RAIN, 3, "hardly extremes"),
    ],
)
def test_a_doubtful_rate_is_warned_of(series, threshold, words):
    with pytest.warns(UserWarning, match=words):
        glme.fit_peaks(series, threshold, method="lme")


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        (RAIN.to_numpy(), {"threshold": 25}, "dates as its index"),
        (RAIN.reset_index(drop=True), {"threshold": 25}, "dates as its index"),
        (RAIN.resample("YE").max(), {"threshold": 25}, "365 days apart"),
        (pd.concat([RAIN, RAIN[:1]]), {"threshold": 25}, "more than one value"),
        (RAIN.replace(RAIN.max(), np.inf), {"threshold": 25}, "infinity"),
        (RAIN.mask(RAIN.index.year < 1985, -999), {"threshold": 25}, "-999.*missing"),
        (RAIN, {}, "either"),
        (RAIN, {"threshold": 25, "events_per_year": 3}, "either"),
        (RAIN, {"threshold": 500}, "Too few peaks: 0 over 500.*Lower"),
        (RAIN, {"threshold": -1}, "Too few peaks: 1 .*Raise"),
        (RAIN, {"threshold": np.nan}, "finite"),
        (RAIN, {"events_per_year": 200}, "No threshold gives 200"),
        (RAIN, {"events_per_year": 0}, "above 0"),
        (RAIN, {"threshold": 25, "run": "a week"}, "number of days"),
        (RAIN, {"threshold": 25, "run": -1}, "number of days"),
        (RAIN, {"threshold": 25, "method": "moments"}, "does not work with peaks"),
    ],
)
def test_refusals(series, options, words):
    with pytest.raises(glme.InputError, match=words):
        glme.fit_peaks(series, **options)


@pytest.mark.parametrize("blocks", ["Y", "M"])
def test_maxima_from_before_the_daily_record_add_no_peaks(blocks):
    early, late = RAIN[:"1989"], RAIN["1990-03":]
    maxima = early[early.groupby(early.index.to_period(blocks)).idxmax()]
    with pytest.warns(UserWarning, match=f"Left out of the peaks: {len(maxima)} of the values"):
        fit = glme.fit_peaks(pd.concat([maxima, late]), 25)
    assert fit.params == glme.fit_peaks(late, 25).params


def test_a_change_of_step_and_floods_that_count_many_times_are_warned_of():
    hours = pd.date_range("2011-01-01", "2013-12-31", freq="h")
    with pytest.warns(UserWarning, match="from 60 to 1440 minutes"):
        glme.fit_peaks(pd.concat([RAIN, pd.Series(0.1, hours)]), 25)
    with pytest.warns(UserWarning, match="one event counts many times"):
        glme.fit_peaks(RAIN.rolling(5).max(), 25, run=0)


def test_the_lower_limit_of_a_few_peaks_with_an_upper_bound_is_that_of_a_full_search():
    heights = stats.genpareto.rvs(-0.4, scale=1.4, size=15, random_state=3)
    series = pd.Series(0.0, DAYS)
    series.iloc[100 : 100 + 50 * len(heights) : 50] = 1 + heights
    fit = glme.fit_peaks(series, 1)
    xi, sigma = np.meshgrid(np.linspace(-0.5, 1, 300), np.linspace(0.3, 3, 500))
    logs = stats.genpareto.logpdf(heights[:, None, None], -xi, scale=sigma).sum(axis=0)
    within = logs > -fit.negative_log_likelihood() - stats.chi2.ppf(0.95, 1) / 2
    chance = -np.log1p(-1 / 6) / fit.params["rate"]
    levels = 1 + stats.genpareto.isf(chance, -xi[within], scale=sigma[within])
    assert fit.interval(6)[0] == pytest.approx(levels.min(), abs=0.005)


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [(601, 930, "1 June to 30 September"), (1115, 310, "15 November to 10 March")],
)
def test_a_season_counts_as_a_year_as_if_the_other_days_were_dry(first, last, words):
    day = 100 * DAYS.month + DAYS.day
    in_season = (day - first) % 1300 <= (last - first) % 1300
    with pytest.warns(UserWarning, match=f"covers only {words}"):
        fit = glme.fit_peaks(RAIN[in_season], 20)
    assert fit.years == pytest.approx(30, abs=0.01)
    dry = glme.fit_peaks(RAIN.where(in_season, 0), 20)
    assert fit.return_level(100) == pytest.approx(dry.return_level(100), 1e-4)


def test_a_few_whole_years_among_seasons_are_cut_to_the_season():
    is_summer = DAYS.month.isin([6, 7, 8])
    with pytest.warns(UserWarning, match="Left out: 546 values of other days"):
        fit = glme.fit_peaks(RAIN[is_summer | (DAYS.year < 1983)], 20)
    assert (fit.years, set(fit.peaks.index.month)) == (30, {6, 7, 8})


def test_the_level_of_fifty_summers(shared):
    with pytest.warns(UserWarning, match="covers only"):
        fit = glme.fit_peaks(glme.read_series(shared / "faults/season_only_peaks.csv"), 25)
    assert (fit.n, fit.years, round(fit.return_level(100), 2)) == (109, 50, 87.55)
