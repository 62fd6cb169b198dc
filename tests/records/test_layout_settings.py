"""The layout that is printed reads the same record, and an option with no effect is warned of."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from record_samples import ANNUAL, comma, daily, rows_of, says, shared_cases, text, workbook

import glme
from glme.common.errors import InputError
from glme.records import ReadOptions, read_maxima
from glme.stations.settings import load_settings

CLEAN = text("year,flow", "{t},{v}")
BOOK = workbook(Notes=[["none"]], Data=[("year", "flow"), *ANNUAL.items()])
CARDS = text("", lambda t, v: f"304156000       {t}0315{round(v):7}")
USGS = text("agency_cd\tsite_no\tpeak_dt\tpeak_va", "USGS\t01594440\t{t}-03-15\t{v}")


def is_readable(source, options):
    try:
        read_maxima(source, ReadOptions(**options))
    except InputError:
        return False
    return True


def check_pasting(source, options, folder):
    """False if the file's format leaves no layout to paste."""
    options = ReadOptions(**options)
    record = read_maxima(source, options)
    if record.layout is None:
        return False
    (file := folder / "pasted.dat").write_bytes(source.read_bytes())
    file.with_suffix(".yaml").write_text(record.layout.as_yaml(options), encoding="utf-8")
    again = read_maxima(file, load_settings(file).read_options)
    assert np.array_equal(again.years, record.years), source.name
    assert np.array_equal(again.values, record.values), source.name
    assert (again.unit, again.column, again.unused) == (record.unit, record.column, {})
    assert not says(again.warnings, "more of the record")
    return True


def test_pasting_the_layout_of_a_shared_file(shared, tmp_path):
    real = rows_of(shared / "stations" / "MANIFEST.csv")
    cases = [(shared / "stations" / row["file"], {"column": row["value_column"]}) for row in real]
    cases += [(shared / "stations" / "table_nve_stacked.txt", {"station": "2/32"})]
    cases += shared_cases(shared / "misread") + shared_cases(shared / "faults")
    readable = [case for case in cases if is_readable(*case)]
    assert sum(check_pasting(*case, tmp_path) for case in readable) >= 12


@pytest.mark.parametrize("name", ["port_pirie", "uccle", "uccle_durations"])
def test_pasting_the_layout_of_an_example(name, tmp_path):
    source = Path(__file__).parents[2] / "data" / "stations" / f"{name}.csv"
    options = load_settings(source).read_options.model_dump(exclude_defaults=True)
    assert check_pasting(source, options, tmp_path)


TIMES = [
    str,
    lambda t: f"{t % 100:02}",
    lambda t: f"{t - 1}/{t % 100:02}",
    lambda t: f"{t + 543}",
    lambda t: f"{t}-03-15",
    lambda t: f"03/04/{t}",
    lambda t: f"03/25/{t}",
    lambda t: f"25-Mar-{t % 100:02}",
]


