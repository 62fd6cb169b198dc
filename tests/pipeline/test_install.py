"""The package as users install it: in a new environment, away from the checkout.

The environment borrows this one's dependencies, so that the tests need no network.
"""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from glme.pipeline.paths import PROJECT

VERSION = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["version"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory, require):
    """A git repository of the checkout as it is now, less what git ignores."""
    require(shutil.which("git") and (PROJECT / ".git").exists(), "git and a clone")
    root = tmp_path_factory.mktemp("source") / "glme's source"
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=PROJECT)
    for name in names.split("\0"):
        if (PROJECT / name).is_file():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, root / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "--all"], ["commit", "--no-gpg-sign", "--message", "All"]):
        run(*git, *step, cwd=root)
    return root


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=repository)
    (built,) = folder.iterdir()
    return built


def install(what, folder):
    """Install into a new environment, and return its site-packages."""
    venv.create(folder)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    # A path in a .pth file is searched, but its own .pth files, which name the checkout, are not.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "bin/python", "-m", "pip", "install", "--ignore-installed"]
    run(*pip, "--no-deps", "--no-index", "--no-build-isolation", what)
    return packages


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.mark.slow
def test_the_wheel_holds_the_workflow_and_nothing_outside_the_package(wheel, repository):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    assert {name.split("/")[0] for name in names} == {"glme", f"glme-{VERSION}.dist-info"}
    assert "glme/py.typed" in names
    shipped = ["Snakefile", "config", "data", "manuscript", "notebooks", "profiles", "workflow"]
    for name in run("git", "ls-files", *shipped, cwd=repository).splitlines():
        in_package = name.startswith("workflow/glme/")
        assert (name.removeprefix("workflow/") if in_package else f"glme/_project/{name}") in names


@pytest.mark.slow
def test_a_git_url_installs_the_same_files_as_the_wheel(wheel, repository, tmp_path):
    packages = install(f"git+{repository.as_uri()}", tmp_path / "tools")
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            assert name.endswith("RECORD") or (packages / name).read_bytes() == archive.read(name)
    assert run(tmp_path / "tools/bin/glme", "--version", cwd=tmp_path) == f"glme {VERSION}\n"


@pytest.mark.slow
def test_an_installed_copy_builds_the_same_and_is_never_written_to(
    wheel, quick_build, local_results, tmp_path, monkeypatch
):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    environment = tmp_path / "someone's tools"
    packages = install(wheel, environment)
    before = snapshot(packages)
    glme = environment / "bin/glme"
    workdir = tmp_path / "someone's work"

    # One core, where the local build has all: the results may not depend on that either.
    assert quick_build([glme], workdir, "--cores", "1") == local_results

    assert str(packages / "glme/_project") in (workdir / "logs/snakemake.log").read_text()
    assert (workdir / "results/index.html").exists()
    assert (workdir / "results/stations/port_pirie/report.html").exists()
    fits = run(glme, "fit", "data/stations/port_pirie.csv", "--format", "csv", cwd=workdir)
    assert fits.startswith("method,mu")
    assert snapshot(packages) == before


def test_the_command_and_the_citation_give_the_packages_version():
    assert run(sys.executable, "-m", "glme", "--version") == f"glme {VERSION}\n"
    assert yaml.safe_load((PROJECT / "CITATION.cff").read_text())["version"] == VERSION


def test_the_command_starts_without_the_heavy_libraries():
    loaded = run(sys.executable, "-c", "import sys, glme.cli; print(*sys.modules)").split()
    assert not {"snakemake", "matplotlib", "numba"} & set(loaded)


def test_the_pins_cover_the_dependencies_and_name_no_index():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = project["dependencies"] + extras["grid"] + extras["slurm"]
    wanted += [need for need in extras["test"] if need != "glme[grid]"]
    for name, needs in [
        ("requirements", wanted),
        ("requirements-dev", extras["dev"] + extras["bench"]),
    ]:
        lines = (PROJECT / f"envs/{name}.txt").read_text().splitlines()
        pins = {pin.name: pin for pin in map(Requirement, lines)}
        for need in map(Requirement, needs):
            (pinned,) = pins[canonicalize_name(need.name)].specifier
            assert pinned.operator == "=="
            assert pinned.version in need.specifier, "run `make pins`"
