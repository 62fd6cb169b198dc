"""However a table is saved, it gives the maxima of the clean file."""

import calendar
import datetime as dt
import gzip
import random
from itertools import product

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, comma, daily, maxima, says, text, workbook

from glme.common.errors import InputError

CLEAN = text("year,flow", "{t},{v}")
THAI_MONTHS = "ม.ค. ก.พ. มี.ค. เม.ย. พ.ค. มิ.ย. ก.ค. ส.ค. ก.ย. ต.ค. พ.ย. ธ.ค.".split()  # noqa: SIM905


def shuffled(data):
    return dict(random.Random(1).sample(list(data.items()), len(data)))


def cases(**files):
    return pytest.mark.parametrize("content", files.values(), ids=files.keys())


@cases(
    clean=CLEAN,
    no_header=text("", "{t},{v}"),
    reversed_columns=text("", "{v},{t}"),
    tabs=text("Year\tPeak flow", "{t}\t{v}"),
    spaces=text("year flow", "  {t}   {v}"),
    spaces_in_names=text("Year Peak flow (cfs)", "{t} {v}"),
    spaces_in_both_names=text("Water Year   Peak flow", "{t} {v}"),
    comment_header=text("# made by hand\n# year flow", "{t} {v}"),
    markdown=text("| year | flow |\n|---|---|", "| {t} | {v} |"),
    r_row_names=text('"flow"', '"{t}" {v}'),
    r_table=text('"year" "flow"', lambda t, v: f'"{t - 1984}" {t} {v}'),
    pandas_index=text(",year,flow", lambda t, v: f"{t - 1985},{t},{v}"),
    decimal_comma=text("Jahr;Abfluss", lambda t, v: f"{t};{comma(v)}"),
    decimal_comma_spaces=text("année débit", lambda t, v: f"{t} {comma(v)}"),
    decimal_comma_quoted=text("año,caudal", lambda t, v: f'{t},"{comma(v)}"'),
    thousands=text("year,flow", '{t},"{v:,}"'),
    thousands_between_spaces=text("year flow", "{t} {v:,}"),
    id_and_decimal_comma=text("stn year flow", lambda t, v: f"A1 {t} {comma(v)}"),
    spaces_and_footer=text("year flow", "{t} {v}", footer="Mean 1500.2\nN = 30\n"),
    names_of_storms=text("year,flow,name", lambda t, v: f"{t},{v},{['', 'Ann', 'Bob'][t % 3]}"),
    id_like_a_year=text("", "2001,{t},{v}"),
    line_break_in_a_cell=text("by,year,flow", '"two\nlines",{t},{v}'),
    thousands_in_year=text("year,flow", '"{t:,}","{v:,}"'),
    thousands_points=text("år;vf", lambda t, v: f"{t};{comma(f'{v:,}')}"),
    thousands_spaces=text("an;Q", lambda t, v: f"{t};{comma(f'{v:_}').replace('_', ' ')}"),
    thousands_swiss=text("Jahr;Q", lambda t, v: f"{t};{v:_}".replace("_", "'")),
    exponents=text("year,flow", "{t}.0,{v:.5E}"),
    units_in_cells=text("year,flow", "{t},{v} m3/s"),
    flags_in_cells=text("year,flow", lambda t, v: f"{t},{v}{'*E '[t % 3]}"),
    titles=text('River Test, "upper" gauge\nStation:,4711\nArea,35.2\n\nyear,flow', "{t},{v}"),
    dated_title=text("2020-05-01\nYear,Flow", "{t},{v}"),
    title_with_years=text("Peaks 1985 to 2014\n1985-2014\nYear Flow", "{t} {v}"),
    title_and_no_header=text("Annual peaks", "{t},{v}"),
    open_quote_in_title=text('"River Test\nyear,flow', "{t},{v}"),
    ditto_marks=text("year,flow,by", '{t},{v},"'),
    units_row=text("year,flow\n,m3/s", "{t},{v}"),
    footer=CLEAN + '\nMean,1500\nTotal 1985-2014,45000\n"Source: agency, 2020"\n',
    sum_without_label=CLEAN + ",45000\n",
    empty_rows=CLEAN.replace("\n", "\n,\n\n"),
    header_again=CLEAN.replace("2000,", "year,flow\n2000,"),
    unknown_language=text("mwaka,mtiririko", "{t},{v}"),
    extra_columns=text("ID,Year,Q,Quality,Lat,Remarks", lambda t, v: f"A1,{t},{v},{t % 3},4.5,ok"),
    unsorted=text("year,flow", "{t},{v}", shuffled(ANNUAL)),
    repeated_rows=CLEAN + CLEAN,
    two_digits=text("year,flow", lambda t, v: f"{t % 100:02},{v}"),
    two_digits_unsorted=text("yr,flow", lambda t, v: f"{t % 100},{v}", shuffled(ANNUAL)),
    two_digits_no_header=text("", lambda t, v: f"{t % 100:02},{v}"),
    buddhist=text("ปี พ.ศ.,ฝนสูงสุด (มม.)", lambda t, v: f"{t + 543},{v}"),
    thai_digits=CLEAN.translate(str.maketrans("0123456789", "๐๑๒๓๔๕๖๗๘๙")),
    split_years=text("season,flow", lambda t, v: f"{t - 1}/{t % 100:02},{v}"),
    split_years_dash=text("year,flow", lambda t, v: f"{t - 1}-{t % 100:02},{v}"),
    dated_peaks=text("date,flow", lambda t, v: f"{t}-{t % 12 + 1:02}-15,{v}"),
    either_order_same_year=text("date,flow", "03/04/{t},{v}"),
    year_and_date=text("Water year,Date,Peak", lambda t, v: f"{t},{t - t % 2}-11-05,{v}"),
    year_month_day=text("year,month,day,peak", lambda t, v: f"{t},{t % 12 + 1},{t % 28 + 1},{v}"),
    years_across=f"year,{','.join(map(str, ANNUAL))}\nflow,{','.join(map(str, ANNUAL.values()))}",
    bom=CLEAN.encode("utf-8-sig"),
    utf16=CLEAN.replace(",", "\t").encode("utf-16"),
    utf16_no_mark=CLEAN.encode("utf-16-be"),
    old_mac=CLEAN.replace("\n", "\r"),
    excel_hint="sep=;\r\n" + CLEAN.replace(",", ";").replace("\n", ";;\r\n"),
    gzip=gzip.compress(CLEAN.encode()),
    xlsx=workbook(
        Notes=[["Made in", 2020]],
        Data=[[], [None, "Year", "Q"], *((None, *row) for row in ANNUAL.items())],
    ),
)
def test_annual_tables(read, content):
    assert maxima(read(content)) == ANNUAL


