"""Blocks, preambles, marks, hours and rows of months, as agencies and yearbooks write them."""

import datetime as dt
import io
import re
import zipfile
from itertools import product

import pytest
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, archive, maxima, says, text, workbook

RANKED = [(n, t, v) for n, (t, v) in enumerate(sorted(ANNUAL.items(), key=lambda x: -x[1]), 1)]


def blocks(header, row, count):
    cells = [row.format(n=n, t=t, v=v) for n, t, v in RANKED]
    height = -(-len(cells) // count)
    cells += ["," * row.count(",")] * (height * count - len(cells))
    return "\n".join([header, *(",".join(cells[at::height]) for at in range(height))])


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("Rank,Year,Flow", "{n},{t},{v}"),
        ("Year,Flow", "{t},{v}"),
        ("Flow,Date,No", "{v},{t}-03-15,{n}"),
    ],
)
def test_ranked_blocks_are_one_record(read, names, row, count):
    record = read(blocks(",".join([names] * count), row, count))
    assert maxima(record) == ANNUAL
    assert says(record.warnings, f"{count} blocks")


def test_blocks_that_pandas_has_renamed(read):
    assert maxima(read(blocks("Year,Q,Year.1,Q.1", "{t},{v}", 2))) == ANNUAL


def test_ranked_blocks_with_two_digit_years(read):
    content = blocks("No,Year,Q,No,Year,Q", "{n},'{t},{v}", 2)
    assert maxima(read(re.sub(r"'\d\d", "", content))) == ANNUAL


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{t},{v}"),
        ("Year,Q,Year,Peak", "{t},{v}"),
        ("Year,Q,No,Flag,Year,P,No,Flag", "{t},{v},{n},A"),
    ],
)
def test_one_of_two_blocks_is_never_read_silently(read, header, row):
    record = read(blocks(header, row, 2), column=2)
    assert len(record.values) == 15
    assert says(record.warnings, "other years, whose values were not read")


def test_stations_of_the_same_years_are_no_blocks(read):
    record = read(text("Year,Q,Year,Q", "{t},{v},{t},1{v}"), column=2)
    assert (maxima(record), record.warnings) == (ANNUAL, ())


FACTS = [
    "station,area\n4711,35.2",
    "station,opened\nAlder,1950",
    "opened,elevation (m)\n1950,350",
    "id,elevation\n2001,350",
    "lat,lon\n45.2,7.5\n45.3,7.6",
    "from,to\n1985-01-01,2014-12-31",
]


@pytest.mark.parametrize("facts", FACTS)
@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize("header", ["", "Season,Peak", "year,Peak"])
def test_facts_about_the_station_are_neither_header_nor_data(read, facts, gap, header):
    record = read(facts + gap + text(header, "{t},{v}"))
    assert maxima(record) == ANNUAL
    assert record.column == ("Peak" if header else "column 2")


def test_a_row_that_was_taken_for_facts_can_be_had_back(read):
    content = "id,elevation\n1950,350\n" + text("", "{t},{v}")
    assert says(read(content).warnings, "Line 2", "--data-lines 2- ")
    assert maxima(read(content, data_lines="2-")) == {1950: 350} | ANNUAL
    assert maxima(read(text("id,elevation", "{t},{v}"))) == ANNUAL


def by_hours(times, header="", separator=" "):
    """Each day's value stands at its last time."""
    rows = (
        f"{day:%Y %m %d} {time} {value if time == times[-1] else 0.0}".replace(" ", separator)
        for day, value in DAILY.items()
        for time in times
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "times",
    [
        ["00", "06", "12", "18"],
        ["3", "9", "15", "21"],
        ["12", "24"],
        ["0000", "0800", "1600"],
        [f"{hour} {minute}" for hour, minute in product(range(24), ("00", "30"))],
    ],
    ids=lambda times: times[1],
)
def test_hours_with_no_header_are_no_stations(read, times):
    content = by_hours(times)
    assert maxima(read(content)) == DAILY_MAXIMA
    assert maxima(read(content, column=4 + len(times[0].split()))) == DAILY_MAXIMA


def test_durations_under_their_name_are_no_hours(read, refusal):
    content = by_hours(["12", "24"], "year month day duration rain")
    assert "under 'duration'" in refusal(content)
    assert maxima(read(content, station=24)) == DAILY_MAXIMA


def test_uneven_hours_need_a_heading(read, refusal):
    assert "head their column 'hour'" in refusal(by_hours(["07", "14", "21"]))
    assert (
        maxima(read(by_hours(["06", "14", "21"], "y m d hour q"), completeness=0.8)) == DAILY_MAXIMA
    )


