"""Years, completeness, warnings and covariates."""

import datetime as dt
import subprocess
import sys
from pathlib import Path

import pytest
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, daily, days, maxima, says, text

from glme.records import read_maxima

ROOT = Path(__file__).parents[2]


def hours(year, step=60):
    start = dt.datetime(year, 1, 1)
    return [start + dt.timedelta(minutes=m) for m in range(0, len(days(year, year)) * 1440, step)]


@pytest.mark.parametrize("month", [10, "October"])
def test_a_water_year_is_named_by_its_end(read, month):
    peaks = {dt.date(1999, 9, 30): 101, dt.date(1999, 10, 1): 102, dt.date(2000, 12, 31): 103}
    record = read(text("date,q", "{t},{v}", DAILY | peaks), year_start=month)
    assert maxima(record) == {1999: 101, 2000: 102, 2001: 103}
    assert [what for what, _ in record.left_out] == ["1998", "2002"]
    assert record.year_start == 10


@pytest.mark.parametrize("blank", [True, False], ids=["blank cells", "absent rows"])
@pytest.mark.parametrize(
    ("year", "lost", "kept"),
    [(1999, 36, True), (1999, 37, False), (2000, 36, True), (2000, 37, False)],
)
def test_the_edge_of_completeness(read, blank, year, lost, kept):
    gap = days(year, year)[100 : 100 + lost]
    data = {t: "" if t in gap else v for t, v in DAILY.items() if blank or t not in gap}
    content = text("date,q", "{t},{v}", data)
    record = read(content)
    assert (year in record.years) == kept
    assert says(record.left_out, str(year), "89.8% complete, under 90%") != kept
    assert maxima(read(content, completeness=0.8)) == DAILY_MAXIMA


def test_an_incomplete_year_that_holds_the_record_is_pointed_out(read):
    record = read(daily("date,q", "{t},{v}", "2005-01-01,120\n"))
    assert says(record.warnings, "2005", "120", "--completeness")
    assert ("2002-2004", "no value") in record.left_out


def test_wet_days_only(read, refusal):
    content = text("date,q", "{t},{v}", {t: v for t, v in DAILY.items() if v})
    assert "--completeness" in refusal(content)
    assert maxima(read(content, step="daily", completeness=0)) == DAILY_MAXIMA


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,q", "{t},{v}"),
        ("date,time,q", "{t:%d/%m/%Y},{t:%H:%M},{v}"),
        ("year,month,day,hour,q", "{t.year},{t.month},{t.day},{t.hour},{v}"),
        ("", "{t.year} {t.month} {t.day} {t.hour} {v}"),
        ("stamp,q", "{t:%Y%m%d%H},{v}"),
    ],
)
def test_hourly_completeness_counts_hours(read, header, row):
    times = hours(1999) + [t for t in hours(2000) if t.hour < 20]
    data = dict.fromkeys(times, 0.5) | {dt.datetime(1999, 12, 31, 23): 7.5}
    record = read(text(header, row, data))
    assert maxima(record) == {1999: 7.5}
    assert says(record.left_out, "2000", "83.3% complete")


def test_a_step_that_changes_within_a_year(read):
    times = [t for t in hours(1999, 180) if t.month < 9] + [t for t in hours(1999) if t.month > 8]
    record = read(text("time,q", "{t},{v}", dict.fromkeys(times, 2.5)))
    assert maxima(record) == {1999: 2.5}
    assert says(record.warnings, "60 to 180 minutes")


def test_the_hour_that_recurs_in_autumn_and_the_hour_24(read):
    content = text("time,q", "{t},{v}", dict.fromkeys(hours(1999), 1))
    assert maxima(read(content + "1999-10-31 01:00:00,8\n")) == {1999: 8}
    assert maxima(read(content + "1999-12-31 24:00,9\n")) == {1999: 9}


def test_two_dated_peaks_in_a_year_give_the_larger(read):
    record = read(text("date,q", "{t}-06-01,{v}", footer="1990-06-20,4000\n"))
    assert maxima(record) == ANNUAL | {1990: 4000}
    assert says(record.left_out, "line 7", "not the largest")


def test_a_day_and_month_beside_the_year_is_no_date(read):
    content = text("year,day,q", lambda t, v: f"{t},{t % 28 + 1}-May,{v}")
    assert maxima(read(content, year_start=10)) == ANNUAL


def test_centuries(read):
    long = dict.fromkeys(range(1880, 2011), 1.5)
    assert maxima(read(text("year,q", lambda t, v: f"{t % 100:02},{v}", long))) == long
    assert read("year,q\n05,1\n06,2\n", first_year=1905).years.tolist() == [1905, 1906]
    assert read("year,q\n30,1\n31,2\n", first_year=2530).years.tolist() == [1987, 1988]
    assert says(read("year,q\n70,1\n71,2\n").warnings, "1970 to 1971", "--first-year")