BY_PARTS = {(day.year, day.month, day.day): str(value) for day, value in DAILY.items()}


def months_across():
    lines = [",".join(["Year", "Day", *calendar.month_abbr[1:]])]
    for year, day in product(DAILY_MAXIMA, range(1, 32)):
        cells = [BY_PARTS.get((year, month, day), "") for month in range(1, 13)]
        lines.append(f"{year},{day},{','.join(cells)}")
    return "\n".join(lines)


def days_across():
    lines = [",".join(["stn", "year", "month", *(f"d{day}" for day in range(1, 32)), "total"])]
    for year, month in product(DAILY_MAXIMA, range(1, 13)):
        cells = [BY_PARTS.get((year, month, day), "-") for day in range(1, 32)]
        lines.append(f"7,{year},{month},{','.join(cells)},500")
    return "\n".join(lines)


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y"),
        *("%m/%d/%y", "%y-%m-%d", "%d %b %Y", "%d-%b-%y", "%d%b%Y", '"%A, %B %d, %Y"'),
        *("%Y-%m-%dT09:00:00+05:30", "%Y-%m-%d 00:00:00.000", "%m/%d/%Y 7:00 AM", "%Y年%m月%d日"),
    ],
)
def test_date_spellings(read, spelling):
    assert maxima(read(daily("when,rain", f"{{t:{spelling}}},{{v}}"))) == DAILY_MAXIMA


