import csv
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glme import STATUSES
from glme.analysis.tables import fits_table
from glme.analysis.wording import SIGN_NOTE
from glme.common.phrases import MINUS, NO_VALUE
from glme.paper.tables import paper_tables, simulation_tables, trend_table
from glme.render.files import csv_text, read_csv, write_csv
from glme.render.latex import escape
from glme.render.tables import Table, to_latex, write_table

AWKWARD_TEXT = r"""[a] *b* \input{x} 5% $y$ #1 & _ ^^5c ~ <|> "q" !` -- Zürich m³/s ฝน ð"""
needs_latex = pytest.mark.usefixtures("latex")


@pytest.fixture
def latex(require):
    require(shutil.which("pdflatex") and shutil.which("pdftotext"), "TeX and poppler")


def fits(factor=1.0, datum=0.0):
    frame = pd.DataFrame(
        {
            "method": ["mle", "lme", "glme.b.c1"],
            "mu": [119.157, 129.894, np.nan],
            "sigma": [102.065, 120.703, np.nan],
            "xi": [-0.6086, -0.0001, np.nan],
            "r100": [2708.67, 1626.51, np.nan],
            "status": ["ok", "ok", "bootstrap_covariance+no_solution"],
        }
    )
    frame[["mu", "sigma", "r100"]] *= factor
    frame[["mu", "r100"]] += datum
    return frame


def simulation(quick=False):
    cells = pd.MultiIndex.from_product(
        [[30, 50], np.linspace(-0.45, 0.45, 19), ["mle", "lme", "glme.n.c3", "glme.b.c1"]],
        names=["n", "xi", "method"],
    ).to_frame(index=False)
    error = np.where(cells.method == "mle", 1.234e11, 888.8)
    design = {"trials": 50, "true_level": 561.7, "flagged": 2, "failed": 1, "quick": quick}
    return cells.assign(bias=-error, se=error, rmse=error, **design)


