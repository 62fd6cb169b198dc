"""Features combine, and information that says nothing changes nothing."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import glme
from glme.numerics import support
from glme.numerics.historic import _fisher_test

YEARS = np.arange(1971, 2011)
EARLIER = range(1901, 1971)
DAYS = pd.date_range("1971-01-01", "2010-12-31")
INDEX = pd.Series(np.sin(np.arange(1901, 2011) / 2.0), range(1901, 2011))
OLD = glme.Historic(220, EARLIER, {1910: 300, 1931: (230, 280)})


def maxima(seed=0, slope=0.0):
    x = stats.genextreme.rvs(-0.1, 100, 30, len(YEARS), random_state=seed)
    return pd.Series(x + slope * (YEARS - YEARS[0]), YEARS)


def rain(seed=0):
    return pd.Series(stats.genpareto.rvs(0.1, scale=4, size=len(DAYS), random_state=seed), DAYS)


def answer(fit):
    assert fit.usable
    design = [fit.design_level(100)] if fit.method.startswith("glme.") else []
    return [*design, fit.return_level(100), *fit.interval(100)]


def combined(x, *parts):
    """The sample and the arguments of `glme.fit`, with each of these parts added."""
    options = {"historic": [], "censored": {}}
    for part in parts:
        x, more = part(x)
        options["historic"] += more.pop("historic", [])
        options["censored"] |= more.pop("censored", {})
        options |= more
    prior = {key: options.pop(key) for key in ("shape", "slopes", "levels") if key in options}
    return x, options | ({"prior": glme.Prior(**prior)} if prior else {})


FEATURES = {
    "trend": lambda x: (x, {"time": YEARS}),
    "covariate": lambda x: (x, {"location": {"i": INDEX}}),
    "history": lambda x: (x, {"historic": [OLD]}),
    "limits": lambda x: (x, {"censored": {2011: (None, 90), 2012: (200, None)}}),
    "low threshold": lambda x: (x, {"low_threshold": x.quantile(0.3)}),
    "dry years": lambda x: (x.mask(x.index % 7 == 0, 0), {}),
    "gumbel": lambda x: (x, {"distribution": "gumbel"}),
    "logistic": lambda x: (x, {"distribution": "glo"}),
    "belief": lambda x: (x, {"levels": {100: (200, 400)}}),
}
SILENT = {
    "idle threshold": lambda x: (x, {"low_threshold": -1}),
    "threshold never reached": lambda x: (
        x,
        {"historic": [glme.Historic(1e12, range(1900, 1901))]},
    ),
    "slope held at 0": lambda x: (x, {"scale": {"j": INDEX**2}, "slopes": 0}),
    "vague belief": lambda x: (x, {"levels": {50: (-1e12, 1e12)}}),
}
# These would overwrite each other, or need a covariate for years that it lacks.
CLASHES = [
    *({"trend", "covariate"}, {"gumbel", "logistic"}, {"covariate", "limits"}),
    *({"low threshold", "idle threshold"}, {"belief", "vague belief"}),
    *({"slope held at 0", each} for each in ("trend", "covariate", "limits")),
    {"covariate", "threshold never reached"},
]
PAIRS = [
    (*pair, silent)
    for size in (0, 1, 2)
    for pair in itertools.combinations(FEATURES, size)
    for silent in SILENT
    if not any(clash <= {*pair, silent} for clash in CLASHES)
]


@pytest.mark.parametrize("names", PAIRS, ids=", ".join)
def test_information_that_says_nothing_changes_nothing(names):
    x, parts = maxima(PAIRS.index(names)), [(FEATURES | SILENT)[name] for name in names]
    (x, plain), (_, more) = combined(x, *parts[:-1]), combined(x, *parts)
    fits = [glme.fit(x, "glme.bayes", **options) for options in (plain, more)]
    assert answer(fits[1]) == pytest.approx(answer(fits[0]), 1e-6)
    assert fits[1].status == fits[0].status


@settings(max_examples=4)
@given(seed=st.integers(0, 1000), has_trend=st.booleans())
@pytest.mark.parametrize("silent", ["idle threshold", "threshold never reached"])
def test_nor_does_it_change_the_mle(silent, seed, has_trend):
    x, time = maxima(seed), YEARS if has_trend else None
    more = glme.fit(x, "mle", time, **SILENT[silent](x)[1])
    assert answer(more) == pytest.approx(answer(glme.fit(x, "mle", time)), 1e-4)


def test_nor_peaks_nor_a_region():
    held = {"trend": True, "prior": glme.Prior(slopes=0), "months": "1-12"}
    plain, more = (glme.fit_peaks(rain(), 20, 1, "glme.bayes", **each) for each in ({}, held))
    assert answer(more) == pytest.approx(answer(plain))
    table = pd.DataFrame({name: maxima(k) for k, name in enumerate("ABCDE")})
    table = table.reset_index(names="year").melt("year", var_name="station")
    alone = {"B": glme.fit(maxima(1), "lme", low_threshold=0)}
    more = glme.fit_region(table, historic={"A": glme.Historic(1e12, 50)}, alone=alone)
    pd.testing.assert_frame_equal(more.levels(), glme.fit_region(table).levels(), rtol=1e-6)


def test_comfort_keeps_its_level_under_a_threshold_that_censors_nothing(shared):
    x = glme.read(shared / "stations/usgs_peaks_comfort_historic.txt")
    assert round(glme.fit(x, "glme.bayes", low_threshold=1).design_level(100), -2) == 184_600


@pytest.mark.parametrize(
    ("distribution", "features", "kind"),
    [
        (name, features, kind)
        for names, features, kinds in support.SUPPORTED
        for name in names
        for kind in support.KINDS
        if set(features) <= {support.TREND, support.HISTORY, support.PEAKS, support.LH_MOMENTS}
    ],
)
def test_the_table_says_what_gives_a_level_and_what_is_refused(distribution, features, kind):
    method = {"glme": "glme.ms", "bayes": "glme.bayes", "gmle": "gmle.ms"}.get(kind, kind)
    has_trend = support.TREND in features

    def fit():
        if support.PEAKS in features:
            return glme.fit_peaks(rain(), 25, method=method, trend=has_trend)
        options = {"historic": OLD} if support.HISTORY in features else {}
        options |= {"eta": 2} if support.LH_MOMENTS in features else {}
        time = YEARS if has_trend else None
        return glme.fit(maxima(1), method, time, distribution=distribution, **options)

    if kind not in support.kinds_for(distribution, features):
        with pytest.raises(glme.InputError, match=f"'{method}' does not work with"):
            fit()
        return
    found = pickle.loads(pickle.dumps(fit()))
    lower, upper = found.interval(100)
    assert 0 < lower < found.return_level(100) < upper < np.inf
    assert kind != "bayes" or lower < found.design_level(100) < upper


def test_the_likelihood_of_a_trend_with_history_is_the_one_written_out():
    fit = glme.fit(x := maxima(2, 0.5), "mle", YEARS, historic=OLD)
    mu0, mu1, sigma0, sigma1, xi = fit.params.values()

    def gev(years):
        t = np.asarray(years) - YEARS[0] + 1
        return stats.genextreme(xi, mu0 + mu1 * t, np.exp(sigma0 + sigma1 * t))

    quiet = [year for year in EARLIER if year not in OLD.peaks]
    total = gev(YEARS).logpdf(x).sum() + gev(quiet).logcdf(220).sum() + gev(1910).logpdf(300)
    total += np.log(gev(1931).cdf(280) - gev(1931).cdf(230))
    assert fit.negative_log_likelihood() == pytest.approx(-total)


def test_a_trend_in_peaks_is_found_and_its_likelihood_is_the_point_processes():
    series = rain(3) * (1 + 0.01 * (DAYS.year - 1971))
    fit, steady = glme.fit_peaks(series, 25, 0, trend=True), glme.fit_peaks(series, 25, 0)
    assert fit.return_level(20, at=2010) / fit.return_level(20, at=1971) == pytest.approx(
        1.39, 0.15
    )
    assert fit.negative_log_likelihood() < steady.negative_log_likelihood() - 5
    rates = -fit.frozen(at=YEARS).logcdf(25)
    assert rates.sum() == pytest.approx(fit.n, 0.01)


def test_a_ready_list_gives_the_fit_of_the_series_that_it_came_from():
    whole = glme.fit_peaks(rain(), 25, method="glme.bayes")
    listed = glme.fit_peaks(whole.peaks.tolist(), 25, method="glme.bayes", years=whole.years)
    assert answer(listed) == pytest.approx(answer(whole))
    dated = glme.fit_peaks(whole.peaks, 25, years=range(1971, 2011), trend=True)
    assert dated.params == pytest.approx(glme.fit_peaks(rain(), 25, trend=True).params, abs=0.02)


@pytest.mark.parametrize("months", ["6-8", "Nov-Feb"])
def test_the_peaks_of_some_months_are_those_of_a_series_that_is_dry_in_the_others(months):
    chosen = DAYS.month.isin({"6-8": [6, 7, 8], "Nov-Feb": [11, 12, 1, 2]}[months])
    fit = glme.fit_peaks(rain(), 18, months=months)
    assert answer(fit) == pytest.approx(answer(glme.fit_peaks(rain().where(chosen, 0), 18)), 1e-4)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: glme.fit(maxima(), "mle", YEARS, historic=glme.Historic(220, 70)), "its year"),
        (lambda: glme.fit(maxima(), "mle", historic=[OLD, OLD]), "Two historic periods"),
        (lambda: glme.Historic(220, EARLIER, {1850: 300}), "not among the years"),
        (lambda: glme.fit(maxima(), "mle", historic=glme.Historic(9, YEARS, {1980: 10})), "both"),
        (
            lambda: glme.fit(maxima(), "mle", location={"i": INDEX.loc[1971:]}, historic=OLD),
            "no value for 1901",
        ),
        (lambda: glme.fit_peaks([30, 31] * 9, 25, years=9, trend=True), "calendar years|coarsely"),
        (lambda: glme.fit_peaks(rain(), 25, years=9, months="6-8"), "picked already"),
        (lambda: glme.fit_peaks(rain(), 25, months="summer"), "write months as"),
        (lambda: glme.Prior(levels={100: (5, 1)}), "a pair"),
        (lambda: glme.fit(maxima(), "lme").draws(), "Draws need the posterior"),
        (lambda: glme.fit(maxima(), "lme", YEARS).param_intervals(), "no intervals for slopes"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(glme.InputError, match=words):
        call()


def test_a_period_by_the_calendar_counts_its_gauged_years_once():
    spanning = glme.Historic(220, range(1901, 2011), OLD.peaks)
    by_length = glme.Historic(220, 70, [300, (230, 280)])
    fits = [glme.fit(maxima(), "glme.bayes", historic=each) for each in (spanning, by_length)]
    assert answer(fits[0]) == pytest.approx(answer(fits[1]))


def test_strong_history_takes_more_draws():
    floods = stats.genextreme.rvs(-0.1, 100, 30, 1000, random_state=5)
    period = glme.Historic(200, 1000, floods[floods > 200])
    fit = glme.fit(maxima()[:15], "glme.bayes", historic=period)
    assert len(fit.draws()) > 4096 and fit.status == "ok"
    assert fit.return_level(100) == pytest.approx(stats.genextreme.isf(0.01, -0.1, 100, 30), 0.07)


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), dry=st.integers(1, 60))
def test_dry_years_only_make_the_wet_ones_rarer(seed, dry):
    wet = maxima(seed).to_numpy()
    fit, share = glme.fit(np.r_[wet, np.zeros(dry)], "glme.bayes"), dry / (dry + len(wet))
    of_wet = glme.fit(wet, "glme.bayes")
    assert fit.params == pytest.approx(of_wet.params | {"dry": share})
    assert fit.return_level(100) == pytest.approx(of_wet.return_level(100 * (1 - share)))
    assert fit.design_level(100) == pytest.approx(of_wet.design_level(100 * (1 - share)), 0.01)
    assert fit.return_level(1 / (1 - share / 2)) == 0
    assert fit.frozen().sf(fit.return_level(50)) == pytest.approx(0.02)
    many = glme.fit_many([np.r_[wet, np.zeros(dry)]], "glme.bayes").iloc[0]
    assert (many.r100, many.dry) == pytest.approx((fit.return_level(100), share))


def test_a_temperature_of_zero_is_no_dry_year():
    x = (maxima() - maxima().min()).round(1)
    x.attrs["quantity"] = "other"
    assert "dry" not in glme.fit(x, "glme.bayes", prior="none").params


@pytest.mark.parametrize("time", [None, YEARS], ids=["stationary", "trend"])
def test_the_draws_give_the_levels_and_the_intervals(time):
    fit = glme.fit(maxima(0, 1), "glme.bayes", time)
    draws = fit.draws()
    assert list(draws) == [*fit.params, "weight"] and draws.weight.sum() == pytest.approx(1)
    if time is not None:
        draws["mu"] = draws.mu0 + 40 * draws.mu1
        draws["sigma"] = np.exp(draws.sigma0 + 40 * draws.sigma1)
    chances = stats.genextreme.sf(fit.design_level(100), draws.xi, draws.mu, draws.sigma)
    assert draws.weight @ chances == pytest.approx(0.01)
    for name, (lower, upper) in fit.param_intervals(0.9).items():
        assert draws.weight[draws[name].between(lower, upper)].sum() == pytest.approx(
            0.9, abs=0.003
        )


@pytest.mark.parametrize("method", ["mle", "lme"])
def test_the_interval_of_the_shape_is_near_that_of_its_profile(method):
    fit = glme.fit(stats.genextreme.rvs(-0.1, 100, 30, 300, random_state=0), method)
    profile = fit.profile()
    tolerance = 1e-3 if method == "mle" else 0.03
    assert fit.param_intervals()["xi"] == pytest.approx(
        (profile.lower, profile.upper), abs=tolerance
    )


def test_a_slopes_profile_interval_ends_where_the_likelihood_has_fallen_by_the_cut():
    x = maxima(0, 1.5)
    fit = glme.fit(x, "mle", location={"t": YEARS})
    for limit in fit.param_intervals()["mu1"]:
        held = glme.fit(x - limit * YEARS, "mle").negative_log_likelihood()
        assert held - fit.negative_log_likelihood() == pytest.approx(1.92, abs=0.01)


def test_with_no_prior_a_slope_is_not_shrunk():
    def mean_slope(prior):
        fits = (glme.fit(maxima(seed, 1.5), "glme.bayes", YEARS, prior=prior) for seed in range(40))
        return np.mean([fit.params["mu1"] for fit in fits])

    assert mean_slope("none") < 1.3 < 1.4 < mean_slope(None) < 1.6


@pytest.mark.parametrize("time", [None, YEARS], ids=["stationary", "trend"])
def test_a_firm_belief_sets_the_level_and_a_loose_one_moves_it_less(time):
    def level(*limits):
        prior = glme.Prior(levels={100: limits} if limits else None)
        return glme.fit(maxima(), "glme.bayes", time, prior=prior).return_level(100)

    assert level() < level(250, 520) < level(350, 370) == pytest.approx(360, 0.02)


def test_a_station_with_history_peaks_or_a_trend_still_borrows():
    series = {name: rain(k) for k, name in enumerate("ABCDEFGH")}
    table = pd.DataFrame(series).groupby(DAYS.year.rename("year")).max()
    old = glme.Historic(70, EARLIER, {1920: 85})
    alone = {
        "B": glme.fit_peaks(series["B"], 25, method="glme.bayes"),
        "C": glme.fit(table.C, "glme.bayes", YEARS),
    }
    tidy = table.reset_index().melt("year", var_name="station")
    region, plain = glme.fit_region(tidy, historic={"A": old}, alone=alone), glme.fit_region(tidy)
    alone["A"] = glme.fit(table.A, "glme.bayes", historic=old)
    levels = region.levels().set_index("station")
    for name, fit in alone.items():
        assert levels.design_alone[name] == pytest.approx(fit.design_level(100))
        assert levels.borrowed[name] > 0.1
        assert levels.design[name] != plain.fits[name].design_level(100)
    assert "mu1" in region.fits["C"].params
    assert levels.design["D"] == plain.fits["D"].design_level(100)


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (lambda: glme.fit(maxima()[:20], "lme"), "far beyond this record of 20"),
        (lambda: glme.fit(maxima(0, 3), "lme"), "which the stationary model ignores"),
        (lambda: glme.fit(maxima(0, -1.5), "glme.bayes", YEARS), "rely on the fitted change"),
        (lambda: glme.fit(maxima(), "mle", historic=glme.Historic(110, 200)), "floods were missed"),
        (lambda: glme.fit(maxima(1), "lme", distribution="kappa"), "three in four"),
        (lambda: glme.fit(maxima(), "glme.bayes", distribution="gpa"), "does not suit the Pareto"),
        (lambda: glme.fit(maxima().mask(YEARS < 1975, 0), "lme"), "4 values are 0"),
    ],
)
def test_a_fit_has_its_cautions(fit, words):
    assert words in " ".join(fit().cautions)
    assert glme.fit(maxima(), "glme.bayes").cautions == ()


@given(st.integers(0, 30), st.integers(30, 200), st.integers(0, 10), st.integers(10, 60))
def test_our_fisher_test_is_scipys(first, of_first, second, of_second):
    theirs = stats.fisher_exact([[first, of_first - first], [second, of_second - second]])
    assert _fisher_test(first, of_first, second, of_second) == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("lme", {"weight": 2}),
        ("lme", {"prior": "default"}),
        ("lme", {"slopes": "text"}),
        ("mle", {"slopes": "text", "time": range(30)}),
        ("glme.bayes", {"slopes": "likelihood", "time": range(30)}),
        ("glme.bayes", {"prior": "normal(-0.1, 0.1)", "distribution": "gumbel"}),
        ("glme.bayes", {"prior": glme.Prior(slopes=2)}),
        ("glme.bayes", {"prior": "none", "weight": 2}),
    ],
    ids=str,
)
def test_an_argument_with_no_effect_is_warned_of(method, arguments):
    x = np.random.default_rng(0).gumbel(100, 30, (1, 30))
    for fit, values in ((glme.fit, x[0]), (glme.fit_many, x)):
        with pytest.warns(UserWarning, match="has no effect") as caught:
            fit(values, method, **arguments)
        assert len(caught) == 1


def test_dry_months_that_were_observed_only_of_late_leave_the_level_of_a_season():
    days = rain()
    days[~days.index.month.isin([6, 7, 8])] = 0
    partly = days[days.index.month.isin([6, 7, 8]) | (days.index.year > 1998)]
    with pytest.warns(UserWarning, match="own rate"):
        fit = glme.fit_peaks(partly, 20)
    assert fit.return_level(100) == pytest.approx(glme.fit_peaks(days, 20).return_level(100), 1e-3)


def test_minima_get_no_prior_of_floods_unasked_and_a_penalty_is_warned_of():
    lows = np.random.default_rng(0).weibull(3, len(YEARS)) + 1
    plain, alike = (
        glme.fit(lows, "glme.bayes", YEARS, prior=prior, tail="lower").design_level(100)
        for prior in ("auto", glme.Prior(slopes=1))
    )
    assert plain == alike
    with pytest.warns(UserWarning, match="chosen for floods"):
        glme.fit(lows, tail="lower")


def test_zeros_under_a_low_threshold_and_slopes_that_are_held_have_their_cautions():
    dry = np.where(YEARS % 5, maxima(), 0)
    assert "not as dry years" in " ".join(glme.fit(dry, "glme.bayes", low_threshold=1).cautions)
    held = glme.fit(maxima(slope=3), "glme.bayes", YEARS, prior=glme.Prior(slopes=0))
    assert "values rise" in (text := " ".join(held.cautions)) and "higher level" not in text


@pytest.mark.parametrize(
    ("seed", "factor", "options", "words"),
    [
        (0, 25.4, {}, "other values"),
        (1, 1, {}, "other values"),
        (0, 1, {"tail": "lower"}, "minima"),
        (0, 1, {"prior": "none"}, "its own prior"),
    ],
)
def test_a_region_refuses_a_fit_alone_that_is_not_the_stations(seed, factor, options, words):
    rows = [(k, *pair) for k in range(3) for pair in zip(YEARS, maxima(k), strict=True)]
    alone = glme.fit(factor * maxima(seed), "glme.bayes", **options)
    with pytest.raises(glme.InputError, match=words):
        glme.fit_region(pd.DataFrame(rows, columns=["station", "year", "value"]), alone={0: alone})


def test_values_just_before_the_usual_start_of_a_season_are_counted_as_left_out():
    days = rain()[DAYS.month.isin([6, 7, 8])]
    is_early = (days.index.month == 6) & (days.index.day < 8) & (days.index.year > 1972)
    with pytest.warns(UserWarning, match="Left out: 14 values of other days"):
        glme.fit_peaks(days[~is_early], 20, months="6-8")
