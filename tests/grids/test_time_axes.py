"""Time by the CF conventions. A station and a grid must find the same years."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from grid_samples import CALENDARS, YEARS, as_cell, as_station, by_year, dates, series, storms

import glme
from glme.records import ReadOptions, read_maxima

pytestmark = pytest.mark.filterwarnings("ignore:.*The record is short")
both = pytest.mark.parametrize("read", [as_station, as_cell])

DAYS = pd.date_range("1981", "1984-12-31")
COUNT = np.arange(len(DAYS))
HOURS = pd.date_range("1981", "1984-12-31 23:00", freq="h")


@both
@pytest.mark.parametrize(
    ("numbers", "units"),
    [
        (COUNT, "Days Since 1981-01-01"),
        (COUNT, "DAYS  SINCE  1981-1-1 0:0:0"),
        (COUNT, "days after 1981-01-01"),
        (COUNT, "d from 1981-01-01T00:00:00Z"),
        (COUNT, "days since 1981"),
        (COUNT * 24, "hours @ 1981-01"),
        (COUNT / 7, "weeks since 1981-01-01"),
        (COUNT * 86_400 * 10**9, "nanoseconds since 1981-01-01"),
        (COUNT - 1e-9, "days since 1981-01-01"),
        (DAYS.strftime("%Y%m%d").astype(int) + 0.5, "day as %Y%m%d.%f"),
        (DAYS.strftime("%Y%m%d").astype(int), ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_spellings_of_days(saved, read, numbers, units):
    assert read(saved(series(numbers, units=units)), completeness=1) == by_year(
        DAYS.year, storms(len(DAYS))
    )


@both
@pytest.mark.parametrize(
    ("numbers", "units"),
    [
        (YEARS, ""),
        (YEARS + 0.5, "year"),
        (YEARS, "Calendar Year"),
        (YEARS, "year as %Y.%f"),
        (YEARS * 100 + 7, "month as %Y%m.%f"),
        (YEARS - 1981, "Years since 1981-01-01"),
        (YEARS, "years since 0000-01-01"),
        ((YEARS - 1960) * 12 + 0.5, "months since 1960-01"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_spellings_of_years(saved, read, numbers, units):
    annual = series(numbers, units=units)
    assert read(saved(annual)) == by_year(YEARS, storms(40))
    assert glme.fit_grid(annual.pr, "lme", trend=True).levels_at.startswith("in 2020")


@both
@pytest.mark.parametrize(
    "attrs",
    [
        {"units": "days"},
        {"units": "Hours"},
        {"units": "day of year"},
        {"units": "julian_date"},
        {"units": "days since the start"},
        {"units": "days since 01-01-1981"},
        {"units": "days since 19810101"},
        {"units": "moons since 1981-01-01"},
        {"units": "days since 1981-01-01", "calendar": "none"},
    ],
    ids=str,
)
def test_an_axis_that_gives_no_dates_is_refused(saved, read, attrs):
    daily = series(COUNT[:500], **attrs)
    for attempt in (lambda: read(saved(daily)), lambda: glme.fit_grid(daily.pr)):
        with pytest.raises(glme.InputError, match="give no dates"):
            attempt()


@both
def test_a_long_count_is_years_only_if_it_says_so(saved, read):
    with pytest.raises(glme.InputError, match="or 'year', if it holds years"):
        read(saved(series(COUNT)))
    assert read(saved(series(COUNT, units="year"))) == by_year(COUNT, storms(len(COUNT)))


def test_a_shorter_count_that_may_be_months_is_warned_of(saved, run):
    for read in (glme.read, lambda path: glme.fit_grid(xr.load_dataarray(path), "lme")):
        with pytest.warns(UserWarning, match="480 values may be daily or monthly"):
            read(saved(series(COUNT[:480])))
    run(None)
    assert "may be daily or monthly" in run.result.stderr


@pytest.mark.parametrize(
    "daily",
    [
        series(COUNT, units="Days since 1981-01-01"),
        series(COUNT[:240], units="months since 1981-01-01"),
        series(1 + COUNT[:240] / 12, units="years"),
        series(1981 + COUNT[:240] / 12),
        series(DAYS.strftime("%Y%m%d").astype(int)),
        series(DAYS.strftime("%Y-%m-%d")),
        series(DAYS.date),
        series(DAYS.to_period("D").to_numpy()),
        series(dates(last=2000, freq="MS", calendar="360_day")),
        series(DAYS).rename_vars(time="date").drop_indexes("date", errors="ignore"),
    ],
)
def test_fit_grid_refuses_daily_and_monthly_values(daily):
    with pytest.raises(glme.InputError, match="Take each year's largest"):
        glme.fit_grid(daily.pr)


@both
@pytest.mark.parametrize("name", ["bounds", "climatology"])
def test_bounds_in_units_of_their_own(saved, read, name):
    daily = series((COUNT + 1) * 24, units="hours since 1981-01-01", **{name: "edges"})
    edges = np.column_stack([COUNT, COUNT + 1]) + 366
    daily["edges"] = ("time", "two"), edges, {"units": "days since 1980-01-01"}
    summer = (DAYS.month > 5) & (DAYS.month < 9)
    values = daily.pr.to_numpy()
    values[(DAYS.day == 1) & np.isin(DAYS.month, (6, 9))] += 100 + np.arange(8)
    assert read(saved(daily), months="6-8") == by_year(DAYS.year[summer], values[summer])

    daily.edges.attrs.clear()
    with pytest.raises(glme.InputError, match="outside their bounds"):
        read(saved(daily))


@both
@pytest.mark.parametrize("calendar", ["standard", "360_day"])
@pytest.mark.parametrize(
    ("first", "months", "shift"), [(7, 12, 1), (2, 12, 1), (10, 12, 1), (1, 12, 0), (6, 3, 0)]
)
def test_a_year_with_bounds_is_named_by_its_end(saved, read, calendar, first, months, shift):
    edges = dates(1981, 2022, "MS", calendar).to_numpy()
    starts, ends = edges[first - 1 :: 12][:40], edges[first - 1 + months :: 12][:40]
    annual = series(starts, bounds="edges")
    annual["edges"] = ("time", "two"), np.column_stack([starts, ends])
    path = saved(annual, encoding={"time": {"units": "days since 1950-01-01"}})
    assert read(path) == by_year(YEARS + shift, storms(40))
    if shift:
        assert read(path, year_start=first) == read(path)


@both
def test_annual_maxima_that_kept_the_bounds_of_their_last_day(saved, read):
    annual = series(dates(last=2020, freq="YS"), bounds="edges")
    ends = dates(1982, 2021, "YS").to_numpy()
    annual["edges"] = ("time", "two"), np.column_stack([ends - dt.timedelta(1), ends])
    path = saved(annual, encoding={"time": {"units": "days since 1950-01-01"}})
    assert read(path) == by_year(YEARS, storms(40))


@both
def test_maxima_of_decades_are_refused(saved, read):
    decades = series(np.arange(12) * 10, units="years since 1900-01-01", bounds="edges")
    decades["edges"] = ("time", "two"), np.arange(12)[:, None] * 10 + [0, 10]
    with pytest.raises(glme.InputError, match="more than a year"):
        read(saved(decades))


@both
@pytest.mark.parametrize(
    ("name", "attrs", "late"),
    [("tp", {}, 0), ("x", {"GRIB_stepType": "accum"}, 0), ("rain", {}, 1)],
)
def test_a_total_that_is_stamped_at_its_end(saved, read, name, attrs, late):
    stamps = HOURS + pd.Timedelta(hours=late)
    values = storms(len(stamps))
    values[stamps == "1983-01-01"], values[stamps == "1981-09-01"] = 200, 150
    hourly = series(stamps, values).pr.assign_attrs(attrs).rename(name)
    assert [read(saved(hourly))[year] == 200 for year in (1982, 1983)] == [True, False]
    assert read(saved(hourly), months="6-8")[1981] == 150
    daily = hourly.resample(time="D").max().assign_attrs(attrs)
    assert read(saved(daily))[1983] == 200


@pytest.mark.parametrize(
    ("minutes", "units"), [(60, "days since 1950-01-01"), (10, "days since 1950-01-01")]
)
def test_times_in_single_precision(saved, minutes, units):
    stamps = pd.date_range("1994", "1995", freq=f"{minutes}min")[:-1]
    days = ((stamps - pd.Timestamp("1950")) / pd.Timedelta(days=1)).to_numpy(np.float32)
    path = saved(series(days, units=units))
    assert glme.read_series(path).index.tolist() == stamps.tolist()
    totals = pd.Series(storms(len(days))).rolling(24 * 60 // minutes).sum()
    assert as_station(path, durations="24h", measure="depth") == {1994: pytest.approx(totals.max())}


@both
def test_times_that_single_precision_cannot_tell_apart(saved, read):
    days = (724_000 + np.arange(9000) / 24).astype(np.float32)
    with pytest.raises(glme.InputError, match="too few digits"):
        read(saved(series(days, units="days since 0001-01-01")))


@both
@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("first", [1, 21, 98, 1898, 2481, 4200])
def test_a_model_keeps_its_years_in_any_calendar(saved, read, calendar, first):
    time = dates(first, first + 3, calendar=calendar)
    assert read(saved(series(time)), completeness=1) == by_year(time.year, storms(len(time)))


@both
@pytest.mark.parametrize("years", [np.arange(21, 501), np.arange(2481, 2531)], ids=len)
def test_plain_years_of_a_model(saved, read, years):
    assert read(saved(series(years, units="year"))) == by_year(years, storms(len(years)))


@both
def test_time_along_another_dimension(saved, read):
    daily = xr.Dataset({"pr": ("obs", storms(len(DAYS))), "time": ("obs", DAYS)})
    assert read(saved(daily)) == by_year(DAYS.year, storms(len(DAYS)))


def test_a_station_says_when_its_years_start(saved):
    annual = series(np.arange(40), units="years since 1980-10-01", bounds="edges")
    annual["edges"] = ("time", "two"), np.arange(40)[:, None] + [0, 1]
    record = read_maxima(saved(annual), ReadOptions())
    assert (record.year_start, record.years.tolist()) == (10, YEARS.tolist())