@settings(
    max_examples=150, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(
    above=st.sampled_from(
        ["", "River Test\n\n", "# a; b\n", "Station:;4711\n", "lat;lon\n4.5;7\n\n"]
    ),
    header=st.sampled_from(["", "year;flow", "mwaka;No: #1", "Jahr;Q\n;m3/s", "ปี;ฝน"]),
    time=st.sampled_from(TIMES),
    number=st.sampled_from([str, comma, round]),
    order=st.sampled_from([1, -1]),
    between=st.sampled_from(["", "\n", "# checked\n", "New gauge\n"]),
    below=st.sampled_from(["", "Mean;1500\n", "\nSource: the agency\n", "\nT;Q\n2;100\n10;900\n"]),
    separator=st.sampled_from([";", "\t", "|"]),
)
def test_pasting_the_layout_of_a_made_up_table(
    tmp_path, above, header, time, number, order, between, below, separator
):
    rows = [f"{time(t)};{number(v)}\n" for t, v in ANNUAL.items()][::order]
    content = f"{above}{header}\n{''.join(rows[:15])}{between}{''.join(rows[15:])}{below}"
    (source := tmp_path / "made.txt").write_text(content.replace(";", separator), encoding="utf-8")
    assume(is_readable(source, {}))
    assert check_pasting(source, {}, tmp_path)


def test_the_command_prints_settings_that_read_next_years_row_too(tmp_path):
    def run():
        command = [sys.executable, "-m", "glme", "maxima", file]
        return subprocess.run(command, capture_output=True, text=True, check=True)

    file = tmp_path / "mill.csv"
    file.write_text(text("River Test\nDatum;Q", lambda t, v: f"25.03.{t};{comma(v)}"))
    first = run()
    printed = first.stderr[first.stderr.index("# The layout, as settings for mill.yaml") :]
    assert printed.splitlines()[1:] == [
        "header_line: 2",
        "data_lines: 3-",
        "column: Q",
        "time_column: Datum",
        "date_order: dmy",
        "decimal: comma",
    ]
    file.with_suffix(".yaml").write_text(printed)
    file.write_text(file.read_text() + "26.03.2015;812,5\n")
    again = run()
    assert again.stdout == first.stdout + "2015,812.5\n"
    assert "Warning" not in again.stderr


def test_a_row_that_is_added_above_a_footer_is_not_lost_silently(read):
    footer = "\nT,Q\n2,100\n10,900\n"
    assert read(CLEAN + footer).layout.data_lines == (2, 31)
    record = read(CLEAN + "2015,812.5\n" + footer, header_line=1, data_lines="2-31")
    assert says(record.warnings, "Lines 32 look like more", "--data-lines 2-32")


@pytest.mark.parametrize(
    ("content", "key", "value"),
    [
        (USGS, "first_year", 1990),
        (CLEAN, "first_year", 1968),
        (CLEAN, "date_order", "dmy"),
        (USGS, "date_order", "mdy"),
        (CLEAN, "sheet", "Data"),
        (BOOK, "encoding", "cp874"),
        (CARDS, "header_line", 1),
        (CARDS, "time_column", "year"),
        (CARDS, "decimal", "comma"),
        (CLEAN, "missing", "-77"),
        (CLEAN, "duplicates", "max"),
        (CLEAN, "completeness", 0.5),
        (text("flow", "{v}"), "year_start", 10),
    ],
    ids=range(13),
)
def test_an_option_with_no_effect_is_warned_of(read, content, key, value):
    record = read(content, **{key: value})
    assert says(record.warnings, f"--{key.replace('_', '-')} {value} ", "no effect")
    assert record.values.tolist() == read(content).values.tolist()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN, {"first_year": 1985, "decimal": "point", "time_column": 1, "encoding": "utf-8"}),
        (CLEAN, {"header_line": 1, "data_lines": "2-", "step": "annual", "missing": "NA"}),
        (USGS, {"date_order": "ymd", "station": "01594440", "time_column": "peak_dt"}),
        (text("date,q", "25.03.{t},{v}"), {"date_order": "dmy", "year_start": 1}),
        (text("date,q", "25 Mar {t},{v}"), {"date_order": "dmy"}),
        (text("year,q", lambda t, v: f"{t % 100:02},{v}"), {"first_year": 1900}),
        (text("q", "{v}"), {"first_year": 1900}),
        (BOOK, {"sheet": 2}),
        (CLEAN + "2015,-999\n" + CLEAN[10:], {"missing": ["-999.0", "x"], "duplicates": "max"}),
        (daily("date,rain", "{t},{v}"), {"completeness": 0.5}),
        (text("year,1 h,24 h", "{t},{v},9{v}") + "2015,x1,5\n", {"missing": "x1"}),
    ],
    ids=range(11),
)
def test_an_option_that_agrees_with_the_file_is_not(read, content, options):
    assert not says(read(content, **options).warnings, "no effect")


def test_a_series_is_warned_of_too(tmp_path):
    (file := tmp_path / "rain.csv").write_text(daily("date,rain", "{t},{v}"))
    with pytest.warns(UserWarning, match="--first-year 2000 .* no effect"):
        assert glme.read_series(file, first_year=2000).index[0].year == 1998