def test_the_first_year_dates_a_bare_column(read, refusal):
    assert maxima(read("q\n5\nNA\n7\n", first_year=1990)) == {1990: 5, 1992: 7}
    assert "empty line 3" in refusal("q\n5\n\n7\n", first_year=1990)


def test_short_records_and_outliers_are_warned_of(read):
    assert read(text("year,q", "{t},{v}")).warnings == ()
    assert says(read("year,q\n1990,5\n").warnings, "short: 1 year")
    assert says(read(text("year,q", "{t},{v}", ANNUAL | {1990: 1e5})).warnings, "10 times", "1990")


def test_covariates_follow_their_years(read):
    data = dict(reversed((ANNUAL | {1990: "NA"}).items()))
    record = read(
        text("Year,Level,SOI", lambda t, v: f"{t},{v},{(t - 2000) / 4}", data), covariates=["soi"]
    )
    assert record.column == "Level"
    assert record.covariates["soi"].tolist() == [(t - 2000) / 4 for t in ANNUAL if t != 1990]


def test_a_covariate_has_one_value_a_year(read, refusal):
    content = daily("date,q,enso,wind", "{t},{v},{t:%y}.5,{t.day}.5")
    record = read(content, column="q", covariates="enso")
    assert record.covariates["enso"].tolist() == [98.5, 99.5, 0.5, 1.5]
    assert "'wind' changes within 1998" in refusal(content, column="q", covariates="wind")
    assert "no column 'nao'" in refusal(content, column="q", covariates="nao")
    gap = "year,q,soi\n1990,5,0.5\n1991,6,-999\n"
    assert "line 3: the covariate 'soi' is missing for 1991" in refusal(gap, covariates="soi")


@pytest.mark.parametrize(
    ("name", "first", "last", "largest"),
    [("port_pirie", 1923, 1987, 4.69), ("uccle", 1938, 1972, 72.3)],
)
def test_the_example_stations(name, first, last, largest):
    record = read_maxima(ROOT / "data" / "stations" / f"{name}.csv")
    assert record.years.tolist() == list(range(first, last + 1))
    assert (record.values.max(), record.warnings) == (largest, ())


def test_reading_text_needs_no_heavy_library():
    code = (
        "import sys; from glme.records import read_maxima; read_maxima(sys.argv[1]);"
        "sys.exit(bool({'openpyxl', 'python_calamine', 'charset_normalizer', 'matplotlib'}"
        " & set(sys.modules)))"
    )
    example = ROOT / "data" / "stations" / "uccle.csv"
    assert subprocess.run([sys.executable, "-c", code, example], check=False).returncode == 0


@pytest.mark.parametrize(
    ("heading", "years", "options"),
    [
        ("year", range(21, 501), {}),
        ("year", range(0, 150), {}),
        ("year", range(2481, 2681), {}),
        ("year", range(2481, 2531), {"first_year": 2481}),
        ("model year", range(2481, 2531), {}),
    ],
)
def test_the_years_of_a_model_are_kept(read, heading, years, options):
    values = {year: 20.5 + year % 17 for year in years}
    assert maxima(read(text(f"{heading},rain", "{t},{v}", values), **options)) == values


def test_years_that_may_be_a_models_name_the_option_that_keeps_them(read):
    record = read(text("year,rain", lambda t, v: f"{t + 543},{v}"))
    assert maxima(record) == ANNUAL and says(record.notes, "Buddhist", "--first-year 2528")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("MESS_DATUM;QN_8;R1", "{t:%Y%m%d%H};3;{v}"),
        ("MESS_DATUM;QN;RWS_10", "{t:%Y%m%d%H%M};3;{v}"),
        ("MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN;RS_01", "{t:%Y%m%d%H%M};{t:%Y%m%d%H%M};3;{v}"),
    ],
)
def test_dwd_rain_at_midnight_fell_on_the_day_before(read, header, row):
    hours = (dt.datetime(1999, 1, 1, 1) + dt.timedelta(hours=n) for n in range(24 * 731))
    rain = {hour: hour.day / 10 for hour in hours}
    rain |= {dt.datetime(2000, 1, 1): 50.5, dt.datetime(2000, 9, 1): 40.5}
    content = text(f"STATIONS_ID;{header};eor", f"44;{row};eor", rain)
    assert maxima(read(content, completeness=0)) == {1999: 50.5, 2000: 40.5}
    assert maxima(read(content, completeness=0, months="6-8")) == {1999: 3.1, 2000: 40.5}
