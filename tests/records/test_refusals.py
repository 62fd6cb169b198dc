"""What is ambiguous is refused, with the option that settles it; what is broken, with the place."""

import gzip

import pytest
from pydantic import ValidationError
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, archive, daily, maxima, says, text, workbook

from glme.common.errors import InputError
from glme.records import ReadOptions, limits, read_maxima

CLEAN = text("year,flow", "{t},{v}")
ROWS = [("year", "flow"), *ANNUAL.items()]
TWO_COLUMNS = text("year,North,South", lambda t, v: f"{t},{v / 2},{v}")
STACKED = text("site,year,flow", lambda t, v: f"007,{t},{v}\nB 2,{t},{v / 2}")
MONTHLY = {(t, month): v - abs(month - 5) for t, v in ANNUAL.items() for month in range(1, 13)}
WHOLE = {t: 1000 + round(v) for t, v in ANNUAL.items()}


AMBIGUOUS = {
    "which column": (TWO_COLUMNS, {"column": "south"}, ANNUAL),
    "a name with a word for a code": (
        text("year,Long Creek,Bear Creek", "{t},{v},{v}.5", WHOLE),
        {"column": "long creek"},
        WHOLE,
    ),
    "tables under headings": (
        f"Station A\n{text('year,flow', '{t},1.5')}\nStation B\n{CLEAN}",
        {"station": "B"},
        ANNUAL,
    ),
    "same names": (TWO_COLUMNS.replace("North", "South"), {"column": "3"}, ANNUAL),
    "stacked": (STACKED, {"station": "7"}, ANNUAL),
    "stacked, one after the other": (
        text("station,year,flow", lambda t, v: f"{'AB'[t > 1986]},{t},{v}"),
        {"station": "A"},
        {1985: ANNUAL[1985], 1986: ANNUAL[1986]},
    ),
    "stacked, no known name": (STACKED.replace("site", "kituo"), {"station": "007"}, ANNUAL),
    "stacked, two-column id": (
        text("a;b;day;q", "1;1;{t}-03-01;5.5\n1;2;{t}-04-01;{v}\n2;2;{t}-05-01;6.5"),
        {"station": "1/2"},
        ANNUAL,
    ),
    "stacked variables": (
        daily("site,date,variable,value", "A,{t},rain,{v}\nA,{t},wind,99.5"),
        {"station": "rain"},
        DAILY_MAXIMA,
    ),
    "day or month first": (
        "date,flow\n01/02/1990,5\n03/02/1990,6\n11/04/1991,7\n",
        {"date_order": "dmy"},
        {1990: 6, 1991: 7},
    ),
    "conflicting duplicates": (CLEAN + "1990,1.5\n", {"duplicates": "max"}, ANNUAL),
    "last duplicate": (CLEAN + "1990,1.5\n", {"duplicates": "last"}, ANNUAL | {1990: 1.5}),
    "conflicting days": (
        daily("d,r", "{t},{v}", "1999-05-05,99.5"),
        {"duplicates": "first"},
        DAILY_MAXIMA,
    ),
    "monthly": (text("year,month,q", "{t[0]},{t[1]},{v}", MONTHLY), {"step": "monthly"}, ANNUAL),
    "monthly dates": (
        text("date,q", "{t[0]}-{t[1]:02}-01,{v}", MONTHLY),
        {"step": "monthly"},
        ANNUAL,
    ),
    "months across": (
        text(
            "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total",
            "{t}," + "1," * 11 + "{v},9000",
        ),
        {"step": "monthly"},
        ANNUAL,
    ),
    "peaks over a threshold": (
        text("date,q", "{t},{v}", {t: v for t, v in DAILY.items() if v > 38}),
        {"step": "annual"},
        DAILY_MAXIMA,
    ),
    "water years": (
        text("date,q", lambda t, v: f"{t - 1}-11-20,{v}" if t % 3 == 0 else f"{t}-08-20,{v}"),
        {"year_start": 10},
        ANNUAL,
    ),
    "thousands or decimals": (text("year\tq", "{t}\t{v:,}", WHOLE), {"decimal": "point"}, WHOLE),
    "code or value": (CLEAN + "2015,9999\n2016,9999\n", {"missing": 9999}, ANNUAL),
    "two dates": (text("from,to,q", "{t}-01-01,{t}-12-31,{v}"), {"time_column": "to"}, ANNUAL),
    "two sheets": (workbook(A=ROWS[:9], B=ROWS), {"sheet": "b"}, ANNUAL),
    "two members": (archive(a="1", b=CLEAN), {"sheet": "b"}, ANNUAL),
}