@cases(
    parts=daily("Year,Month,Day,Rain", "{t.year},{t.month},{t.day},{v}"),
    parts_day_first=daily("Tag;Monat;Jahr;mm", "{t.day};{t.month};{t.year};{v}"),
    parts_no_header=daily("", "{t.year} {t.month} {t.day} {v}"),
    parts_no_header_day_first=daily("", "{t.day} {t.month} {t.year} {v}"),
    parts_month_names=daily("yy,mm,dd,rain", "{t:%y},{t:%b},{t.day},{v}"),
    parts_and_date=daily("date,year,month,day,rain", "{t},{t.year},{t.month},{t.day},{v}"),
    year_and_month_beside_date=daily("year,month,date,rain", "{t.year},{t.month},{t},{v}"),
    day_named_date=daily("year,month,date,rain", "{t.year},{t.month},{t.day},{v}"),
    day_of_year=daily("year,doy,rain", "{t.year},{t:%j},{v}"),
    thai=daily("วันที่,ฝน", lambda t, v: f"{t.day} {THAI_MONTHS[t.month - 1]} {t.year + 543},{v}"),
    buddhist=daily("date,rain", lambda t, v: f"{t.day}/{t.month}/{t.year + 543},{v}"),
    german=daily("Datum;Wert", lambda t, v: f"{t:%d.%m.%Y};{comma(v)}"),
    serials=daily("Date,Rain", lambda t, v: f"{(t - dt.date(1899, 12, 30)).days},{v}"),
    unix=daily("time,rain", lambda t, v: f"{(t - dt.date(1970, 1, 1)).days * 86400},{v}"),
    spaces_with_clock=daily("datetime rain", "{t} 09:00 {v}"),
    spaces_with_clock_column=daily("date time rain", "{t} 09:00 {v}"),
    spaces_with_month_name=daily("date rain", "{t:%d %b %Y} {v}"),
    spaces_with_month_first=daily("date rain", "{t:%b %d, %Y} {v}"),
    merged_cells=daily(
        "year,month,day,rain",
        lambda t, v: f"{t:%Y,%m,%d},{v}" if t.day == 1 else f",,{t.day},{v}",
    ),
    hour_column=daily("date,hour,rain", "{t},7,{v}"),
    traces=daily("date,rain", lambda t, v: f"{t},{v or 'T'}"),
    unsorted=text("date,rain", "{t:%d/%m/%y},{v}", shuffled(DAILY)),
    yearly_totals=daily(
        "date,rain", lambda t, v: f"{t},{v}" + "\nTotal,900" * (f"{t:%j}" == "365")
    ),
    months_across=months_across(),
    days_across=days_across(),
    xlsx=workbook(Rain=[("Date", "Rain"), *DAILY.items()]),
)
def test_daily_tables(read, content):
    assert maxima(read(content)) == DAILY_MAXIMA


@cases(
    plain=text("", "{v}"),
    named=text("Peak flow, m3/s", "{v}"),
    decimal_comma=text("Abfluss", lambda t, v: comma(v)),
    thousands=text("", "{v:,}"),
    numbered=text("n,flow", lambda t, v: f"{t - 1984},{v}"),
    one_row=" ".join(map(str, ANNUAL.values())),
    missing=text("nan", "{v}\nNA", footer="Source: the 2020 yearbook"),
    xlsx=workbook(Sheet=[[value] for value in ANNUAL.values()]),
)
def test_a_bare_column_has_no_years(read, content):
    record = read(content)
    assert record.years is None
    assert record.values.tolist() == list(ANNUAL.values())


def test_a_small_value_beside_a_year_is_no_month(read):
    assert maxima(read("1990 4,5\n1991 12,25\n1992 7,5\n")) == {1990: 4.5, 1991: 12.25, 1992: 7.5}


