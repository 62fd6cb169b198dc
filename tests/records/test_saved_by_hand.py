"""What spreadsheets and hand edits do to a file must not change its maxima unnoticed."""

import calendar
import datetime as dt

import pytest
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, comma, daily, maxima, says, text, workbook

CLEAN = text("year,flow (cfs)", "{t},{v}")
WHOLE = {t: round(v) for t, v in ANNUAL.items()}
PAIRS = [f"{t},{v}" for t, v in ANNUAL.items()]
BLOCKS = zip(PAIRS[:16], [*PAIRS[16:], ",", ","], strict=True)

SAME = {
    "blocks across the page": "Year,Q,Year,Q\n" + "\n".join(map(",".join, BLOCKS)),
    "short split years": text("season,q", lambda t, v: f"{(t - 1) % 100:02}/{t % 100:02},{v}"),
    "footnoted years": CLEAN.replace("1985,", "1985a,").replace("2014,", "2014 (provisional),"),
    "periods in the footer": CLEAN + "1985-2014,1500.5\n100-year,4000\n",
    "short Buddhist years": text("พ.ศ.,ฝน", lambda t, v: f"{(t + 543) % 100},{v}"),
    "short Buddhist dates": text("date,q", lambda t, v: f"5 ม.ค. {(t + 543) % 100},{v}"),
    "short Common Era years": text("ค.ศ.,ฝน", lambda t, v: f"{t % 100},{v}"),
    "English months under Thai": text("วันที่,ฝน", lambda t, v: f"5-May-{t % 100:02},{v}"),
    "spaces and decimal commas": text("date q", lambda t, v: f"15-May-{t}   {comma(v)}"),
    "both eras": text("พ.ศ.,ค.ศ.,ฝน", lambda t, v: f"{t + 543},{t},{v}"),
    "day and month with points": text("Jahr;Datum;Q", lambda t, v: f"{t};{t % 28 + 1}.05.;{v}"),
    "a flag that is not missing": text("year,q,flag", "{t},{v},M"),
    "peaks from Python": text(
        "datetime,agency_cd,site_no,peak_va", lambda t, v: f"{t - 1}-11-05,USGS,01594440,{v}"
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_as_a_clean_file(read, content):
    assert maxima(read(content)) == ANNUAL


@pytest.mark.parametrize("data", [ANNUAL, WHOLE], ids=["decimals", "whole"])
def test_lines_that_a_spreadsheet_did_not_split(read, data):
    assert maxima(read(text('"year,flow"', '"{t},{v}"', data))) == data
    lines = text("year,flow", "{t},{v}", data).split()
    assert maxima(read(workbook(Sheet=[[line] for line in lines]))) == data


@pytest.mark.parametrize("header", ["year,value", ",flow", ""])
@pytest.mark.parametrize("data", [ANNUAL, WHOLE], ids=["decimals", "whole"])
def test_an_empty_first_column(read, header, data):
    record = read(text(header, ",{v}", data))
    assert record.years is None
    assert record.values.tolist() == list(data.values())


def test_a_mean_under_a_bare_column_is_no_maximum(read):
    record = read(text("flow", "{v}", footer="S/D\n7.5\n\nMean\n1500.5\n"))
    assert record.values.tolist() == [*ANNUAL.values(), 7.5]
    assert says(record.left_out, "35-36", "totals")


def test_days_and_months_that_a_spreadsheet_exchanged(read):
    rows = [
        [dt.date(t.year, t.day, t.month) if t.day <= 12 else f"{t:%d/%m/%Y}", v]
        for t, v in DAILY.items()
    ]
    options = {"year_start": 10, "completeness": 0}
    record = read(workbook(Sheet=[["date", "rain"], *rows]), **options)
    assert maxima(record) == maxima(read(daily("date,rain", "{t},{v}"), **options))
    assert maxima(record)[2002] == 88.8
    assert says(record.warnings, "changed back")


def test_zeros_that_are_flagged_as_missing(read):
    content = daily("date,rain,flag", lambda t, v: f"{t},0,M" if t.year == 1999 else f"{t},{v},")
    assert maxima(read(content)) == {t: v for t, v in DAILY_MAXIMA.items() if t != 1999}


@pytest.mark.parametrize("code", ["-1", "-9.9", "-888"])
def test_a_negative_code_does_not_complete_a_year(read, refusal, code):
    content = daily("date,rain", lambda t, v: f"{t},{code if t > dt.date(2001, 6, 30) else v}")
    assert f"--missing {code} " in refusal(content)
    assert list(maxima(read(content, missing=code))) == [1998, 1999, 2000]
    assert 2001 in maxima(read(content, missing="NA"))


def test_naming_one_code_does_not_let_another_pass(read):
    assert maxima(read(CLEAN + "2015,-1\n2016,99999\n", missing=-1)) == ANNUAL


REFUSED = {
    "hidden by a narrow column": (CLEAN + "2015,#####\n", "line 32: '#####'"),
    "another separator": (CLEAN + "2015;812.5\n", "line 32: the row has another separator"),
    "another unit": (CLEAN + "year,flow (m3/s)\n2015,40.5\n", "line 32: the unit changes"),
    "a lone negative code": (CLEAN + "2015,-888\n", "line 32: the only negative value"),
    "stations of one name": (text("year,q,year,q", "{t},{v},{t},1{v}"), "by its number: 2, 4"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_what_would_lose_or_bend_a_value_is_refused(refusal, content, message):
    assert message in refusal(content)


def test_stations_under_their_names_with_their_own_years(read):
    content = text("A,,,B,\nYear,Q,,Year,Q", lambda t, v: f"{t - 7},1.5,,{t},{v}")
    assert maxima(read(content, station="B")) == ANNUAL


def test_a_covariate_that_is_not_there(refusal):
    assert "'SOI' for a covariate. The columns are 'year'," in refusal(CLEAN, covariates="SOI")


def test_a_yearbook_with_a_table_a_year(read):
    cells = {(t.year, t.month, t.day): str(v) for t, v in DAILY.items()}
    lines = []
    for year in DAILY_MAXIMA:
        lines += [f"Rainfall in {year}", ",".join(["Day", *calendar.month_abbr[1:]])]
        for day in range(1, 32):
            lines += [f"{day}," + ",".join(cells.get((year, m, day), "") for m in range(1, 13))]
        lines += ["Total" + ",400" * 12, "Rainy days" + ",20" * 12, ""]
    assert maxima(read("\n".join(lines))) == DAILY_MAXIMA


def test_decimal_commas_with_no_leading_zero(read):
    assert read("level\n,5\n,25\n,75\n").values.tolist() == [0.5, 0.25, 0.75]


@pytest.mark.parametrize(("size", "is_doubted"), [(144, True), (143, False), (48, False)])
def test_a_bare_column_of_whole_years_of_months(read, size, is_doubted):
    record = read("\n".join(f"{20 + n % 17}.5" for n in range(size)))
    assert says(record.warnings, "monthly") == is_doubted


def test_a_year_far_from_the_others_is_pointed_out(read):
    assert says(read(CLEAN.replace("2009,", "2099,")).warnings, "mistyped", "2099")
    assert not read(CLEAN).warnings


def test_a_negative_peak_on_a_card_is_left_out(read):
    cards = text("", lambda t, v: f"304156000       {t}0315{v:7}", WHOLE | {1990: -4720})
    record = read(cards)
    assert maxima(record) == {t: v for t, v in WHOLE.items() if t != 1990}
    assert says(record.left_out, "1990", "negative")


@pytest.mark.parametrize("options", [{}, {"year_start": 10}])
def test_days_labelled_with_their_water_year_stay_in_it(read, options):
    first = dt.date(1998, 10, 1)
    flows = {first + dt.timedelta(n): 1.5 + n % 7 for n in range(731)}
    flows |= {dt.date(1998, 11, 5): 40.0, dt.date(2000, 3, 1): 30.0}
    rows = text(
        "water_year,month,day,flow",
        lambda t, v: f"{t.year + (t.month >= 10)},{t.month},{t.day},{v}",
        flows,
    )
    record = read(rows, **options)
    assert maxima(record) == {1999: 40.0, 2000: 30.0}
    assert "The file gives water years, and they were kept as they are." in record.notes
