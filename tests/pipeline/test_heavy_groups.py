"""Which heavy tests CI leaves out, in a made-up repository whose `make` only takes notes."""

import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest

from glme.pipeline.paths import PROJECT
from glme.render.files import write_text

SCRIPT = PROJECT / ".ci/heavy.py"
GROUPS = runpy.run_path(str(SCRIPT))["GROUPS"]
OF_THE_NUMBERS = GROUPS.keys() - {"Slurm", "installs", "miniature builds"}
MAKE = """#!/bin/sh
echo "make $* required=$GLME_REQUIRE_SHARED$GLME_REQUIRE_TOOLS"
[ -z "$EDITED" ] || echo more >> "$EDITED"
[ "$1" != "$FAILING" ]
"""


@pytest.fixture
def check(tmp_path, require):
    require(shutil.which("git"), "git")
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    files = {".ci/heavy.py": SCRIPT.read_text(), ".ci/passed.json": "{}", "bin/make": MAKE}
    for name, text in (files | {"Snakefile": ""}).items():
        write_text(text, tmp_path / name)
    (tmp_path / "bin/make").chmod(0o755)
    path = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"

    def run(*arguments, expect=0, **variables):
        command = [sys.executable, tmp_path / ".ci/heavy.py", *arguments]
        environment = {"PATH": path} | variables
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == expect, done.stderr
        return done.stdout

    return run


def groups_run(output):
    """By what `make` was asked, which must be what the output says."""
    left_out = {name for name, group in GROUPS.items() if f"--deselect={group.tests[0]} " in output}
    if "make test-lowest" not in output:
        left_out.add("oldest libraries")
    assert set(re.findall(r"LEFT OUT: (.*?)\.", output)) == left_out
    assert re.search("^make test-slow .* required=11$", output, re.MULTILINE)
    return GROUPS.keys() - left_out


def test_a_group_is_left_out_only_after_a_renewal_and_never_when_all_are_asked_for(check):
    assert groups_run(check()) == groups_run(check("--renew")) == GROUPS.keys()
    assert groups_run(check()) == set()
    assert groups_run(check(GLME_CI="all")) == GROUPS.keys()
    assert check(GLME_CI="ALL", expect=2) == ""


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("docs/stations.md", {"oldest libraries"}),
        ("tests/numerics/test_peaks.py", set()),
        ("tests/pipeline/test_slurm.py", {"Slurm"}),
        ("tests/cli/test_new.py", {"oldest libraries"}),
        ("workflow/glme/numerics/fitting.py", OF_THE_NUMBERS),
        ("workflow/glme/numerics/kernels/cache.py", GROUPS.keys()),
        ("tests/conftest.py", GROUPS.keys()),
        ("a new folder/ฝน.txt", GROUPS.keys()),
    ],
)
def test_an_edit_runs_the_groups_that_depend_on_it(check, tmp_path, file, expected):
    write_text("before", tmp_path / file)
    check("--renew")
    write_text("after", tmp_path / file)
    assert groups_run(check()) == expected


def test_a_renamed_file_is_a_change(check, tmp_path):
    check("--renew")
    (tmp_path / "Snakefile").rename(tmp_path / "Snakefile2")
    assert groups_run(check()) == GROUPS.keys()


@pytest.mark.parametrize(
    "mishap", [{"FAILING": "test-slow"}, {"FAILING": "test-lowest"}, {"EDITED": "Snakefile"}]
)
def test_a_failure_or_an_edit_during_the_run_renews_nothing(check, tmp_path, mishap):
    check("--renew", expect=1, **mishap)
    assert (tmp_path / ".ci/passed.json").read_text() == "{}"


def test_each_group_names_tests_that_exist():
    for test in (test for group in GROUPS.values() for test in group.tests):
        path, _, name = test.partition("::")
        assert (PROJECT / path).exists()
        assert not name or f"def {name}" in (PROJECT / path).read_text("utf-8")
