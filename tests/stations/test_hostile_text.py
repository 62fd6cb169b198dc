"""Names, titles and units stay text, in a region's page and in each section of a report."""

import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from glme.pipeline.paths import PROJECT
from glme.stations import report
from glme.stations.regions.page import write_page
from glme.stations.regions.study import study_region
from glme.stations.settings import StationSettings
from glme.stations.station import study_station

pytestmark = pytest.mark.slow

TEXT = "=<i>$\\bad{$ {0} %s #_&~^ ฝ\x1b[2K"
# The last two print alike, and are no Unicode.
NAMES = [
    "=1+1",
    "<i>&\\bad{%",
    "$\\bad{$",
    "ฝน\x1b\n[2J",
    *map(os.fsdecode, [b"R\xedo", b"R\xe9o"]),
]
ATTRIBUTES = [TEXT, "n", "n_given", "design", "design_given", "unit", "message", "cautions"]
RAIN = pd.read_csv(PROJECT / "docs/example_region/rain.csv", index_col="year")
CHOICES = {
    "peaks": {"events_per_year": 3, "methods": ["lme"]},
    "historic": {"historic": "1900-1950 above 90", "floods": {1920: "100"}},
    "durations": {
        "durations": ["1D", "3D"],
        "methods": ["lme"],
        "measure": "depth",
        "distribution": "glo",
    },
}


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stations")
    for name, column in zip(NAMES, RAIN, strict=False):
        RAIN[column].dropna().rename(TEXT).to_csv(folder / f"{name}.csv")
    (folder / os.fsdecode(b"d\xe9faut.csv")).touch()
    (folder / "region.yaml").write_text(json.dumps({"title": TEXT, "unit": TEXT}))
    sites = pd.DataFrame({"station": NAMES[:3], "lat": [1, 2, 3], "lon": [3, 4, 6]})
    sites.assign(**dict.fromkeys(ATTRIBUTES, 777)).to_csv(folder / "sites.csv", index=False)
    return study_region(folder)


@pytest.fixture(scope="module", params=["region", "member", *CHOICES])
def written(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    if request.param in CHOICES:
        days = pd.date_range("1991", "2010-12-31", name="date")
        rain = pd.Series(np.random.default_rng(0).exponential(8, len(days)), days, name=TEXT)
        rain.round(1).to_csv(file := tmp_path_factory.mktemp("station") / "a.csv")
        settings = StationSettings(title=TEXT, unit=TEXT, **CHOICES[request.param])
        report.write_report(study_station(file, settings), folder)
    elif request.param == "region":
        write_page(request.getfixturevalue("region"), folder)
    else:
        study = request.getfixturevalue("region")
        member = next(member for member in study.members if member.name == NAMES[-1])
        report.write_report(study.analyse(member), folder)
    assert f'id="{request.param}"' in read(folder / "report.html") or request.param not in CHOICES
    return folder


def read(file: Path):
    return file.read_text("utf-8")


def test_no_file_holds_markup_a_formula_or_a_control_character(written):
    page = read(written / "report.html")
    assert "&lt;i&gt;" in page and "<i>" not in page
    for file in written.glob("*.tex"):
        assert r"\bad" not in read(file)
    for file in written.glob("*.csv"):
        cells = [cell for row in csv.reader(read(file).splitlines(True)) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")]
    texts = [file for file in written.iterdir() if file.suffix in (".html", ".tex", ".csv")]
    assert not [file.name for file in texts if re.search("[\x00-\x09\x0b-\x1f]", read(file))]


def test_the_latex_compiles(written, require, tmp_path):
    require(shutil.which("pdflatex"), "pdflatex")
    command = ["pdflatex", "-halt-on-error", "-draftmode", f"-output-directory={tmp_path}"]
    done = subprocess.run(
        [*command, "report.tex"], cwd=written, stdin=subprocess.DEVNULL, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-2000:]


def test_no_station_or_attribute_takes_the_place_of_another(region):
    table, levels = region.table, region.all_levels
    assert table.columns.is_unique and (table == 777).any().sum() == len(ATTRIBUTES)
    assert table.design[table.station == "R?o"].nunique() == 2
    at_100 = levels[levels.period == 100].reset_index()
    columns = ["station", "design", "message"]
    pd.testing.assert_frame_equal(at_100[columns], table[columns])
