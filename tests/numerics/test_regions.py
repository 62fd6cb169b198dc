"""`glme.fit_region`, on regions whose truth is known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import glme


def maxima(seed=0, stations=12, years=30, scale=30.0, xi=-0.1, correlation=0.0):
    random = np.random.default_rng(seed)
    shared, own = random.standard_normal((years, 1)), random.standard_normal((years, stations))
    chances = stats.norm.cdf(correlation**0.5 * shared + (1 - correlation) ** 0.5 * own)
    values = stats.genextreme.ppf(chances, xi, 100, scale)
    return pd.DataFrame(values, range(1981, 1981 + years)).add_prefix("s")


def as_table(wide):
    return wide.reset_index(names="year").melt("year", var_name="station").dropna()


def levels(wide, **options):
    return glme.fit_region(as_table(wide), **options).levels().set_index("station")


def width(frame, suffix=""):
    return np.log(frame[f"upper{suffix}"] / frame[f"lower{suffix}"])


def test_a_stations_fit_is_a_fit():
    region = glme.fit_region(as_table(maxima()))
    fit = region.fits["S 3"]
    lower, upper = fit.interval(100)
    assert (fit.method, fit.n, fit.status, fit.usable) == ("glme.regional", 30, "ok", True)
    assert lower < fit.return_level(100) < fit.design_level(100) < upper
    assert fit.return_period(fit.return_level(50)) == pytest.approx(50)
    assert fit.profile().lower < fit.params["xi"] < fit.profile().upper
    assert pickle.loads(pickle.dumps(region)).fits["s3"].design_level(100) == fit.design_level(100)
    alone = glme.fit(maxima().s3, "glme.bayes").design_level(100)
    assert region.levels().design_alone[3] == pytest.approx(alone)


def test_the_regional_glme_is_no_method_of_one_station():
    with pytest.raises(glme.InputError, match="Unknown method"):
        glme.fit(maxima().s0, "glme.regional")


def test_like_stations_are_pooled_and_unlike_ones_let_go():
    alike = levels(maxima(stations=30))
    truth = stats.genextreme.isf(0.01, -0.1, 100, 30)
    assert (alike.level - truth).std() < 0.6 * (alike.level_alone - truth).std()
    assert alike.borrowed.median() > 0.6

    scales = np.geomspace(5, 45, 30)
    mixed, truth = (
        levels(maxima(stations=30, scale=scales)),
        stats.genextreme.isf(0.01, -0.1, 100, scales),
    )
    errors = np.log(mixed[["level", "index_flood"]].div(truth, axis=0)).std()
    assert errors.level < 0.5 * errors.index_flood


def test_shared_storms_and_few_stations_leave_less_to_borrow():
    cases = [maxima(stations=30), maxima(stations=30, correlation=0.7), maxima(stations=2)]
    many, stormy, few = (levels(wide).borrowed.median() for wide in cases)
    assert many > stormy + 0.15 and many > few + 0.25


def test_copies_of_one_record_add_nothing():
    copies = pd.DataFrame(dict.fromkeys(range(20), maxima().s0))
    region = glme.fit_region(as_table(copies))
    assert region.effective_stations < 1.1
    found = region.levels()
    assert (width(found) > 0.8 * width(found, "_alone")).all()


def test_a_station_that_does_not_belong_keeps_its_level_and_spoils_no_other():
    wide = maxima(stations=25, years=50, scale=15)
    stranger = stats.lognorm.rvs(1.2, scale=100, size=50, random_state=1)
    region = glme.fit_region(as_table(wide.assign(odd=stranger)))
    found = region.levels().set_index("station")
    assert region.fits["odd"].status == "unlike_region"
    assert found.design["odd"] == pytest.approx(found.design_alone["odd"], rel=0.01)
    assert found.design.drop("odd").tolist() == pytest.approx(
        levels(wide).design.tolist(), rel=0.02
    )


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_neither_order_nor_any_stations_unit_matters(seed):
    random = np.random.default_rng(seed)
    wide = maxima(seed, stations=6).mask(random.random((30, 6)) < 0.2)
    factors = 10 ** random.uniform(-6, 6, 6)
    first = glme.fit_region(as_table(wide))
    other = glme.fit_region(as_table(wide * factors).sample(frac=1, random_state=random))
    for name, factor in zip(wide, factors, strict=True):
        expected = first.fits[name].design_level(100) * factor
        assert other.fits[name].design_level(100) == pytest.approx(expected, rel=1e-4)
    assert other.heterogeneity == pytest.approx(first.heterogeneity, abs=1e-5)


@pytest.mark.parametrize("years", [5, 9])
def test_a_short_record_borrows_with_a_caution(years):
    wide = maxima()
    wide.iloc[years:, 0] = np.nan
    region = glme.fit_region(as_table(wide))
    found = region.levels()
    assert (region.fits["s0"].status, region.fits["s0"].usable) == ("short_record", True)
    assert width(found)[0] > 1.2 * width(found)[1:].median() and np.isnan(found.design_alone[0])


@pytest.mark.parametrize(
    ("years", "values", "status", "cause"),
    [
        (range(4), [3, 5, 4, 9], "not_pooled", "needs 5 years to borrow, and has 4"),
        (range(12), [7] * 12, "constant", "All its values are 7"),
        (range(12), [*range(11), -999], "not_pooled", "value for 11 is far below 0"),
        (range(12), [*range(11), np.inf], "not_finite", "value for 11 is no finite"),
        (range(12), [*range(11), "1O5"], "not_finite", "value for 11 is no finite"),
        ([0, *range(11)], range(12), "not_pooled", "different values for 0"),
        ([None, *range(11)], range(12), "not_pooled", "no year"),
    ],
)
def test_a_bad_station_fails_alone(years, values, status, cause):
    good = as_table(maxima(stations=3))
    bad = pd.DataFrame({"station": "bad", "year": years, "value": values})
    region = glme.fit_region(pd.concat([bad, good]))
    assert (region.fits["bad"].status, region.fits["bad"].usable) == (status, False)
    assert cause in region.sites.message["bad"]
    assert region.levels().iloc[0].drop(["station", "period"]).isna().all()
    assert region.fits["s1"].params == pytest.approx(glme.fit_region(good).fits["s1"].params)


def test_a_wild_value_is_not_hidden_by_the_region():
    wide = maxima()
    wide.iloc[3, 0] = 1e7
    found = levels(wide)
    assert np.isnan(found.design["s0"])
    assert found.design[1:].tolist() == pytest.approx(
        levels(wide.iloc[:, 1:]).design.tolist(), rel=0.02
    )


@pytest.mark.parametrize("wild", [4000, 10_000, 20_000])
def test_a_mistyped_value_moves_no_other_station_of_a_small_region(wild):
    wide = maxima(stations=5)
    without = levels(wide.iloc[:, 1:]).design.tolist()
    wide.iloc[3, 0] = wild
    assert levels(wide).design[1:].tolist() == pytest.approx(without, rel=0.01)


def test_a_value_a_little_below_zero_is_pooled_with_a_note():
    wide = maxima(stations=3)
    wide.iloc[3, 0] = -9
    region = glme.fit_region(as_table(wide))
    assert region.fits["s0"].usable and region.notes[0].endswith("no codes: s0.")


def test_ids_match_as_whole_numbers_and_as_floats():
    table = as_table(maxima(stations=2).set_axis([1.0, 2.0], axis=1))
    assert glme.fit_region(table, {"station": [2, 1], "area": [5, 7]}).sites.area.tolist() == [7, 5]


def test_spellings_of_one_name_are_one_station_and_repeats_count_once():
    table = as_table(maxima(stations=3).rename(columns={"s0": "Zürich Nord"}))
    table.loc[10:19, "station"] = "ZU\u0308RICH  nord "
    region = glme.fit_region(pd.concat([table, table[-2:]]))
    assert region.sites.n.to_dict() == {"Zürich Nord": 30, "s1": 30, "s2": 30}
    assert "are one station" in region.notes[0] and "count once: 2" in region.notes[1]


@pytest.mark.parametrize(
    ("change", "sites", "cause"),
    [
        (lambda t: t.drop(columns="year"), None, "no column 'year'"),
        (lambda t: t.assign(unit=["mm"] * 60 + ["in"] * 30), None, "mixes 'mm' and 'in'"),
        (
            lambda t: t.assign(station=t.station.mask(t.year == 1990)),
            None,
            "position 9 has no station",
        ),
        (
            lambda t: t.assign(year=pd.to_datetime(t.year.astype(str), format="%Y")),
            None,
            "holds dates",
        ),
        (lambda t: t[:30], None, "needs two stations"),
        (lambda t: t[:0], None, "needs two stations"),
        (lambda t: t[t.year < 1988], None, "the longest has 7 years"),
        (lambda t: t.to_numpy(), None, "must be a DataFrame"),
        (lambda t: t, {"station": ["x"], "area": [1]}, "names none of the stations"),
        (lambda t: t, {"station": ["s0", "S0"], "area": [1, 2]}, "two rows for 'S0'"),
    ],
)
def test_what_is_no_region_is_refused(change, sites, cause):
    with pytest.raises(glme.InputError, match=cause):
        glme.fit_region(change(as_table(maxima(stations=3))), sites)


def test_neighbours_are_used_only_where_they_foretell_better():
    scales = np.geomspace(10, 45, 60)
    table, names = as_table(maxima(stations=60, scale=scales)), [f"s{k}" for k in range(60)]
    telling = glme.fit_region(table, {"station": names, "height": range(60)})
    noise = glme.fit_region(
        table, {"station": names, "height": np.random.default_rng(0).random(60)}
    )
    assert (telling.neighbours, noise.neighbours) == (20, None)
    truth = stats.genextreme.isf(0.01, -0.1, 100, scales)
    with_them, without = (((r.levels().level / truth - 1) ** 2).mean() for r in (telling, noise))
    assert with_them < without


def test_a_prior_steers_a_small_region():
    heavy, light = (levels(maxima(stations=3), prior=f"normal({xi}, 0.05)") for xi in (-0.3, 0.1))
    assert (heavy.design > 1.15 * light.design).all()


def test_a_copy_is_named():
    table = maxima().assign(backup=maxima().s2)
    assert glme.fit_region(as_table(table)).notes == (
        "backup has the same values as s2. Keep one of any copies.",
    )
