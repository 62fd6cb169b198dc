"""Fit one batch in a process of its own, for speed.py.

Prints the elapsed seconds, the CPU seconds, and the peak megabytes added to the input's.
"""

import re
import time
from pathlib import Path

import numpy as np
import typer

import glme


def peak_megabytes() -> float:
    """From Linux's own mark: `getrusage` would start from the parent process's peak."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) * 1024 / 1e6


def main(model: str, n: int, count: int, method: str, cores: int) -> None:
    # A GEV of shape -0.2, built in place so that making it sets no peak of memory.
    samples = np.random.default_rng(0).standard_exponential((count, n))
    samples **= -0.2
    years = np.arange(n) if model == "trend" else None
    if years is not None:
        samples *= 1 + years / n
    glme.fit_many(samples[:2, :50], method, None if years is None else years[:50])

    before, start, cpu_start = peak_megabytes(), time.perf_counter(), time.process_time()
    fits = glme.fit_many(samples, method, years, cores=cores)
    wall, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    print(wall, cpu, peak_megabytes() - before)
    if fits.r100.isna().any():
        raise SystemExit(f"Some fits failed: {fits.status.value_counts().to_dict()}")


if __name__ == "__main__":
    typer.run(main)
