"""`glme grid` is stopped by a real signal, at a chosen step."""

import signal
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

from glme.cli import app

pytestmark = pytest.mark.slow

PROGRAM = """
import os, signal, threading, glme.cli, matplotlib.figure, xarray

signal.signal(signal.SIGINT, signal.default_int_handler)
step = {step}

def then_stop(self, *arguments, **options):
    step(self, *arguments, **options)
    if not getattr(self, "daemon", False):  # as the progress bar's thread is
        {step} = step
        os.kill(os.getpid(), {signal})

{step} = then_stop
glme.cli.main()
"""


def files_in(folder, pattern="*"):
    tops = sorted(folder.glob(pattern))
    paths = [path for top in tops for path in (top, *top.rglob("*"))]
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    ("step", "stop", "output", "has_old"),
    [
        ("threading.Thread.start", signal.SIGINT, "levels.nc", False),
        ("xarray.Dataset.to_netcdf", signal.SIGKILL, "levels.nc", True),
        ("xarray.Dataset.to_zarr", signal.SIGINT, "levels.zarr", True),
        ("xarray.Dataset.to_zarr", signal.SIGKILL, "levels.zarr", False),
        ("matplotlib.figure.Figure.savefig", signal.SIGTERM, "levels.zarr", True),
    ],
)
def test_the_old_files_stay_and_a_rerun_clears_up(tmp_path, step, stop, output, has_old):
    maxima = np.random.default_rng(0).gumbel(30, 5, (20, 2, 3))
    grid = xr.DataArray(maxima, {"year": np.arange(1990, 2010)}, ["year", "y", "x"], "pr")
    grid.to_netcdf(tmp_path / "in.nc")
    calm, stopped = tmp_path / "calm", tmp_path / "stopped"

    def arguments(folder):
        folder.mkdir(exist_ok=True)
        files = [tmp_path / "in.nc", "--output", folder / output, "--map", folder / "map.png"]
        return ["grid", "--cores", "1", *map(str, files)]

    def run(folder, *flags):
        assert CliRunner().invoke(app, [*arguments(folder), *flags]).exit_code == 0

    if has_old:
        run(stopped, "--method", "glme.b.c1")
    old = files_in(stopped)
    command = [sys.executable, "-c", PROGRAM.format(step=step, signal=int(stop))]
    done = subprocess.run([*command, *arguments(stopped)], capture_output=True, timeout=300)
    assert done.returncode == (130 if stop == signal.SIGINT else -stop), done.stderr
    assert files_in(stopped, "*" if stop == signal.SIGINT else "[!.]*") == old

    run(calm)
    run(stopped)
    assert files_in(stopped) == files_in(calm) != old
