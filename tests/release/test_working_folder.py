"""A working folder that a release built, with its config and settings, builds again."""

import io
import shutil
import subprocess
import sys
import tarfile

import pandas as pd
import programs
import pytest
from test_programs import RELEASED, losses

from glme.pipeline.paths import PROJECT

RELEASE = "c2c4f4a"


@pytest.fixture(scope="module")
def release(tmp_path_factory, require):
    """The released files, from the project's history."""
    require(shutil.which("git"), "git")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=PROJECT, capture_output=True)
    require(archive.returncode == 0, "a clone with the project's history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.mark.slow
def test_a_released_folder_builds_again_and_its_tables_stay(release, quick_build, shared, tmp_path):
    # The whole released config, and so every key of it.
    shutil.copytree(release / "config", tmp_path / "config")
    glme = [sys.executable, "-m", "glme"]
    before = quick_build(glme, tmp_path, PYTHONPATH=str(release / "workflow"))
    assert str(release) in (tmp_path / "logs/snakemake.log").read_text()
    own = {file: file.read_bytes() for file in (tmp_path / "data").rglob("*.*")}

    after = quick_build(glme, tmp_path, "--strict")

    assert {file: file.read_bytes() for file in own} == own
    assert losses(RELEASED["results"], programs.results(tmp_path)) == []
    of_the_paper = [name for name in before if name.startswith(("tables/", "figures/", "fits/"))]
    assert len(of_the_paper) > 30
    for name in of_the_paper:
        if name.endswith(".tex"):
            assert after[name] == before[name], name
        else:  # The searches take other steps, and so end at other last digits.
            then, now = (pd.read_csv(io.BytesIO(files[name])) for files in (before, after))
            if "log_likelihood" in then:  # A profile may rise, where a kink hid the best fit.
                gain = now.pop("log_likelihood") - then.pop("log_likelihood")
                assert gain.between(-1e-6, 0.01).all(), name
            pd.testing.assert_frame_equal(now, then, obj=name, rtol=1e-5, atol=2e-4)
    for name in [name for name in before if name.endswith(("/fits.csv", "/cells.csv"))]:
        then, now = (pd.read_csv(io.BytesIO(files[name])) for files in (before, after))
        if "method" in then:
            then, now = then.set_index("method"), now.set_index("method").loc[then.method]
        then = then.drop(columns="leads", errors="ignore")
        pd.testing.assert_frame_equal(now[list(then)].where(then.notna()), then, obj=name)
