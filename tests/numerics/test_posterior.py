"""glme.bayes, against slow and independent ways to the same posterior."""

import math

import numpy as np
import pytest
from draws import YEARS, gev_sample, plotting_positions, trend_sample
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import glme
from glme.numerics.posterior import stationary

PRIOR = stats.t(4, -0.1, 0.122)
models = pytest.mark.parametrize("time", [None, YEARS], ids=["stationary", "trend"])


def bayes(x, time=None, **options):
    return glme.fit(x, "glme.bayes", time, **options)


def answers(fit):
    return np.array([fit.return_level(100), fit.design_level(100), *fit.interval(100)])


def from_draws(xi, mu, sigma, weights):
    """The design level and the credible limits, by brute force."""
    weights = weights / weights.sum()
    levels = stats.genextreme.isf(0.01, xi, mu, sigma)
    order = np.argsort(levels)
    limits = np.interp([0.025, 0.975], weights[order].cumsum(), levels[order])
    heights = np.linspace(*limits, 60)
    chances = [weights @ stats.genextreme.sf(height, xi, mu, sigma) for height in heights]
    return [np.interp(0.01, chances[::-1], heights[::-1]), *limits]


def lmoments(samples):
    ordered, n = np.sort(samples), np.shape(samples)[-1]
    below = np.arange(n)
    b0, b1 = ordered.mean(-1), (ordered * below / (n - 1)).mean(-1)
    b2 = (ordered * below * (below - 1) / ((n - 1) * (n - 2))).mean(-1)
    return b0, 2 * b1 - b0, (6 * b2 - 6 * b1 + b0) / (2 * b1 - b0)


@pytest.mark.parametrize("xi", [-0.3, 0.1])
def test_the_stationary_posterior_is_that_of_rejection_sampling(xi):
    x, random = gev_sample(4, 20, xi), np.random.default_rng(1)
    shapes = PRIOR.rvs(300_000, random)
    shapes = shapes[abs(shapes) < 1]
    a, b, skewness = lmoments(
        (1 - random.exponential(size=(len(shapes), 20)) ** shapes[:, None]) / shapes[:, None]
    )
    l1, l2, observed = lmoments(x)
    near = abs(skewness - observed) < 0.01
    sigma = l2 / b[near]
    mu = l1 - sigma * a[near]

    fit = bayes(x)
    assert fit.params["xi"] == pytest.approx(shapes[near].mean(), abs=0.006)
    assert [fit.params["mu"], fit.params["sigma"]] == pytest.approx(
        [mu.mean(), sigma.mean()], rel=0.01
    )
    expected = from_draws(shapes[near], mu, sigma, np.ones(near.sum()))
    assert answers(fit)[1:] == pytest.approx(expected, rel=0.03)
    more_skewed = stationary.match(fit._observations).chance_of_more_skew(
        fit._estimator.prior.shape
    )
    assert more_skewed == pytest.approx(np.mean(skewness > observed), abs=0.01)


def test_the_trend_posterior_is_that_of_a_markov_chain():
    x, t = trend_sample(2), (YEARS - YEARS.mean()) / (np.std(YEARS) * 12**0.5)

    def log_density(draws):
        mu, move, log_sigma, stretch, xi = draws.T[:, :, None]
        sigma = np.exp(log_sigma + stretch * t)
        priors = PRIOR.logpdf(xi) + stats.t.logpdf(stretch, 3, 0, 0.35)
        priors += stats.t.logpdf(move, 3, 0, 0.7 * np.exp(log_sigma))
        total = stats.genextreme.logpdf(x, xi, mu + move * t, sigma).sum(1) + priors[:, 0]
        return np.where(abs(xi[:, 0]) < 1, total, -np.inf)

    random, spread = np.random.default_rng(0), x.std() * 0.7
    walkers = np.tile([np.median(x), 0, np.log(spread), 0, 0], (400, 1))
    heights, chain = log_density(walkers), []
    for _ in range(700):
        steps = random.standard_normal(walkers.shape) * [spread / 7, spread / 3, 0.1, 0.2, 0.08]
        proposed = log_density(walkers + steps)
        moves = np.log(random.random(400)) < proposed - heights
        walkers, heights = walkers + steps * moves[:, None], np.where(moves, proposed, heights)
        chain.append(walkers)
    mu, move, log_sigma, stretch, xi = np.concatenate(chain[250::10]).T

    fit = bayes(x, YEARS)
    assert fit.params["xi"] == pytest.approx(xi.mean(), abs=0.01)
    last = xi, mu + move * t[-1], np.exp(log_sigma + stretch * t[-1])
    assert answers(fit)[1:] == pytest.approx(from_draws(*last, np.ones(len(xi))), rel=0.04)


