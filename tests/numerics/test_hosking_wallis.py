"""Against R's lmomRFA where its results are at hand, and against what the definitions imply."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import glme
from glme.numerics.distributions.families import FOR_REGIONS
from glme.numerics.regions import hosking_wallis, index_flood
from glme.numerics.regions.ratios import NAMES, Sites, sample_ratios

REGIONS = pytest.mark.parametrize("name", ["cascades", "appalach", "maxwind"])


@pytest.fixture
def peers(shared):
    def read(file, name):
        return pd.read_csv(shared / f"reference/peers/regional_{file}.csv").query("region == @name")

    return read


def as_sites(rows):
    return Sites(rows.n.to_numpy(), rows[list(NAMES)].to_numpy())


def as_table(maxima):
    return pd.DataFrame(maxima).reset_index(names="year").melt("year", var_name="station")


@REGIONS
def test_the_three_tests_are_lmomrfas(peers, name):
    rows, results = peers("sites", name), peers("results", name)
    sites, value = as_sites(rows), results.set_index("quantity").value
    assert hosking_wallis.discordancy(sites) == pytest.approx(rows.D.to_numpy(), rel=1e-7)
    assert hosking_wallis.critical_discordancy(len(rows)) == pytest.approx(
        value.D_critical, abs=1e-3
    )
    assert hosking_wallis.dispersions(sites) == pytest.approx(
        [value.V1, value.V2, value.V3], rel=1e-7
    )
    tests = hosking_wallis.simulate_tests(sites, 2000, seed=0)
    z = results.query("quantity == 'Z'").set_index("distribution").value.to_dict()
    assert tests.heterogeneity == pytest.approx([value.H1, value.H2, value.H3], abs=0.2, rel=0.1)
    assert tests.z == pytest.approx(z, abs=0.2, rel=0.1)


@REGIONS
def test_growth_curves_are_lmomrfas(peers, name):
    curves = peers("results", name).query("section == 'growth_curve'").groupby("distribution")
    assert curves.ngroups >= 7
    for family, rows in curves:
        periods = rows.quantity.str[1:].astype(float).to_numpy()
        found = index_flood.growth_curve(
            as_sites(peers("sites", name)), FOR_REGIONS[family], periods
        )
        assert found == pytest.approx(rows.value.to_numpy(), rel=1e-4), family


@pytest.mark.parametrize(
    ("name", "case", "lcv_range"),
    [
        ("cascades", "lcv_range_0.025", 0.025),
        ("cascades", "homogeneous", 0),
        ("maxwind", "homogeneous", 0),
    ],
)
def test_error_bounds_are_lmomrfas(peers, name, case, lcv_range):
    rows = peers("bounds", name).query("case == @case")
    family, periods = FOR_REGIONS[rows.distribution.iloc[0]], rows["T"].unique().astype(float)
    sites, correlation = as_sites(peers("sites", name)), rows.correlation.iloc[0]
    simulation = index_flood.simulate(sites, family, periods, correlation, lcv_range, 10_000, 0)
    for target, expected in rows.groupby("target"):
        errors = simulation.errors(0.9, None if target == "growth_curve" else 0)
        assert errors.rmse == pytest.approx(expected.rel_rmse.to_numpy(), rel=0.05)
        assert errors.lower == pytest.approx(1 / expected.ratio_95.to_numpy(), rel=0.015)
        assert errors.upper == pytest.approx(1 / expected.ratio_05.to_numpy(), rel=0.015)


def test_maxwind_goes_from_its_values_to_lmomrfas_results(peers, shared):
    winds = pd.read_csv(shared / "reference/peers/regional_maxwind_data.csv")
    region = glme.fit_region(winds.set_axis(["station", "year", "value"], axis=1))
    assert region.sites.discordancy.tolist() == pytest.approx(
        peers("sites", "maxwind").D.tolist(), rel=1e-7
    )
    results = peers("results", "maxwind")
    assert region.heterogeneity[0] == pytest.approx(
        results.query("quantity == 'H1'").value.item(), abs=0.2
    )
    growth = results.query("quantity == 'q100' and distribution == 'pe3'").value.item()
    assert region.growth_curve(100, distribution="pe3") == pytest.approx(growth, rel=1e-4)


def test_the_ratios_are_scipys():
    x = np.sort(np.random.default_rng(0).gamma(2, 10, 17))
    l1, l2, *ratios = stats.lmoment(x, order=range(1, 6))
    assert sample_ratios(x) == pytest.approx([l1, l2 / l1, *ratios])


def test_h_and_z_are_standard_scores_where_the_region_is_homogeneous():
    random, scores = np.random.default_rng(0), []
    for seed in range(100):
        maxima = stats.genextreme.rvs(-0.1, 100, 30, (15, 30), random_state=random)
        sites = Sites(np.full(15, 30), sample_ratios(np.sort(maxima)))
        tests = hosking_wallis.simulate_tests(sites, 100, seed)
        scores.append([tests.heterogeneity[0], tests.z["gev"]])
    # Z is a little low, as the distribution's L-kurtosis is taken at a biased L-skewness.
    assert np.mean(scores, axis=0) == pytest.approx([0, -0.2], abs=0.3)
    assert np.std(scores, axis=0) == pytest.approx([1, 1], abs=0.25)


def test_unlike_stations_and_a_wrong_distribution_are_found():
    scales = np.r_[np.linspace(15, 45, 19), 30]
    maxima = stats.genextreme.rvs(-0.15, 100, scales, (50, 20), random_state=1)
    maxima[0, -1] *= 15
    region = glme.fit_region(as_table(maxima))
    assert region.sites.discordancy.mean() == pytest.approx(1)
    assert region.sites.discordancy.idxmax() == 19 and region.sites.discordant[19]
    assert region.heterogeneity[0] > 2
    assert not region.goodness_of_fit.acceptable["gpa"]


def test_error_bounds_hold_the_truth_nearly_nine_times_in_ten():
    random, truth = np.random.default_rng(0), stats.genextreme(-0.1, 100, 30)
    gev, periods, lengths = FOR_REGIONS["gev"], np.array([100.0]), np.full(10, 30)
    held = []
    for seed in range(300):
        sites = Sites(lengths, sample_ratios(np.sort(truth.rvs((10, 30), random))))
        errors = index_flood.simulate(sites, gev, periods, 0, 0, 200, seed).errors(0.9)
        factor = truth.isf(0.01) / truth.mean() / index_flood.growth_curve(sites, gev, periods)
        held.append(errors.lower <= factor <= errors.upper)
    assert 0.8 < np.mean(held) < 0.94
