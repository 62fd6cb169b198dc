"""Maxima over durations and seasons, from a series or from a column a duration."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import glme

DAYS = pd.date_range("1991-01-01", "1994-12-31")
HOURS = pd.date_range("1991-01-01", "1992-12-31 23:00", freq="h")
TABLE = pd.DataFrame(
    np.random.default_rng(0).gumbel(15, 4, (30, 1)).round(1) * [0.5, 1, 3],
    pd.RangeIndex(1961, 1991, name="year"),
    ["10 min", "1 h", "24 h"],
)
INTENSITIES = TABLE / [1 / 6, 1, 24]
RUNNING = pd.Series(HOURS.hour // 3 / 10, HOURS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("windows") / "a.csv"

    def read(values, reader=glme.read, **options):
        if isinstance(values, pd.Series):
            values = values.rename_axis("date").rename(values.name or "rain")
        path.write_text(values if isinstance(values, str) else values.to_csv())
        with warnings.catch_warnings(action="ignore"):
            return reader(path, **options)

    return read


def drizzle(times=DAYS, **storms):
    series = pd.Series(1.0, times)
    for start, values in storms.items():
        place = series.index.get_loc(pd.Timestamp(start[1:]))
        series.iloc[place : place + len(values)] = values
    return series


def said(result):
    return " ".join([*result.attrs["notes"], *result.attrs["warnings"], *result.attrs["left_out"]])


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 9), st.booleans())
def test_the_maxima_are_those_of_a_search_of_every_whole_window(read, seed, width, has_blanks):
    random = np.random.default_rng(seed)
    rain = pd.Series(random.gamma(0.4, 9, len(DAYS)).round(1), DAYS)
    rain[random.random(len(DAYS)) < 0.01] = np.nan
    found = read(rain if has_blanks else rain.dropna(), duration=f"{width}D", months="2-11")
    for year, value in found.items():
        own = rain[f"{year}-02" : f"{year}-11"].to_numpy()
        sums = [own[k : k + width].sum() for k in range(len(own) - width + 1)]
        assert value == pytest.approx(np.nanmax(sums))
    assert len(found) == 4


@pytest.mark.parametrize("has_blank", [True, False])
def test_a_window_with_a_gap_is_no_sum_and_is_warned_of(read, has_blank):
    rain = drizzle(d19920610=[50, np.nan, 60])
    found = read(rain if has_blank else rain.dropna(), duration="3D")
    assert found.to_dict() == {1991: 3, 1992: 62, 1993: 3, 1994: 3}
    assert "the maximum is too low: 1992" in said(found)


@pytest.mark.parametrize(
    ("storm", "expected"),
    [([40, 50, 30], (120, 3)), ([40, 30, 50], (3, 120)), ([0, 50, 50], (101, 3))],
)
def test_a_storm_over_new_year_counts_once_in_the_year_of_its_peak(read, storm, expected):
    found = read(drizzle(d19911230=storm), duration="3D")
    assert sorted(found[[1991, 1992]]) == sorted(expected)
    assert storm[1] == storm[2] or tuple(found[[1991, 1992]]) == expected


def test_a_season_over_new_year_stays_whole_and_only_it_must_be_complete(read):
    rain = drizzle(d19911231=[20, 30], d19920229=[9, 99], d19920701=[500])
    found = read(rain[rain.index.month != 8], duration="2D", months="Nov-Feb")
    assert found.to_dict() == {1992: 50, 1993: 2, 1994: 2}
    assert "1991 (49.1% complete" in said(found)
    assert read(rain[rain.index.month.isin([6, 7])], months=[6, 7]).tolist() == [1, 500, 1, 1]


def test_hours_are_summed_by_the_clock_when_the_step_changes(read):
    finer = pd.Series(0.5, pd.date_range("1993-01-01", "1993-12-31 23:30", freq="30min"))
    rain = pd.concat([drizzle(HOURS, d19910505=[10, 20]), finer])
    assert read(rain, duration="6h").tolist() == [34, 6, 6]
    half = read(rain, duration="30min")
    assert half.to_dict() == {1993: 0.5}
    assert "1991-1992 (a time step of 60 min cannot give 30 min)" in said(half)


def test_a_year_with_extra_readings_in_its_flood_or_with_scattered_gaps_is_left_out(read):
    extra = pd.Series(90.0, pd.date_range("1992-05-05 00:15", periods=3, freq="15min"))
    found = read(pd.concat([drizzle(HOURS), extra]).sort_index().rename("flow"), duration="6h")
    assert found.index.tolist() == [1991] and "1992 (its time step is irregular" in said(found)
    holed = read(drizzle(HOURS).drop(HOURS[9000::20]), duration="1D")
    assert holed.index.tolist() == [1991] and "lies in 1 day with no gap" in said(holed)


@pytest.mark.parametrize(
    ("name", "options", "value", "unit"),
    [
        ("Flow (m3/s)", {}, 20, "m3/s"),
        ("Rain (mm)", {}, 60, "mm"),
        ("Rain (mm/day)", {}, 60, "mm"),
        ("Rain (mm/h)", {}, 60 * 24, "mm"),
        ("rain_mmh", {}, 60 * 24, "mm"),
        ("tp (kg m**-2 s**-1)", {}, 60 * 86_400, "mm"),
        ("Wind (m/s)", {}, 20, "m/s"),
        ("value", {"measure": "flow"}, 20, None),
        ("Rain (mm)", {"corrections": {"72h": 1.1}}, 66, "mm"),
    ],
)
def test_rain_is_summed_and_flow_is_averaged(read, name, options, value, unit):
    found = read(drizzle(d19920610=[10, 30, 20]).rename(name), duration="3D", **options)
    assert (found[1992], found.attrs["unit"]) == (value, unit)
    assert "not known to be rain" not in said(found)


def test_unknown_values_are_summed_with_a_warning_and_daily_readings_are_noted(read):
    found = read(drizzle().rename("value"), duration="1D")
    assert "not known to be rain" in said(found) and "understate" in said(found)


def test_several_durations_give_a_table(read):
    rain = drizzle(d19920610=[10, 30, 20])
    table = read(rain, glme.read_durations, durations=["3D", "1 day"])
    assert table.loc[1992].to_dict() == {"1 day": 30, "3 days": 60}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (TABLE, {}),
        (TABLE.set_axis(["P10min (mm)", "P1h (mm)", "P24h (mm)"], axis=1), {}),
        (TABLE.set_axis(["rain_10min", "rain_1hr", "rain_24hr"], axis=1).iloc[:, ::-1], {}),
        (INTENSITIES.add_suffix(" (mm/h)"), {}),
        ((INTENSITIES / 60).add_suffix(" (mm/min)"), {}),
        ((INTENSITIES / 0.36).add_suffix(" (l/s/ha)"), {}),
        ("Annual maximum intensities in mm/hr\n" + INTENSITIES.to_csv(), {}),
        (INTENSITIES, {"measure": "intensity"}),
    ],
    ids=["bare", "mm", "reversed", "mm/h", "mm/min", "litres", "title", "told"],
)
def test_a_column_a_duration_gives_depths(read, table, options):
    found = read(table, glme.read_durations, **options)
    pd.testing.assert_frame_equal(found, TABLE, check_index_type=False)
    assert read(table, duration="60min", **options).tolist() == pytest.approx(TABLE["1 h"].tolist())


def test_each_duration_keeps_its_own_years_and_an_empty_one_is_counted(read):
    table = TABLE.assign(**{"5 min": -99.9, "2 h": TABLE["1 h"].mask(TABLE.index < 1965) * 1.3})
    found = read(table, glme.read_durations)
    assert found.count().to_dict() == {"10 min": 30, "1 h": 30, "2 h": 26, "24 h": 30}
    assert "1961-1964 at 2 h (no value)" in said(found) and "'5 min' (no value)" in said(found)


def test_a_column_that_is_named_is_read_as_it_is_written(read):
    found = read(INTENSITIES.add_suffix(" (mm/h)"), column="24 h (mm/h)")
    assert found.tolist() == pytest.approx(INTENSITIES["24 h"].tolist())


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        (drizzle(), {"duration": "6h"}, "1 day cannot give 6 h"),
        (drizzle(), {"duration": "36h"}, "cannot give 36 h"),
        (drizzle(HOURS), {"duration": "90min"}, "60 min cannot give 90 min"),
        (drizzle(), {"duration": 3}, "with its unit"),
        (drizzle(), {"duration": "0D"}, "with its unit"),
        (drizzle(), {"duration": "40D", "months": 6}, "no year gives"),
        (drizzle(), {"months": "6-13"}, "write months as"),
        (drizzle(), {"corrections": {"1D": 1.13}}, "needs a --duration"),
        (drizzle(), {"duration": "2D", "corrections": {"1D": 1.13}}, "not among the durations"),
        (drizzle(HOURS).rename("rain_24h"), {"duration": "2D"}, "already over 24 h"),
        (drizzle(), {"duration": "2D", "reader": glme.read_durations}, "at least two"),
        (drizzle().rename("Rain (mm/h)"), {"duration": "2D", "factor": 0.1}, "no known unit"),
        (RUNNING, {"duration": "6h"}, "running total"),
        (drizzle(HOURS)[HOURS.hour < 3], {"duration": "6h", "completeness": 0}, "with a 0"),
        (TABLE["1 h"].to_frame("rx5day (mm/day)"), {"duration": "5D"}, "per day.*--measure"),
        (TABLE["1 h"].to_frame("1/2 h"), {"duration": "2h"}, "cannot give"),
        (TABLE.set_axis(["a", "b", "c"], axis=1), {}, "head it with its unit"),
        (TABLE, {}, "several durations.*--duration"),
        (TABLE, {"duration": "3h"}, "3 h is not among"),
        (TABLE, {"duration": "1h", "months": "6-8"}, "does not tell"),
        (TABLE["1 h"].rename("rain").to_frame(), {"duration": "3D"}, "are annual"),
        (TABLE.set_axis(["rain 1h", "flow 2h", "rain 3h"], axis=1), {}, "several columns"),
        (INTENSITIES, {"duration": "1h"}, "no unit says.*--measure intensity"),
        (INTENSITIES.add_suffix(" (mm)"), {"duration": "1h"}, "fall.*depth does not"),
        (TABLE.add_suffix(" (mm/h)"), {"duration": "1h"}, "rise.*intensity does not"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, values, options, words):
    with pytest.raises(glme.InputError, match=words):
        read(values, **options)


def test_environment_canada(shared):
    with pytest.warns(UserWarning, match="short"):
        table = glme.read_durations(shared / "misread/eccc_idf_text_later_tables.txt")
    assert table.shape == (25, 9) and table.loc[1992, ["5 min", "24 h"]].tolist() == [3.3, 45.5]


def test_an_hourly_total_at_the_end_of_a_finer_record_is_no_maximum_of_ten_minutes(read):
    finer = pd.Series(0.5, pd.date_range("1991-01-01", "1992-12-10", freq="10min"))
    rain = pd.concat([finer, drizzle(HOURS, d19921220=[30])["1992-12-10 01:00":]])
    found = read(rain, duration="10min")
    assert found.to_dict() == {1991: 0.5} and "1992 (its time step is irregular" in said(found)


@pytest.mark.parametrize("storm", [[20, 20, 20], [10, 30, 20]])
def test_summer_time_loses_no_rain_if_the_file_gives_its_offsets(read, storm):
    rain = drizzle(HOURS, d19910331=storm, d19920927=storm)
    local = rain.tz_localize("UTC").tz_convert("Europe/Berlin")[:-1]
    assert read(local, duration="3h").tolist() == [60, 60]


def test_a_year_whose_depths_fall_with_the_duration_is_named(read):
    table = TABLE.copy()
    table.loc[1970, "24 h"] = 5
    assert "or a slip: 1970." in said(read(table, glme.read_durations))
    assert "slip" not in said(read(TABLE, glme.read_durations))