@pytest.mark.parametrize("last", ["_UNIT cm", "_DATUM 80.10 cm"])
@pytest.mark.parametrize("separator", [" ", ","])
def test_the_last_line_of_a_preamble_is_no_header(read, last, separator):
    preamble = f"_STATION Alder\n_STEP 43200\n{last}".replace(" ", separator)
    record = read(by_hours(["00 00.00", "12 00.00"], preamble, separator))
    assert (maxima(record), record.column) == (DAILY_MAXIMA, "column 6")


@pytest.mark.parametrize("marked", ["{v} {mark}", "{v}{mark}", "{v},{mark}"])
def test_japanese_marks_of_quality(read, marked):
    marks = {1990: "]", 1991: ")", 1992: "\N{FULLWIDTH RIGHT SQUARE BRACKET}"}
    header = "年,降水量" + ",flag" * marked.count(",")
    record = read(text(header, lambda t, v: f"{t}," + marked.format(v=v, mark=marks.get(t, ""))))
    assert maxima(record) == {t: v for t, v in ANNUAL.items() if t not in (1990, 1992)}
    assert says(record.warnings, "too few observations", "line 7, 9")


def months_down(header, label, *names):
    cells = {(t.year, t.month, t.day): v for t, v in DAILY.items()}
    lines = [",".join([header, *(name.format(day) for day in range(1, 32) for name in names)])]
    for year, month in product(DAILY_MAXIMA, range(1, 13)):
        values = [str(cells.get((year, month, day), "")) for day in range(1, 32)]
        row = [cell and "1" * at + cell for cell in values for at in range(len(names))]
        lines.append(",".join([dt.date(year, month, 1).strftime(label), *row]))
    return "\n".join(lines)


@pytest.mark.parametrize("name", ["D{}", "Day{:02}", "Flow{}", "{}日", "rain_{}_mm"])
@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("Year,Month", "%Y,%b"),
        ("mwaka,mwezi", "%Y,%m"),
        ("Month", "%Y-%m"),
        ("YYYYMM", "%Y%m"),
        ("station,Data,Total", "4711,%d/%m/%Y,9%m.5"),
        ("Date", "%m/%d/%Y"),
    ],
)
def test_a_row_for_each_month(read, header, label, name):
    assert maxima(read(months_down(header, label, name))) == DAILY_MAXIMA


def test_two_columns_for_each_day(read, refusal):
    content = months_down("Month", "%Y-%m", "Flow{}", "Level{}")
    assert "'flow', 'level'. Choose one of these with --column" in refusal(content)
    assert maxima(read(content, column="flow")) == DAILY_MAXIMA
    assert maxima(read(content, column="Level"))[1998] == 161.5


def test_31_stations_are_no_days(refusal):
    header = "date," + ",".join(f"S{n}" for n in range(1, 32))
    months = {f"{t}-{month:02}": v for t, v in ANNUAL.items() for month in range(1, 13)}
    assert "several columns" in refusal(text(header, "{t}" + ",{v}" * 31, months))


@pytest.mark.parametrize("midnight", [dt.timedelta(1), dt.datetime(1900, 1, 1), "24:00"], ids=str)
def test_a_workbooks_24_00_closes_its_day(read, midnight):
    times = [dt.time(6), dt.time(12), dt.time(18), midnight]
    rows = [(day, t, v if t == midnight else 0) for day, v in DAILY.items() for t in times]
    assert maxima(read(workbook(A=[("Date", "Time", "Rain"), *rows]))) == DAILY_MAXIMA


def edited(old, new):
    rows = [("date", "flow"), *((dt.date(t, 3, 15), v) for t, v in ANNUAL.items())]
    book = zipfile.ZipFile(io.BytesIO(workbook(A=rows)))
    parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    return archive(**{name: part.replace(old, new) for name, part in parts.items()})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'baseColWidth="8"', b'baseColWidth="8.43"'),
        (b'<family val="2"', b'<family val="34"'),
        (b"<workbookView ", b'<workbookView tabWidth="1" '),
        (b'patternType="gray125"', b'patternType="grey"'),
    ],
    ids=["width", "font", "view", "fill"],
)
def test_a_workbook_whose_looks_break_the_standard(read, old, new):
    assert maxima(read(edited(old, new))) == ANNUAL


def test_such_a_workbook_still_has_the_limits(refusal):
    far = b'<row r="1000000"><c r="XFD1000000"><v>x</v></c></row></sheetData>'
    assert "past the limit" in refusal(edited(b"</sheetData>", far))


def test_ehyd_with_a_long_history_of_its_gauge(read):
    history = "".join(f"  01.01.{year} ;200,{year % 100}\n" for year in range(1970, 1985))
    preamble = f"HZB-Nummer: ;999999\n  gültig seit: ;Höhe:\n{history}Einheit: ;m³/s\nWerte:"
    record = read(text(preamble, "01.01.{t} 00:00:00 ; {v}"))
    assert (maxima(record), record.format, record.unit) == (ANNUAL, "eHYD", "m³/s")