def test_with_shapes_from_the_prior_the_design_level_and_the_interval_keep_their_word():
    shapes = PRIOR.ppf(np.linspace(0.005, 0.995, 600))
    fits = [bayes(gev_sample(seed, 25, xi)) for seed, xi in enumerate(shapes)]
    truth = stats.genextreme(shapes, 100, 30)
    best, design, lower, upper = np.transpose([answers(fit) for fit in fits])
    assert 100 * truth.sf(design).mean() == pytest.approx(1, abs=0.12)
    assert 100 * truth.sf(best).mean() > 1.2
    assert np.mean((lower < truth.isf(0.01)) & (truth.isf(0.01) < upper)) == pytest.approx(
        0.95, abs=0.025
    )


@models
@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    xi=st.floats(-0.5, 0.4),
    power=st.floats(-8, 8),
    datum=st.floats(-1e4, 1e4),
)
def test_it_follows_the_unit_and_the_datum_and_ignores_the_order(time, seed, xi, power, datum):
    x, order = trend_sample(seed, xi), np.random.default_rng(seed).permutation(len(YEARS))
    moved = bayes((x[order] + datum) * 10**power, None if time is None else time[order])
    plain = bayes(x, time)
    assert answers(moved) / 10**power - datum == pytest.approx(answers(plain), rel=1e-4, abs=1e-4)
    assert moved.status == plain.status


@models
def test_an_answer_does_not_depend_on_earlier_calls(time):
    fit = bayes(trend_sample(1), time)
    first = answers(fit)
    for seed in range(6):
        bayes(trend_sample(seed + 2), time, prior=None)
    assert answers(fit).tolist() == first.tolist()


@models
def test_the_design_level_rises_with_the_period_and_takes_arrays(time):
    fit, periods = bayes(trend_sample(1), time), np.array([1.001, 2, 100, 1e4, 1e8])
    with pytest.warns(UserWarning, match="rest on few"):
        levels = fit.design_level(periods)
    assert (np.diff(levels) > 0).all()
    assert (levels[2:] > fit.return_level(periods[2:])).all()
    assert fit.design_level(100) == levels[2]
    if time is not None:
        assert fit.design_level(100, at=YEARS[[0, -1]])[1] == pytest.approx(levels[2])


@pytest.mark.parametrize("n", [257, 20_000])
def test_a_long_record_overrules_the_prior(n):
    x = gev_sample(3, n, 0.3)
    assert bayes(x).params == pytest.approx(glme.fit(x, "lme").params, rel=20 / n + 0.003)


def test_simulating_only_some_ranks_changes_little():
    short, long = (answers(bayes(plotting_positions(n, -0.2), prior=None)) for n in (256, 257))
    assert long == pytest.approx(short, rel=0.01)


def test_a_weak_slope_is_shrunk_and_a_strong_one_is_kept():
    x, t = gev_sample(8), YEARS - YEARS[0]
    weak, free = (glme.fit(x, method, YEARS).params for method in ("glme.bayes", "gmle.cd"))
    assert abs(weak["sigma1"]) < 0.7 * abs(free["sigma1"])
    assert bayes(x + 50 * t, YEARS).params["mu1"] == pytest.approx(50, abs=1)


