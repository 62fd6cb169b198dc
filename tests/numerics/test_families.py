"""Other distributions, LH-moments, and the weight by cross-validation."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from draws import YEARS, gev_sample, plotting_positions, trend_sample
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import glme
from glme.evidence.extensions import EXTENSIONS
from glme.numerics.distributions.families import FOR_STATIONS
from glme.numerics.estimators import ESTIMATORS
from glme.numerics.estimators.cross_validation import WEIGHTS
from glme.numerics.kernels import lmoments
from glme.numerics.model import PLAIN
from glme.numerics.moments import sample_weights
from glme.numerics.observations import Observations

PERIODS = [2, 10, 100, 1000]
FAMILIES = ["gev", "gumbel", "glo", "gpa", "gno", "pe3", "lp3", "kappa"]
OF_MAXIMA = [each for each in EXTENSIONS if each.kind in ("maxima", "upper")]
each_extension = pytest.mark.parametrize("extension", OF_MAXIMA, ids=lambda each: each.label)
X = gev_sample(1, 50)
# Its L-kurtosis lies above that of the generalized logistic.
PEAKED = 100 + 10 * stats.t.ppf((np.arange(40) + 0.5) / 40, 3)


def table(folder, name):
    (file,) = folder.rglob(name)
    return pd.read_csv(file)


def test_every_fit_is_that_of_the_reference(reference):
    folder, series = reference
    rows = table(folder, "distributions.csv")
    assert len(rows) >= 39
    for row in rows.itertuples():
        method = {"log10_moments": "moments", "mle": "mle"}.get(row.method, "lme")
        eta = int(row.method[2]) if row.method.startswith("lh") else 0
        fit = glme.fit(series[row.series][1], method, distribution=row.distribution, eta=eta)
        tolerance = {"lmom": 1e-5, "mle": 1e-5, "log10_moments": 1e-7}.get(row.method, 1e-6)
        tolerance = 1e-4 if row.distribution in ("gno", "pe3", "kappa") else tolerance
        expected = [row.q2, row.q10, row.q100, row.q1000]
        assert fit.return_level(PERIODS) == pytest.approx(expected, tolerance, nan_ok=True), row
        parameters = [row.location, row.scale, row.shape, row.shape2][: len(fit.params)]
        found = list(fit.params.values())
        assert found == pytest.approx(parameters, tolerance, tolerance, nan_ok=True), row
        assert (fit.status == "outside_family") == math.isnan(row.q2)


def test_sample_lh_moments_are_those_of_the_reference(reference):
    folder, series = reference
    for row in table(folder, "sample_lh_moments.csv").itertuples():
        l1, l2, l3, l4 = sample_weights(row.n, 4, row.eta) @ np.sort(series[row.series][1])
        assert [l1, l2, l3 / l2, l4 / l2] == pytest.approx([row.l1, row.l2, row.t3, row.t4], 1e-8)


def test_log_pearson_by_lmoments_is_pearson_of_the_logarithms():
    ours = glme.fit(X, "lme", distribution="lp3")
    of_logs = glme.fit(np.log10(X), "lme", distribution="pe3")
    assert ours.params == pytest.approx(of_logs.params)
    assert ours.interval(100) == pytest.approx(10 ** np.array(of_logs.interval(100)), 1e-6)


@pytest.mark.parametrize(("count", "eta"), [(4, 0), (3, 1)])
def test_the_covariance_of_any_moments_is_unbiased(count, eta):
    """Exactly so: over all samples of 8 from three values, which are counted by their mix."""
    n, values = 8, np.array([-1.0, 0.0, 3.0])
    mixes = [mix for mix in itertools.product(range(n + 1), repeat=3) if sum(mix) == n]
    chances = stats.multinomial.pmf(mixes, n, [1 / 3] * 3)
    samples = [np.repeat(values, mix) for mix in mixes]
    moments = np.array(samples) @ sample_weights(n, count, eta).T
    sums = lmoments.from_maxima(count, eta)
    estimates = [lmoments.covariance(x, False, sums, eta) for x in samples]
    truth = np.cov(moments.T, aweights=chances, ddof=0)
    assert np.average(estimates, 0, chances) == pytest.approx(truth, abs=1e-12)


def test_the_bootstrap_covariance_of_lh_moments_is_that_of_all_resamples():
    x, eta = np.array([-2.0, -1.0, 0.0, 0.5, 2.0, 7.0]), 2
    resamples = np.sort(list(itertools.product(x, repeat=len(x))))
    truth = np.cov(sample_weights(len(x), 3, eta) @ resamples.T, ddof=0)
    assert lmoments.covariance(x, True, lmoments.from_maxima(3, eta), eta) == pytest.approx(truth)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    xi=st.floats(-0.5, 0.4),
    n=st.integers(12, 80),
    method=st.sampled_from(["glme.n.c2", "glme.n.c3", "glme.b.c1", "glme.ms", "glme.cd"]),
)
def test_for_the_gev_the_general_glme_is_the_compiled_one(seed, xi, n, method):
    x, named = gev_sample(seed, n, xi), ESTIMATORS[method]
    ours, theirs = named._search(Observations(x), PLAIN), named.estimate(Observations(x), PLAIN)
    assert np.hstack(ours) == pytest.approx(np.hstack(theirs), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", ["glo", "gpa", "kappa"])
def test_the_glme_minimises_its_objective_over_all_parameters(name):
    fit, penalty = glme.fit(X, "glme.ms", distribution=name), glme.BetaPenalty(6, 9)
    count = len(fit.params)
    observed = sample_weights(len(X), count) @ np.sort(X)
    covariance = lmoments.covariance(np.sort(X) - X.mean(), False, lmoments.from_maxima(count), 0)
    places, weights = np.polynomial.legendre.leggauss(400)
    log_p = np.log1p(-(((1 - places) / 2) ** 4))  # crowded towards the heavy tail
    weights = 2 * weights * ((1 - places) / 2) ** 3
    legendre = np.polynomial.legendre.legvander(2 * np.exp(log_p) - 1, count - 1).T * weights

    def objective(theta):
        mu, sigma, xi, h = [*theta, {"glo": -1, "gpa": 1}.get(name)][:4]
        miss = legendre @ (mu + sigma * (1 - (-np.expm1(h * log_p) / h) ** xi) / xi) - observed
        return miss @ np.linalg.solve(covariance, miss) / 2 - np.log(penalty.density(xi))

    ours = np.array(list(fit.params.values()))
    best = optimize.minimize(objective, ours * 1.05, method="Nelder-Mead", tol=1e-9)
    assert (fit.status, ours) == ("ok", pytest.approx(best.x, rel=2e-3, abs=2e-3))


@each_extension
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), xi=st.floats(-0.4, 0.2), exponent=st.floats(-6, 9))
def test_neither_unit_nor_datum_nor_order_matters(extension, seed, xi, exponent):
    x, unit = gev_sample(seed, 40, xi, mu=200), 10**exponent
    datum = 0 if extension.options.get("distribution") == "lp3" else 1e4
    plain, moved = extension.fit(x), extension.fit((x[::-1] + datum) * unit)
    assert (moved.status, moved.weight) == (plain.status, plain.weight)
    found = np.array([moved.return_level(100), *moved.interval(100)]) / unit - datum
    expected = [plain.return_level(100), *plain.interval(100)]
    assert found == pytest.approx(expected, rel=2e-4, nan_ok=True)


@each_extension
@settings(max_examples=8)
@given(
    x=st.lists(st.integers(1, 4), min_size=14, max_size=25)
    | st.lists(st.floats(1e-9, 1e12), min_size=14, max_size=25)
)
def test_any_fit_is_finite_or_says_why_not(extension, x):
    try:
        fit = extension.fit(np.array(x, float))
    except glme.InputError as refusal:
        assert "constant" in str(refusal) or "low threshold" in str(refusal)
        return
    meanings = " ".join(glme.STATUSES.get(flag, "") for flag in fit.status.split("+"))
    assert np.isfinite(list(fit.params.values())).all() != ("no estimate" in meanings)
    lower, upper = fit.interval(100)
    assert not (lower > fit.return_level(100) or upper < fit.return_level(100))
    assert not fit.profile().lower > fit.profile().upper


@pytest.mark.parametrize("extension", OF_MAXIMA, ids=lambda each: each.label)
def test_usable_fits_of_ordinary_records_have_finite_limits(extension):
    fits = [extension.fit(gev_sample(seed, 50, -0.1)) for seed in range(5)]
    limits = np.array([fit.interval(100) for fit in fits if fit.usable])
    assert len(limits) >= 3 and (limits[:, 0] < limits[:, 1]).all()
    profile = next(fit for fit in fits if fit.usable).profile()
    assert (profile.lower < profile.upper) == (
        "xi" in fits[0].params and "normal" not in extension.name
    )


@pytest.mark.parametrize("extension", OF_MAXIMA[:-2], ids=lambda each: each.label)
def test_a_batch_equals_single_fits_and_a_bad_sample_spoils_no_other(extension):
    samples = np.array([X, X * np.nan, X * 0 + 1, gev_sample(2, 50, 0.1)])
    batch = glme.fit_many(samples, extension.method, **extension.options)
    assert batch.status[1:3].tolist() == ["not_finite", "constant"]
    for place in (0, 3):
        row = extension.fit(samples[place]).row()
        assert batch.loc[place, list(row)].to_dict() == pytest.approx(row, nan_ok=True)


@pytest.mark.parametrize("options", [{"distribution": name} for name in ("glo", "gpa", "kappa")])
def test_a_vanishing_weight_tends_to_the_lme(options):
    lme = glme.fit(X, "lme", **options).params
    assert glme.fit(X, "glme.n.c3", weight=0, **options).params == lme
    assert glme.fit(X, "glme.n.c3", weight=1e-9, **options).params == pytest.approx(lme, abs=1e-3)


@pytest.mark.parametrize("name", ["glo", "gpa", "kappa"])
def test_a_posterior_finds_the_truth_of_a_long_record(name):
    truth = stats.kappa4({"glo": -1, "gpa": 1, "kappa": 0.4}[name], -0.15, 100, 30)
    fit = glme.fit(truth.ppf((np.arange(1000) + 0.5) / 1000), "glme.bayes", distribution=name)
    lower, upper = fit.interval(100)
    assert 0.85 * truth.isf(0.01) < lower < truth.isf(0.01) < upper < 1.2 * truth.isf(0.01)
    assert fit.design_level(100) == pytest.approx(truth.isf(0.01), rel=0.02)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_frozen_distribution_is_the_fit(name):
    fit = glme.fit(X, "lme", distribution=name)
    frozen = pickle.loads(pickle.dumps(fit.frozen()))
    levels = fit.return_level(PERIODS)
    assert fit.distribution == name
    assert frozen.isf(1 / np.array(PERIODS)) == pytest.approx(levels)
    assert frozen.cdf(levels) == pytest.approx(1 - 1 / fit.return_period(levels))
    assert integrate.quad(frozen.pdf, *levels[:2])[0] == pytest.approx(0.4)
    assert -frozen.logpdf(X).sum() == pytest.approx(fit.negative_log_likelihood())
    assert frozen.support()[0] < np.median(frozen.rvs(50, random_state=0)) < levels[1]


def test_a_changing_fit_is_frozen_at_a_year():
    fit = glme.fit(trend_sample(0), "mle", YEARS)
    assert fit.frozen(at=1990).isf(0.01) == pytest.approx(fit.return_level(100, at=1990))


def test_lmoments_that_no_kappa_has_get_a_status_that_says_so():
    lme, nearest = (glme.fit(PEAKED, m, distribution="kappa") for m in ("lme", "glme.n.c1"))
    assert (lme.status, lme.usable, math.isnan(lme.return_level(100))) == (
        "outside_family",
        False,
        True,
    )
    assert "edge_of_family" in nearest.status
    assert nearest.params["h"] == pytest.approx(-1)


def test_logarithms_need_values_above_zero():
    with pytest.raises(glme.InputError, match="1 of the values are 0 or less"):
        glme.fit([0, *X], "moments", distribution="lp3")
    assert glme.fit_many([[0, *X]], "lme", distribution="lp3").status.item() == "not_positive"


def test_lh_moments_ignore_the_smallest_values():
    x = np.sort(X)
    lowered = np.concatenate([x[:2] - 50, x[2:]])
    for method in ("lme", "glme.b.c1"):
        assert glme.fit(lowered, method, eta=2).params == pytest.approx(
            glme.fit(x, method, eta=2).params, rel=1e-5
        )


def test_cross_validation_takes_the_weight_that_foretells_left_out_values_best():
    chosen = []
    for seed in range(6):
        x = np.sort(gev_sample(seed, 40, -0.1))
        folds = np.arange(len(x)) % 10
        scores = [
            sum(
                glme.fit(x[folds != k], "gmle.ms", weight=w).frozen().logpdf(x[folds == k]).sum()
                for k in range(10)
            )
            for w in WEIGHTS
        ]
        fit = glme.fit(x[::-1], "gmle.ms", weight="cv")
        assert fit.weight == WEIGHTS[np.argmax(scores)]
        assert fit.params == glme.fit(x, "gmle.ms", weight=fit.weight).params
        chosen.append(fit.weight)
    assert len(set(chosen)) > 1


def test_cross_validation_drops_a_penalty_that_the_data_contradict():
    options = {"penalty": glme.BetaPenalty(30, 2), "weight": "cv"}
    assert glme.fit(plotting_positions(60, -0.3), "glme", **options).weight == 0


def test_cross_validation_works_with_a_trend_whatever_the_order_of_the_years():
    x = trend_sample(2)
    fit = glme.fit(x, "glme.n.c1", YEARS, weight="cv")
    assert fit.weight in WEIGHTS
    assert glme.fit(x[::-1], "glme.n.c1", YEARS[::-1], weight="cv").params == fit.params
    batch = glme.fit_many([x], ["lme", "glme.n.c1"], YEARS, weight="cv")
    assert batch.weight.tolist() == [1, fit.weight]


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("lme", {"distribution": "weibull"}, "Unknown distribution 'weibull'. Choose from glo"),
        ("lme", {"distribution": "wakeby"}, "Unknown distribution"),
        ("mle", {"distribution": "gpa"}, "'mle' does not work with the generalized Pareto"),
        ("glme.b.c1", {"distribution": "pe3"}, "Pearson III distribution. Use 'lme', or 'moments'"),
        ("glme.bayes", {"distribution": "gno"}, "'glme.bayes' does not work with the generalized"),
        ("gmle.ms", {"distribution": "gumbel"}, "Use 'lme', or 'glme.bayes', or 'mle'."),
        ("moments", {}, "'moments' does not work with the GEV"),
        ("lme", {"distribution": "glo", "time": range(50)}, "generalized logistic .* trend"),
        ("lme", {"eta": 2, "time": range(50)}, "trend .* LH-moments"),
        ("mle", {"eta": 2}, "'mle' does not work with LH-moments"),
        ("glme.bayes", {"eta": 1}, "does not work with LH-moments"),
        ("lme", {"eta": 1, "distribution": "glo"}, "No method .* logistic .* LH-moments"),
        ("lme", {"eta": 5}, "from 0 to 4"),
        ("lme", {"eta": 1.5}, "whole number"),
        ("lme", {"weight": "cv"}, "'lme' has none"),
        ("glme.bayes", {"weight": "cv"}, "'glme.bayes' has none"),
        ("glme.b.c1", {"weight": "loo"}, "give 'cv'"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(method, options, words):
    with pytest.raises(glme.InputError, match=words):
        glme.fit(X, method, **options)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.2])
@pytest.mark.parametrize(("name", "h"), [("glo", ()), ("kappa", (-0.5,)), ("kappa", (0.4,))])
def test_a_frozen_kappa_has_quantiles_and_moments_at_every_shape(name, h, xi):
    family = FOR_STATIONS[name]
    frozen = family.frozen(100, 30, xi, *h)
    assert frozen.cdf(frozen.ppf([0.01, 0.5, 0.99])) == pytest.approx([0.01, 0.5, 0.99])
    assert frozen.mean() == pytest.approx(family.lmoments(100, 30, xi, *h)[0])
    square = integrate.quad(lambda p: (frozen.ppf(p) - frozen.mean()) ** 2, 0, 1)[0]
    assert frozen.var() == pytest.approx(square, 1e-4)
    assert np.isnan(family.frozen(100, 30, -0.6, *h).var())


def test_the_method_of_moments_has_an_interval_of_its_own_that_covers():
    truth = stats.pearson3(0.6, 3, 0.25)
    samples = 10 ** truth.rvs((300, 40), random_state=1)
    lower, upper = np.transpose(
        [glme.fit(x, "moments", distribution="lp3").interval(100, 0.9) for x in samples]
    )
    level = 10 ** truth.isf(0.01)
    assert [np.mean(level < lower), np.mean(level > upper)] == pytest.approx([0.05, 0.05], abs=0.03)
    other = glme.fit(samples[0], "lme", distribution="lp3").interval(100, 0.9)
    assert upper[0] != pytest.approx(other[1], 0.01)
