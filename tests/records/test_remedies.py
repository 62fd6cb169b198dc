"""A remedy that is followed gives the right answer, and never half a record without a warning."""

import re

import pytest
from record_samples import (
    ANNUAL,
    DAILY,
    DAILY_MAXIMA,
    archive,
    daily,
    maxima,
    options_in,
    says,
    text,
    workbook,
)

CLEAN = text("year,flow", "{t},{v}")
ROWS = CLEAN.splitlines(keepends=True)[1:]
BOOK = workbook(A=[("year", "flow"), *ANNUAL.items()])
TENTHS = {t: round(10 * v) for t, v in ANNUAL.items()}
GAPPY = {day: v for day, v in DAILY.items() if day.month not in (6, 7)}
OUT_OF_ORDER = "year,flow\n" + "".join(ROWS[15:]) + "jahr,abfluss\n" + "".join(ROWS[:15])

# The file, the pattern of the remedy in its refusal, and what the user then adds or fills in.
REMEDIES = {
    "two halves": (OUT_OF_ORDER, r"--data-lines \d+-\d+", ""),
    "a second half in a section": (
        "year,flow\n" + "".join(ROWS[:15]) + "[More]\n" + "".join(ROWS[15:]),
        r"--data-lines \d+-\d+",
        "",
    ),
    "a shifted header": (text("station,year,a,b", "{t},{v},1.5"), "--header-line 0", "--column 2"),
    "a title for a header": (text("Lake,Alder,North", "{t},1,{v},7"), "--header-line 0", ""),
    "names that repeat": (text("year,q,q", "{t},{v},1{v}"), "--column", "2"),
    "a word for a value": (CLEAN + "2015,ice 2\n", "--missing '[^']*'", ""),
    "a code": (CLEAN + "2015,-1\n2016,-1\n", "--missing -1", ""),
    "tenths": (text("Scale factor 0.1\nyear,q", "{t},{v}", TENTHS), r"--factor 0\.1", ""),
    "water years": (
        text("date,q", lambda t, v: f"{t - 1}-11-20,{v}" if t % 3 == 0 else f"{t}-08-20,{v}"),
        "--year-start 10",
        "",
    ),
    "times that are not understood": (
        text("date,flow,id", lambda t, v: f"W{t}x,{v},{t % 100:02}"),
        "--time-column",
        "id --column flow",
    ),
    "a workbook in an archive": (archive(a=BOOK, b="notes"), "--sheet", "a"),
    "a sheet a year, with other columns": (
        workbook(**{"1990": [("year", "q"), *ANNUAL.items()], "1991": [("a", "b"), (1, 2)]}),
        "--sheet",
        "1990",
    ),
}


@pytest.mark.parametrize(("content", "remedy", "rest"), REMEDIES.values(), ids=REMEDIES)
def test_following_a_refusal_gives_the_record(read, refusal, content, remedy, rest):
    offered = re.findall(remedy, refusal(content))[-1]
    record = read(content, **options_in(f"{offered} {rest}"))
    assert maxima(record) == pytest.approx(ANNUAL)
    assert not record.unused


def test_a_lower_completeness_gives_the_years(read, refusal):
    content = text("date,rain", "{t},{v}", GAPPY)
    assert "--completeness" in refusal(content)
    assert maxima(read(content, completeness=0.8)) == DAILY_MAXIMA


def test_a_row_of_the_table_above_is_no_header(read):
    record = read(CLEAN + "[Stage]\n" + text("", "{t},1{v}"), data_lines="33-")
    assert (record.column, record.layout.header_line) == ("column 2", 0)


def test_either_half_that_is_offered_is_warned_of(read, refusal):
    halves = re.findall(r" lines (\d+-\d+)", refusal(OUT_OF_ORDER))
    assert len(halves) == 2
    for half in halves:
        assert says(read(OUT_OF_ORDER, data_lines=half).warnings, "--data-lines 2-32")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN, {"data_lines": "2-16"}),
        (CLEAN, {"data_lines": "17-", "header_line": 1}),
        (CLEAN.replace("2000,", "year,flow\n2000,"), {"header_line": 17}),
        (OUT_OF_ORDER, {"header_line": 1}),
        (daily("date,rain", "{t},{v}"), {"data_lines": "2-731"}),
        (text("flow", "{v}"), {"data_lines": "2-16"}),
        (BOOK, {"data_lines": "2-16"}),
    ],
    ids=range(7),
)
def test_lines_that_cut_a_record_are_warned_of_with_those_that_do_not(read, content, options):
    part = read(content, **options)
    (offered,) = re.findall(r"more of the record.*--data-lines (\S+)", " ".join(part.warnings))
    whole = read(content, data_lines=offered)
    assert len(whole.values) == 2 * len(part.values)
    assert not says(whole.warnings, "more of the record")


@pytest.mark.parametrize(
    "other",
    [
        text("year,stage", "{t},1.5"),
        text("year,stage", lambda t, v: f"{t + 30},1.5"),
        "T,Q\n2,90\n",
    ],
    ids=["same years", "other years", "levels"],
)
def test_leaving_out_another_table_is_not_warned_of(read, other):
    assert read(CLEAN + other, data_lines="2-31").warnings == ()
