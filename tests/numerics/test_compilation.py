"""First use: what is imported, and when and where the kernels are compiled."""

import io
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sweep

import glme
from glme.numerics.kernels import compiler
from glme.pipeline.paths import EXAMPLE_STATIONS

FIT = "import glme; print(glme.fit([31, 42, 29, 55, 38, 47, 90, 33, 36, 61], 'lme').params['xi'])"
# The smallest entry that calls a kernel of another file.
PROBE = """
from glme.numerics.kernels import gev
from glme.numerics.kernels.compiler import entry

@entry("f8(f8[::1])")
def skewness(xi):
    return gev.l_skewness(xi[0])
"""
RUN_PROBE = (
    "import numpy; from glme.numerics.probe import skewness; "
    "print(round(skewness(numpy.ones(1)), 3))"
)


class Install:
    """A copy of the package with a cache of its own."""

    def __init__(self, folder):
        self.package, self.cache = folder / "site" / "glme", folder / "cache"
        shutil.copytree(
            Path(glme.__file__).parent, self.package, ignore=shutil.ignore_patterns("__pycache__")
        )
        (self.package / "numerics" / "probe.py").write_text(PROBE)
        (folder / "tmp").mkdir()
        self.environment = os.environ | {
            "PYTHONPATH": str(self.package.parent),
            "PYTHONDONTWRITEBYTECODE": "1",
            "GLME_CACHE_DIR": str(self.cache),
            "TMPDIR": str(folder / "tmp"),
        }

    def start(self, code):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-c", code], env=self.environment, **pipes)

    def run(self, code):
        return finish(self.start(code))


def finish(process):
    """What the process printed, and how often it said that it was compiling."""
    output, errors = process.communicate(timeout=900)
    assert process.returncode == 0, errors
    return output.strip(), errors.count("compiling")


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_fitting_loads_neither_snakemake_nor_matplotlib():
    code = f"{FIT}; import sys; print(*sys.modules)"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    modules = set(result.stdout.split())
    assert "glme.numerics.fitting" in modules
    assert not modules & {"snakemake", "matplotlib"}


@pytest.mark.slow
def test_a_read_only_install_compiles_once_and_says_so(install):
    contents = sorted(install.package.rglob("*"))
    for path in [install.package, *contents]:
        path.chmod(0o555)
    first, second = install.run(FIT), install.run(FIT)
    assert (first[1], second[1]) == (1, 0)
    assert first[0] == second[0]
    assert sorted(install.package.rglob("*")) == contents


@pytest.mark.slow
def test_an_edit_to_a_kernel_in_another_file_takes_effect(install):
    assert install.run(RUN_PROBE) == ("-0.333", 1)
    source = install.package / "numerics/kernels/gev.py"
    source.write_text(source.read_text() + "\nLOG3 = LOG2\n")
    assert install.run(RUN_PROBE) == ("-1.0", 1)


@pytest.mark.slow
def test_processes_on_a_cold_cache_compile_once_between_them(install):
    processes = [install.start(RUN_PROBE) for _ in range(3)]
    assert sorted(map(finish, processes)) == [("-0.333", 0), ("-0.333", 0), ("-0.333", 1)]


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.py", "*.nbi", "*.nbc", "*.done"])
def test_a_damaged_cache_repairs_itself(install, pattern):
    answer = install.run(RUN_PROBE)[0]
    for damage in (Path.unlink, lambda file: file.write_bytes(file.read_bytes()[:40])):
        (file,) = install.cache.rglob(pattern)
        damage(file)
        assert install.run(RUN_PROBE)[0] == answer
    assert install.run(RUN_PROBE) == (answer, 0)


def test_a_cache_folder_that_cannot_be_made_is_replaced(install):
    install.cache.write_text("a file is in the way")
    assert [install.run(RUN_PROBE) for _ in range(2)] == [("-0.333", 1), ("-0.333", 0)]


@pytest.mark.parametrize(("model", "seed"), [("stationary", 1), ("stationary", 5), ("trend", 1484)])
def test_plain_python_gives_the_compiled_fits(monkeypatch, model, seed):
    years, x = sweep.draw(model, seed)
    methods = ["lme", "mle", "gmle.cd", "glme.n.c1", "glme.b.c6"]
    compiled = glme.fit_many([x], methods, years)
    for each in compiler._entries:
        monkeypatch.setattr(each, "allowance", 10**6)
    interpreted = glme.fit_many([x], methods, years)
    assert 0 < min(each.allowance for each in compiler._entries) < 10**6
    pd.testing.assert_frame_equal(interpreted, compiled, rtol=1e-6)


def test_what_plain_python_cannot_do_is_compiled_from_the_same_input(monkeypatch):
    def halve_and_grow(values):
        values /= 2
        return math.exp(values[0])

    monkeypatch.setattr(compiler, "_entries", [])
    probe = compiler.Entry(halve_and_grow, "", is_always_hot=False)
    probe.allowance, probe.compiled = 10, lambda values: f"compiled, with {values[0]}"
    small = np.array([2.0])
    assert (probe(small), small[0]) == (math.e, 1.0)
    assert probe(np.array([1e4])) == "compiled, with 10000.0"
    assert probe(small) == "compiled, with 1.0"


@pytest.mark.slow
def test_the_first_glme_fit_compiles_little_and_gives_the_same(install):
    arguments = ["fit", str(EXAMPLE_STATIONS / "uccle.csv"), "--format", "csv"]
    code = f"from glme.cli import app; app({arguments})"
    first, _ = install.run(code)
    compiled = {file.stem.rpartition(".")[2] for file in install.cache.rglob("*.done")}
    assert compiled == {"_standardise", "solve_stationary", "_restore"}
    usual = subprocess.check_output([sys.executable, "-m", "glme", *arguments], text=True)
    pd.testing.assert_frame_equal(*(pd.read_csv(io.StringIO(text)) for text in (first, usual)))