def test_values_that_look_like_years(read):
    flows = [1950, 2010, 1720, 2380, 1880, 2140, 1610, 1995]
    assert read("\n".join(map(str, flows))).values.tolist() == flows
    dated = dict(enumerate(flows, 2001))
    assert maxima(read(text("", "{v},{t}", dated))) == dated


@pytest.mark.parametrize(
    "code",
    [
        "",
        "NA",
        "n/a",
        "NaN",
        "--",
        "-",
        "M",
        "Ice",
        "#DIV/0!",
        "-999",
        "-9999.0",
        "-99.9",
        "1e20",
        "99999",
    ],
)
@pytest.mark.parametrize("year", [1985, 2000, 2014])
def test_a_missing_value_is_never_a_zero(read, code, year):
    record = read(text("year,flow", "{t},{v}", ANNUAL | {year: code, 1990: 0}))
    assert maxima(record) == {t: v for t, v in (ANNUAL | {1990: 0}).items() if t != year}
    assert (str(year), "no value") in record.left_out
    assert says(record.warnings, "zero", "1990")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("année,débit", "cp1252"),
        ("ปี,ปริมาณฝน", "cp874"),
        ("год,расход", "cp1251"),
        ("年,降水量", "cp932"),
        ("年份,流量", "gbk"),
        ("연도,강수량", "cp949"),
    ],
)
def test_code_pages_keep_the_names(read, header, encoding):
    record = read(text(header, "{t},{v}").encode(encoding))
    assert (record.column, maxima(record)) == (header.split(",")[1], ANNUAL)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("year,Q (m³/s)", "m³/s"),
        ("year,rain_mm", "mm"),
        ("year,Q\n,[cfs]", "cfs"),
        ("year,Q (max)", None),
    ],
)
def test_units(read, header, unit):
    assert read(text(header, "{t},{v}")).unit == unit


def test_an_empty_cell_between_spaces_keeps_its_column(read):
    rows = text("year   upper   lower", lambda t, v: f"{t} {'' if t == 1990 else v:>7} {t / 100:7}")
    assert maxima(read(rows, column="upper")) == {t: v for t, v in ANNUAL.items() if t != 1990}
    assert maxima(read(rows, column="lower"))[1990] == 19.9


def test_a_stored_number_is_never_taken_for_thousands(read):
    levels = {1990: 1.234, 1991: 870, 1992: 950, 1993: 1.02}
    assert maxima(read(workbook(Sheet=[("year", "level"), *levels.items()]))) == levels


reusing_files = settings(
    max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


@reusing_files
@given(
    data=st.dictionaries(
        st.integers(1900, 2020), st.integers(-500, 88_000).map(lambda n: n / 4 + 0.1), min_size=3
    ),
    separator=st.sampled_from([",", ";", "\t", " ", "|", ", "]),
    title=st.sampled_from(["", "Gauge 12 of 1950\n\n", "# a, b; c\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_is_written_is_read(read, data, separator, title, encoding):
    content = text(f"{title}Année{separator}Débit", f"{{t}}{separator}{{v}}", data)
    assert maxima(read(content.encode(encoding))) == data


@reusing_files
@given(
    st.lists(
        st.sampled_from(
            [
                *'\n\n\n,,; \t"#-./:',
                "1990",
                "1991",
                "12",
                "5",
                "0",
                "year",
                "date",
                "NA",
                "Jan",
                "e",
            ]
        )
    )
)
def test_any_text_gives_finite_maxima_or_a_refusal(read, pieces):
    try:
        record = read("".join(pieces))
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert len(record.values) > 0
        assert all(abs(value) < float("inf") for value in record.values)


@pytest.mark.parametrize(
    "form", ["{t}.05.16.12", "{t}/05/16/12", "{t}-05-16 12h30", "16MAY{t}:12:30:00"]
)
def test_an_hour_that_is_joined_to_its_date(read, form):
    assert maxima(read(text("", form + ";{v}"))) == ANNUAL