@pytest.mark.parametrize(("content", "options", "expected"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_the_option_that_is_named_settles_it(read, refusal, content, options, expected):
    (key,) = options
    assert f"--{key.replace('_', '-')} " in refusal(content)
    assert maxima(read(content, **options)) == expected


BROKEN = {
    "empty": ("", ": the file is empty"),
    "header only": ("year,flow\n", "no rows of numbers"),
    "all missing": (text("year,flow", "{t},-999"), "has no values"),
    "only flags": (text("year,flow,quality", "{t},,1"), "none of the columns"),
    "mistyped value": (CLEAN.replace("1990,", "1990,1O"), ", line 7: '1O"),
    "word before a value": (CLEAN.replace("1990,", "1990,about "), ", line 7: 'about"),
    "mistyped year": (CLEAN.replace("1990,", "199O,"), ", line 7: the value"),
    "mistyped first year": (CLEAN.replace("1985,", "l985,"), ", line 2: the value"),
    "mistyped last year": (CLEAN.replace("2014,", "2O14,"), ", line 31: the value"),
    "distant year": (CLEAN.replace("1990,", "19900,"), ", line 7: the year 19900"),
    "no year": (CLEAN.replace("1990,", ","), ", line 7: the value"),
    "no such day": (
        daily("date,rain", "{t},{v}").replace("1999-02-28", "1999-02-30"),
        "1999-02-30",
    ),
    "years alone": (text("year,flow", "{t},"), "years but no values"),
    "infinity": (CLEAN + "2015,inf\n", ", line 32: 'inf'"),
    "total among days": (daily("y,m,d,r", "{t:%Y,%m,%d},{v}", "2001,,,900"), "may be a total"),
    "dates run together": (daily("date,rain", "{t:%d%m%Y},{v}"), "not a year or a date"),
    "endless line": ("1," * 60_000, "a line is past the limit"),
    "split number": (text("year,flow", "{t},{v:,}"), "may be split at a comma"),
    "split number before a flag": (text("year,flow,flag", "{t},{v:,},"), "may be split"),
    "mixed units": ("year,rain\n1990,30 mm\n1991,2 in\n", ", line 3: '2 in'"),
    "unknown dates": (daily("when,rain", "{t:%G-W%V-%u},{v}"), "not a year or a date"),
    "no dates": (daily("", "{v}"), "1,461 values with no dates"),
    "ragged spaces": (
        "year a b\n1990 1 2\n1991 3 4\n1992 500\n1993 7 8\n",
        ", line 4: the row has",
    ),
    "web page": ("<!DOCTYPE html><p>404</p>", "a web page"),
    "old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as CSV or xlsx"),
    "binary": (bytes(range(256)) * 9, "neither text nor a workbook"),
    "cut workbook": (workbook(A=ROWS)[:900], "damaged"),
    "bad workbook": (archive(**{"xl/workbook.xml": "<"}), "damaged"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:50], "damaged"),
}


@pytest.mark.parametrize(("content", "message"), BROKEN.values(), ids=BROKEN)
def test_broken_files(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN, {"column": "stage"}, "'year', 'flow'"),
        (STACKED, {"station": "C"}, "'007', 'B 2'"),
        (CLEAN, {"station": "C"}, "no one station or column"),
        (CLEAN, {"encoding": "klingon"}, "encoding 'klingon'"),
        (CLEAN, {"step": "daily"}, "too coarse"),
        (CLEAN, {"decimal": ","}, "is not a number"),
        (workbook(A=ROWS), {"sheet": "B"}, "one of 'A'"),
    ],
    ids=range(7),
)
def test_options_that_do_not_fit_the_file(refusal, content, options, message):
    assert message in refusal(content, **options)


def test_stations_side_by_side(read):
    assert maxima(read(TWO_COLUMNS, station="South")) == ANNUAL
    own_years = text("year,A,year,B", lambda t, v: f"{t - 30},1.5,{t},{v}")
    assert maxima(read(own_years, station="B")) == ANNUAL
    grouped = text(",A,,B,\nyear,flow,stage,flow,stage", "{t},1.5,2.5,{v},3.5")
    assert maxima(read(grouped, station="B", column="flow")) == ANNUAL
    numbered = text("year,4711,4712", "{t},{v},2.5")
    assert maxima(read(numbered, station=4711)) == ANNUAL


def test_a_doubtful_reading_is_announced(read):
    record = read(text("year,flow", '{t},"{v:,}"', WHOLE))
    assert maxima(record) == WHOLE
    assert says(record.warnings, "--decimal")
    assert says(read(CLEAN + "2015,-0.5\n").warnings, "--missing -0.5")
    assert read(CLEAN + "2015,99999\n", missing="NA").values[-1] == 99999


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: the file cannot be opened"):
        read_maxima(tmp_path / "absent.csv")


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="holds more than the limit of 250 MB"):
        read_maxima(tmp_path / "huge")


@pytest.mark.parametrize(
    "content",
    [workbook(A=ROWS * 50), archive(a=CLEAN * 500), gzip.compress(CLEAN.encode() * 500)],
    ids=["xlsx", "zip", "gzip"],
)
def test_what_unpacks_past_the_limit(refusal, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    assert "unpacks to more than the limit" in refusal(content)


@pytest.mark.parametrize(
    "content", [CLEAN, CLEAN.replace(",", " "), workbook(A=ROWS)], ids=["text", "spaces", "xlsx"]
)
@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS"])
def test_too_many_rows_or_cells(refusal, monkeypatch, content, limit):
    monkeypatch.setattr(limits, limit, 20)
    assert "past the limit" in refusal(content)


@pytest.mark.parametrize("options", [{"colum": "q"}, {"year_start": 13}, {"completeness": 90}])
def test_mistyped_options(options):
    with pytest.raises(ValidationError, match=next(iter(options))):
        ReadOptions(**options)
