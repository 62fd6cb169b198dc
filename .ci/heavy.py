"""Run the slow tests and the oldest libraries, less the heavy groups that have nothing new to test.

passed.json holds, for each group, the checksum of its inputs when it last passed. Every file of
the project is an input, unless this script names it as none. So a new file always counts.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RECORD = ROOT / ".ci/passed.json"

# In git's patterns, where * also matches a slash. A group's own tests are always its inputs.
PROSE = ("README.md", "docs/*.md")
NO_INPUTS = (*PROSE, ".ci/passed.json", "benchmarks", "tests/test_*", "tests/*/test_*")
# The groups that test how jobs are run do not depend on what the jobs compute. That two builds
# compute the same is tested on every run. The kernels count, for their threads and their cache.
COMPUTING = tuple(
    f"workflow/glme/{folder}" for folder in ("analysis", "evidence", "grids", "numerics", "records")
)
KERNELS = "workflow/glme/numerics/kernels"


class Group(NamedTuple):
    tests: tuple[str, ...]
    ignores: tuple[str, ...] = ()
    also_reads: tuple[str, ...] = ()


OLDEST = "oldest libraries"
GROUPS = {
    "Slurm": Group(("tests/pipeline/test_slurm.py",), COMPUTING),
    "installs": Group(("tests/pipeline/test_install.py::test_an_installed_copy",), COMPUTING),
    "miniature builds": Group(("tests/pipeline/test_build.py",), COMPUTING),
    "released folders": Group(("tests/release/test_working_folder.py::test_a_released_folder",)),
    OLDEST: Group(
        ("tests/release", "tests/cli", "tests/records/test_workbooks.py"), also_reads=PROSE
    ),
}


def files(*patterns: str) -> set[str]:
    """Those that match, committed or not, less what git ignores."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", *patterns]
    names = os.fsdecode(subprocess.check_output(command, cwd=ROOT)).split("\0")
    return {name for name in names if (ROOT / name).is_file()}


def checksum(group: Group) -> str:
    own = [*(test.partition("::")[0] for test in group.tests), *group.also_reads]
    inputs = (files() - files(*NO_INPUTS, *group.ignores)) | files(KERNELS, *own)
    digest = hashlib.sha256()
    for name in sorted(inputs):
        digest.update(os.fsencode(name) + hashlib.sha256((ROOT / name).read_bytes()).digest())
    return digest.hexdigest()


def checksums() -> dict[str, str]:
    return {name: checksum(group) for name, group in GROUPS.items()}


def make(target: str, *arguments: str) -> None:
    # A test that skipped would count as passed.
    environment = os.environ | {"GLME_REQUIRE_SHARED": "1", "GLME_REQUIRE_TOOLS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = ["make", target, " ".join(["ARGS=-ra --durations=25", *arguments])]
    if code := subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode:
        sys.exit(code)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renew", action="store_true", help="if all passes, write passed.json")
    renew, scope = parser.parse_args().renew, os.environ.get("GLME_CI", "")
    if scope not in ("", "all"):
        parser.error(f"GLME_CI is {scope!r}. Set it to 'all', or leave it unset.")

    now, passed = checksums(), json.loads(RECORD.read_text())
    left_out = [name for name in GROUPS if passed.get(name) == now[name] and scope != "all"]
    for name in GROUPS:
        if name in left_out:
            print(f"LEFT OUT: {name}. It has passed with these inputs. GLME_CI=all runs it.")
        else:
            why = "GLME_CI=all" if scope else "It has not passed with these inputs"
            print(f"To run: {name}. {why}.")
    sys.stdout.flush()

    unneeded = [test for name in left_out if name != OLDEST for test in GROUPS[name].tests]
    make("test-slow", *(f"--deselect={test}" for test in unneeded))
    if OLDEST not in left_out:
        make("test-lowest", *GROUPS[OLDEST].tests)

    if renew:
        if checksums() != now:
            sys.exit(f"Files changed while the tests ran, so {RECORD.name} is not renewed.")
        RECORD.write_text(json.dumps(now, indent=2) + "\n")
        print(f"Renewed {RECORD.relative_to(ROOT)}. Commit it.")


if __name__ == "__main__":
    main()
