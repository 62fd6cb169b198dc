"""The stations' rules, in a workflow that has no other stage."""

import os
import shutil
import signal
import time

import numpy as np
import pandas as pd
import pytest

from glme.pipeline.paths import PROJECT

pytestmark = pytest.mark.slow

AWKWARD = 'a {b} "c" it\'s $(touch ran) พลิ้ว'


class Network:
    def __init__(self, project):
        self.project = project
        self.source = project.root / "data/stations"
        self.results = project.root / "results/stations"

    def add(self, *names):
        for name in names:
            shutil.copyfile(
                PROJECT / "data/stations/uccle.csv", file := self.source / f"{name}.csv"
            )
            if file.parent != self.source:  # A region does not pool copies of one gauge.
                rain = np.random.default_rng(list(name.encode())).gumbel(30, 10, 35).round(1)
                pd.DataFrame({"year": range(1951, 1986), "rain": rain}).to_csv(file, index=False)

    def reports(self):
        """When each report was written."""
        pages = self.results.glob("[!.]*/report.html")
        return {page.parent.name: page.stat().st_mtime_ns for page in pages}

    def files(self):
        paths = (self.project.root / "results").rglob("*")
        return {path: path.stat().st_mtime_ns for path in paths}

    def statuses(self):
        return pd.read_csv(self.results / "summary.csv").set_index("station").status.to_dict()


@pytest.fixture
def network(miniature):
    shutil.copytree(PROJECT / "notebooks", miniature.root / "notebooks")
    stages = ("pipeline/common", "pipeline/software", "stations", "pipeline/closing")
    lines = [f'include: "workflow/rules/{stage}.smk"' for stage in stages]
    lines.insert(1, "AVAILABLE = []")
    lines += ["rule all:", "    default_target: True", "    input: TARGETS, CLOSING"]
    (miniature.root / "Snakefile").write_text("\n".join(lines) + "\n")
    miniature.edit("config/config.yaml", "batches: auto", "batches: 2")
    return Network(miniature)


def test_the_life_of_a_network(network):
    build = network.project.build
    network.add("a", "b", AWKWARD)
    (network.source / "bad.csv").write_text("year,value\n2000,1\n")
    assert "Station bad failed" in build().stderr
    assert network.statuses() == {"a": "ok", AWKWARD: "ok", "b": "ok", "bad": "failed"}
    assert not (network.project.root / "ran").exists()
    first = network.reports()

    again = build()
    assert "Nothing to be done" in again.stdout
    assert "at least 10" in again.stderr
    assert "Station bad failed" in build("--strict", expect=1).stderr
    assert "Station bad failed" in build("--strict", "--", "stations", expect=1).stderr

    network.add("bad")
    build("--strict")
    assert network.reports().items() > first.items()

    (network.results / "b/report.html").unlink()
    before = network.files()
    assert "rule analyse_stations" in build("--", "--dry-run").stdout
    assert network.files() == before
    build()
    assert "Nothing to be done" in build().stdout
    assert network.reports()["b"] > first["b"]
    assert network.reports()["a"] == first["a"]

    for file in network.source.iterdir():
        file.unlink()
    build()
    assert network.reports() == network.statuses() == {}


def test_a_report_is_redone_on_demand_and_for_what_it_rests_on_and_for_nothing_else(network):
    def is_redone(*arguments):
        before = network.reports()
        network.project.build(*arguments)
        return network.reports() != before

    network.add("a")
    assert is_redone()
    network.project.edit("workflow/glme/pipeline/templates/front/front.css", "{", "{ ")
    network.project.edit("workflow/glme/paper/catalogue.py", "Table 1.", "Table one.")
    assert not is_redone()
    assert is_redone("--", "--forceall")
    network.project.upgrade("matplotlib")
    assert is_redone()


def test_a_killed_build_resumes_where_it_was(network):
    network.add(*"abcdef")
    running = network.project.start("--cores", "1")
    while not network.reports():
        assert running.poll() is None
        time.sleep(0.05)
    os.killpg(running.pid, signal.SIGKILL)
    running.communicate()
    done = network.reports()
    assert len(done) < 6

    network.project.build()
    assert network.statuses() == dict.fromkeys("abcdef", "ok")
    assert network.reports().items() > done.items()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=["kill", "Ctrl-C"])
def test_a_region_that_is_stopped_midway_shows_nothing_and_resumes(network, stop):
    (network.source / "valley").mkdir()
    network.add("valley/a", "valley/b")
    running = network.project.start("--cores", "1", "--", "stations")
    while not any(network.results.glob(".batches/*/a/fits.csv")):
        assert running.poll() is None
        time.sleep(0.01)
    os.killpg(running.pid, stop)
    running.communicate()
    assert not (network.results / "valley").exists()

    network.project.build("--", "stations")
    assert network.statuses() == {"valley/a": "ok", "valley/b": "ok"}
    assert {path.suffix for path in (network.results / ".batches").iterdir()} == {".json"}


@pytest.mark.parametrize("name", ["a", AWKWARD])
def test_a_notebook_is_one_target_away(network, name):
    network.add(name, "other")
    network.project.build("--", f"results/stations/{name}/notebook.html")
    assert list(network.reports()) == [name]
    lead = pd.read_csv(network.results / name / "fits.csv").query("leads").r100.item()
    assert f"level is {lead:.1f}" in (network.results / name / "notebook.html").read_text("utf-8")


def test_the_life_of_a_region(network):
    region, build = network.source / AWKWARD, network.project.build
    region.mkdir()
    network.add("lone", f"{AWKWARD}/a", f"{AWKWARD}/{{b}}")
    build("--", f"results/stations/{AWKWARD}/report.html")
    assert list(network.reports()) == [AWKWARD]
    build("--strict")
    first = network.reports()
    network.add(f"{AWKWARD}/c")
    (region / "bad.csv").touch()
    assert f"Station {AWKWARD}/bad failed" in build().stderr
    assert network.reports()["lone"] == first["lone"]
    assert network.reports()[AWKWARD] > first[AWKWARD]
    assert (network.results / AWKWARD / "c/report.html").exists()
    assert "Nothing to be done" in build().stdout