def typeset(body, folder):
    (folder / "page.tex").write_text(
        r"\documentclass[11pt,a4paper]{article}\usepackage[margin=1in]{geometry}"
        rf"\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    for command in ("pdflatex -halt-on-error -interaction=batchmode page", "pdftotext page.pdf"):
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return (folder / "page.txt").read_text("utf-8"), (folder / "page.log").read_text("latin-1")


def test_fits_are_rounded_for_reading_and_flags_are_noted():
    table = fits_table(fits(), "mm")
    assert table.cells.to_numpy().tolist() == [
        ["MLE", "119.16", "102.06", f"{MINUS}0.609", "2709"],
        ["LME", "129.89", "120.70", "0.000", "1627"],
        ["GLME.b.c1 (a, b)", *[NO_VALUE] * 4],
    ]
    assert table.breaks == (2,)
    assert table.notes == (
        SIGN_NOTE,
        "r₁₀₀ is the 100-year return level in mm.",
        f"(a) {STATUSES['bootstrap_covariance']}",
        f"(b) {STATUSES['no_solution']}",
    )


@pytest.mark.parametrize(("factor", "datum"), [(1e-12, 0), (1e-3, 0), (1e9, 0), (1e-4, 3800)])
def test_rounding_keeps_levels_apart_in_any_unit_and_datum(factor, datum):
    shown = fits_table(fits(factor, datum)).cells["r₁₀₀"][:2].str.replace(MINUS, "-").astype(float)
    np.testing.assert_allclose((shown - datum) / factor, [2708.67, 1626.51], rtol=5e-3)


def test_a_fit_that_rules_out_an_observation_is_marked():
    table = fits_table(fits().assign(nll=[400, np.inf, np.nan]))
    assert table.cells.Method[:2].tolist() == ["MLE", "LME (a)"]
    assert table.notes[2].startswith("(a) An observed value lies beyond")


def test_an_interval_follows_its_method():
    frame = fits().assign(r100_lower=[np.nan, 900, np.nan], r100_upper=[np.nan, np.inf, np.nan])
    assert fits_table(frame).cells.to_numpy().tolist()[2:4] == [
        ["95% lower", "", "", "", "900"],
        ["95% upper", "", "", "", "∞"],
    ]


@pytest.mark.parametrize(
    ("lower", "said"),
    [
        ([np.nan, np.nan, np.nan], []),
        ([np.nan, 900, 900], ["simulating"]),
        ([900, np.nan, np.nan], ["profile likelihood"]),
    ],
)
def test_the_papers_fits_say_what_their_interval_is(lower, said):
    frame = fits().assign(r100_lower=lower, r100_upper=np.multiply(lower, 5))
    (table,) = paper_tables("us_flood_fits", frame)
    notes = " ".join(table.notes)
    assert [way for way in ("simulating", "profile likelihood") if way in notes] == said
    assert notes.count("our addition") == len(said)


def test_the_csv_keeps_every_bit_and_a_dot_in_its_name(tmp_path):
    frame = fits(factor=np.pi)
    write_table(frame, fits_table(frame), tmp_path / "St. Louis")
    pd.testing.assert_frame_equal(read_csv(tmp_path / "St. Louis.csv"), frame, check_exact=True)
    assert r"\toprule" in (tmp_path / "St. Louis.tex").read_text("utf-8")


def test_formulas_become_text_and_numbers_stay_numbers(tmp_path):
    cells = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "a\r=1", "-0.377", "plain"]
    write_csv(pd.DataFrame({"=name": cells, "xi": -0.5}), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(newline="") as file:
        names, shapes = zip(*csv.reader(file), strict=True)
    assert names == ("'=name", *(f"'{cell}" for cell in cells[:6]), "a\n=1", "-0.377", "plain")
    assert set(shapes[1:]) == {"-0.5"}


@given(st.text())
def test_escaped_text_has_balanced_braces_and_no_live_separator(text):
    live = escape(text)
    for character in "{}&%#":
        live = live.replace("\\" + character, "")
    assert live.count("{") == live.count("}")
    assert not set(live) & set("&%#\n\r")


@needs_latex
def test_latex_prints_a_users_text_as_it_is(tmp_path):
    cells = pd.DataFrame({"Station": ["first", "[a] *b*"]})
    text, _ = typeset(to_latex(Table(cells, notes=(AWKWARD_TEXT,))), tmp_path)
    for piece in ("[a] *b*", r"\input{x}", "5% $y$ #1 &", "<|>", "--", "<U+0E1D>"):
        assert piece in text


@needs_latex
def test_the_widest_tables_fit_a_page(tmp_path):
    write_table(simulation(), simulation_tables(simulation()), tmp_path / "wide")
    text, log = typeset(r"\input{wide}", tmp_path)
    assert "n = 50" in text
    assert "Overfull" not in log


@pytest.mark.parametrize("quick", [False, True])
def test_simulation_tables_count_flags_and_label_a_quick_build(quick):
    for table in simulation_tables(simulation(quick)):
        notes = " ".join(table.notes)
        assert "LME 38 (19)" in notes
        assert ("Quick build: only 50 trials" in notes) == quick


def test_the_trend_table_names_a_missing_data_set():
    row = {"dataset": "phliu", "n": 10, "first_year": 1, "last_year": 10, "tau": 0.5, "p": 0.04}
    assert "US flood damage: not run" in trend_table(pd.DataFrame([row])).notes[-1]


def test_html_shows_a_users_text_as_text():
    page = Table(pd.DataFrame({"<b>": ["<script>"]}), notes=("<i>",))._repr_html_()
    assert all(f"&lt;{tag}&gt;" in page for tag in ("b", "script", "i"))


def test_a_csv_file_is_what_pandas_would_write():
    numbers = [0.1 + 0.2, -0.0, 0.0, 1e-5, 1e22, float("inf"), float("nan"), 0.0]
    frame = pd.DataFrame(
        {
            "number": numbers,
            "single": pd.Series(numbers, dtype="float32"),
            "count": range(8),
            "gaps": pd.array([1, None] * 4, dtype="Int64"),
            "flag": [True, False] * 4,
            "text": ["a,b", 'a "b"', "a\nb", "", None, "é", " a", "1"],
            "mixed": [1, 2.5, "a", None, True, float("nan"), 0.1, "b"],
            "day": pd.to_datetime(["2020-01-31", None] * 4),
            "hour": pd.date_range("2020-01-31", periods=8, freq="h"),
        }
    )
    for part in (frame, frame[["number"]], frame[:0], frame[::-2]):
        assert csv_text(part) == part.to_csv(index=False, lineterminator="\n")