def test_covariates_of_the_location_are_recovered():
    index = np.random.default_rng(0).standard_normal((2, 300))
    x = gev_sample(1, 300, -0.1) + 40 * index[0]
    fit = bayes(x, location={"a": index[0], "b": index[1]})
    assert list(fit.params.values())[:4] == pytest.approx([100, 40, 0, 30], abs=4)
    assert fit.design_level(100, {"a": 1, "b": 0}) > fit.design_level(100, {"a": 0, "b": 0}) + 30


@models
def test_every_form_of_a_prior_means_the_same(time):
    def shape(prior, **options):
        return bayes(trend_sample(1), time, prior=prior, **options).params["xi"]

    normal = stats.norm(-0.3, 0.1)
    assert shape("Normal(-0.3, .1)") == pytest.approx(shape(normal)) == shape(normal.pdf)
    assert shape(glme.BetaPenalty(6, 9)) == pytest.approx(shape(stats.beta(6, 9, -0.5)))
    assert shape(lambda xi: math.exp(-50 * (xi + 0.3) ** 2)) == pytest.approx(shape(normal))
    assert shape(PRIOR) == pytest.approx(shape("default"))
    assert shape("none") == shape("default", weight=0)
    assert (shape(None) == shape("none")) == (time is None)
    assert shape(normal) < shape("default") - 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": "floods"}, "is no prior"),
        ({"prior": (-0.1, 0.1)}, "is no prior"),
        ({"prior": glme.AdaptiveBetaPenalty(6, 10, 5)}, "is no prior"),
        ({"prior": "normal(-0.1, 0)"}, "an sd above 0"),
        ({"prior": stats.uniform(2, 1)}, "above 0 at some shape"),
        ({"prior": lambda xi: xi}, "never negative"),
        ({"prior": None, "method": "lme"}, "A prior goes with method 'glme.bayes'"),
    ],
)
def test_a_wrong_prior_is_refused(options, message):
    with pytest.raises(glme.InputError, match=message):
        glme.fit(gev_sample(0), **{"method": "glme.bayes"} | options)


def test_a_prior_too_sharp_for_the_draws_says_so():
    assert bayes(gev_sample(0), prior="normal(-0.2, 0.01)").status.endswith("imprecise")
    assert bayes(gev_sample(0), prior="normal(-0.2, 0.001)").status == "not_converged+imprecise"
    beyond = bayes(plotting_positions(200, -0.3), prior=stats.uniform(0.6, 0.1))
    assert (beyond.status, beyond.usable) == ("no_solution", False)
    assert np.isnan([*answers(beyond), beyond.profile().lower]).all()


@models
def test_one_wild_value_is_not_hidden_by_the_prior(time):
    fit = bayes([*gev_sample(0, len(YEARS) - 1), 3e7], time)
    assert not fit.usable
    assert np.isnan(fit.design_level(100))


def test_a_lone_distant_year_gives_a_status_and_no_crash():
    samples = stats.genextreme.rvs(-0.1, 100, 30, size=(40, 40), random_state=0)
    fits = glme.fit_many(samples, "glme.bayes", time=[1700, *range(1981, 2020)])
    assert (fits.r100.isna() == fits.status.str.contains("not_converged|no_solution")).all()


def test_values_that_were_read_as_temperatures_get_no_default_prior(tmp_path):
    rows = "".join(
        f"{year},{value:.1f}\n" for year, value in zip(YEARS, gev_sample(0), strict=True)
    )
    (tmp_path / "a.csv").write_text(f"year,Tmax (°C)\n{rows}", encoding="utf-8")
    heat = glme.read(tmp_path / "a.csv")
    with pytest.warns(UserWarning, match="neither flow nor rain"):
        assert bayes(heat).params == bayes(heat, prior=None).params
    assert bayes(heat, prior="default").params == bayes(heat.to_numpy()).params


def test_other_methods_name_the_one_that_has_a_design_level():
    with pytest.raises(glme.InputError, match=r"Fit with method 'glme\.bayes'"):
        glme.fit(gev_sample(0), "lme").design_level(100)
