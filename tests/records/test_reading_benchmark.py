"""The benchmark holds its programs as text, so no import or type check sees them go stale."""

import importlib
import sys
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The benchmark reads /proc.")


@pytest.fixture
def benchmark_script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("reading")


def test_its_programs_read_a_file(benchmark_script, tmp_path):
    path = tmp_path / "station.txt"
    benchmark_script.write(path, benchmark_script.ISO, 3 * 365, "D")
    table = pd.read_csv(path, parse_dates=["time"])
    _, maxima = benchmark_script.measure(path, *benchmark_script._GLME, rounds=1)
    assert maxima == table.rain.groupby(table.time.dt.year).max().tolist()
    _, outcome = benchmark_script.measure(path, *benchmark_script._REFUSAL, rounds=1)
    assert outcome == "read"
