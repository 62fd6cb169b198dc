"""Time `glme.fit_grid` beside xclim, and measure the memory of files that are larger than a cap.

`make bench ARGS=grids` runs this. It needs 2 GB of disk, and Linux for the cap.
"""

import logging
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from markdown_table import print_table
from timing import cpu_seconds, duration, figure, outcome

import glme

ROUNDS = 3
CAP = 1_000_000_000  # bytes of data that a process may hold
# Not `getrusage`, whose peak a new process inherits.
_REPORTING_ITS_PEAK = """
import atexit, re, sys, glme.cli
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak(), file=sys.stderr))
glme.cli.main()
"""


def maxima(cells: int, years: int = 50) -> xr.DataArray:
    gumbels = np.random.default_rng(0).gumbel(size=(years, cells // 10, 10))
    time = xr.date_range("1971", periods=years, freq="YS")
    values = 50 + 15 * np.expm1(0.1 * gumbels) / 0.1
    return xr.DataArray(values, {"time": time}, ["time", "y", "x"], attrs={"units": "mm"})


def beside_xclim() -> None:
    """The fit and the 100-year level of each cell, on one core."""
    from lmoments3.distr import gev
    from xclim.indices import stats

    def xclim(grid: xr.DataArray, method: str) -> xr.DataArray:
        fitted = stats.fit(grid, gev if method == "PWM" else "genextreme", method)
        return stats.parametric_quantile(fitted, 0.99, gev if method == "PWM" else None).squeeze()

    rows = []
    for method, theirs, many, few, least in (
        ("lme", "PWM", 200_000, 5000, 50),
        ("mle", "ML", 40_000, 50, 1000),
    ):
        large, small = maxima(many), maxima(few)
        table = np.ascontiguousarray(large.to_numpy().reshape(50, -1).T)
        work = [
            (partial(glme.fit_grid, large, method, periods=[100], cores=1), many),
            (partial(glme.fit_many, table, method, periods=[100], cores=1), many),
            (partial(xclim, small, theirs), few),
        ]
        with warnings.catch_warnings(action="ignore"):  # SciPy's fit overflows on its way
            rounds = [[cpu_seconds(each) / cells for each, cells in work] for _ in range(ROUNDS)]
            difference = abs(xclim(small, theirs) / glme.fit_grid(small, method).r100 - 1)
        ours, plain, other = np.min(rounds, axis=0)
        rows.append(
            [
                f"`{method}`",
                *map(duration, (ours, other)),
                f"{figure(other / ours)} ({outcome(other / ours >= least)}: {least:,})",
                f"{figure(ours / plain)} ({outcome(ours / plain <= 3)}: 3)",
                f"{float(difference.max()):.0e}",
            ]
        )
    header = ["Method", "`fit_grid`, a cell", "xclim", "xclim over `fit_grid`"]
    print_table([*header, "`fit_grid` over `fit_many`", "Levels differ by at most"], rows)


def write_grid(path: Path, side: int, steps: int, frequency: str) -> None:
    import dask.array

    shape, chunks = (steps, side, side), (max(1_000_000 // side**2, 1), -1, -1)
    values = dask.array.random.default_rng(0).gumbel(50, 15, shape, chunks=chunks)
    time = xr.date_range("1971", periods=steps, freq=frequency, calendar="noleap", use_cftime=True)
    xr.DataArray(values, {"time": time}, ["time", "y", "x"], "rain").to_netcdf(path)


def under_a_cap() -> None:
    """`glme grid` on two cores, in a process that may not hold more than the cap."""
    rows = []
    for name, side, steps, frequency in (
        ("250,000 cells of 50 annual maxima", 500, 50, "YS"),
        ("1,000,000 cells of 50 annual maxima", 1000, 50, "YS"),
        ("22,500 cells of 30 years of days", 150, 30 * 365, "D"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            write_grid(source := Path(folder, "rain.nc"), side, steps, frequency)
            arguments = [source, "--output", Path(folder, "levels.nc"), "--period=100", "--cores=2"]
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", _REPORTING_ITS_PEAK, "grid", *arguments],
                preexec_fn=partial(resource.setrlimit, resource.RLIMIT_DATA, (CAP, CAP)),
                capture_output=True,
                text=True,
            )
            elapsed, size = time.perf_counter() - start, source.stat().st_size
        peak = 1024 * int(done.stderr.split()[-1])
        sizes = (f"{each / 1e6:,.0f} MB" for each in (size, peak))
        rows.append([name, *sizes, duration(elapsed), outcome(done.returncode == 0)])
    print_table(["File", "Size", "Peak memory", "Elapsed", f"Under {CAP / 1e9:g} GB"], rows)


def on_a_cluster() -> None:
    """Two workers of one thread each. More than a core for a worker would be oversubscription."""
    from distributed import Client, LocalCluster

    logging.disable(logging.INFO)  # which xclim turns on
    local = {"host": "127.0.0.1", "n_workers": 2, "threads_per_worker": 1, "memory_limit": CAP}
    pages = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with tempfile.TemporaryDirectory() as folder:
        write_grid(source := Path(folder, "rain.nc"), 1000, 50, "YS")
        with xr.open_dataarray(source, chunks={"time": -1, "y": 25}) as rain:
            lazy = glme.fit_grid(rain, "mle", periods=[100])
            with LocalCluster(**local, **pages) as cluster, Client(cluster) as client:
                before, start = client.run(time.process_time), time.perf_counter()
                levels = lazy.compute()
                after, elapsed = client.run(time.process_time), time.perf_counter() - start
            is_same = levels.identical(lazy.compute(scheduler="threads"))
    cores = max(after[worker] - before[worker] for worker in after) / elapsed
    row = ["1,000,000 cells by `mle`", duration(elapsed), f"{cores:.2f}", outcome(is_same)]
    print_table(["On two workers", "Elapsed", "Cores a worker, at most", "Same digits"], [row])


def grids() -> None:
    beside_xclim()
    under_a_cap()
    on_a_cluster()
