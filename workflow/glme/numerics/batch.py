"""The way into the compiled estimators. A single fit is a batch of one."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from glme.numerics import estimators, status
from glme.numerics.compiler import Floats, entry, kernel
from glme.numerics.design import Design
from glme.numerics.estimators import FLAGS
from glme.numerics.regression import subset_fits

# Samples go to the kernels this many values at a time, which bounds the working memory.
CHUNK_VALUES = 50_000


@kernel
def _standardise(x: Floats, out: Floats) -> tuple[float, float, int]:
    """Fill `out` with `(x - centre) / spread`. Returns these two, and the sample's flags."""
    mean = spread = 0.0
    for value in x:
        mean += (value - x[0]) / len(x)
    centre = x[0] + mean
    for value in x:
        spread += abs(value - centre) / len(x)
    for i in range(len(x)):
        out[i] = (x[i] - centre) / spread
    if not math.isfinite(spread):
        return centre, spread, status.NOT_FINITE
    return centre, spread, status.OK if spread > 0 else status.CONSTANT


@kernel
def _restore(results: Floats, locations: int, centre: float, spread: float, flags: int) -> None:
    """Put one sample's results back into its own unit, or mark them all as missing."""
    for m in range(len(results)):
        if flags:
            for column in range(results.shape[1]):
                results[m, column] = math.nan
            results[m, FLAGS] = flags
        for a in range(locations):
            results[m, a] *= spread
        results[m, 0] += centre
        results[m, locations] += math.log(spread)


@entry("void(f8[:, ::1], f8[:, ::1], f8[:, :, ::1])")
def _fit_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    x = np.empty(ordered.shape[1])
    for k in range(len(ordered)):
        centre, spread, flags = _standardise(ordered[k], x)
        if not flags:
            estimators.fit_stationary(x, table, results[k])
        _restore(results[k], 1, centre, spread, flags)


@entry("void(f8[:, ::1], f8[:, ::1], i8, i8, f8[:, ::1], f8[:, :, ::1])")
def _fit_with_covariates(
    samples: Floats, design: Floats, locations: int, recipe: int, table: Floats, results: Floats
) -> None:
    x = np.empty(samples.shape[1])
    subsets = subset_fits(design[:locations]), subset_fits(design[locations:-1])
    for k in range(len(samples)):
        centre, spread, flags = _standardise(samples[k], x)
        if not flags:
            estimators.fit_with_covariates(
                x, design, locations, subsets[0], subsets[1], recipe, table, results[k]
            )
        _restore(results[k], locations, centre, spread, flags)


def _fit_chunk(samples: Floats, design: Design, table: Floats, results: Floats) -> None:
    if design.is_stationary:
        ordered = np.array(samples, dtype=float, order="C")
        ordered.sort()
        _fit_stationary(ordered, table, results)
    else:
        arranged = np.ascontiguousarray(samples[:, design.order], dtype=float)
        _fit_with_covariates(
            arranged, design.standardised, design.locations, design.recipe, table, results
        )


def available_cores() -> int:
    """The cores that this process may use. Snakemake and Slurm say so in OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowances = [os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")]
    return max(1, min([cores or 1, *(int(text) for text in allowances if text.isdecimal())]))


def fit_batch(samples: Floats, design: Design, table: Floats, cores: int | None = 1) -> Floats:
    """Results by sample and estimator: `theta` on the standardised design, objective, flags.

    Each sample is fitted alone, so neither the chunks nor the cores change any result.
    """
    count, n = samples.shape
    results = np.empty((count, len(table), len(design.names) + 2))
    if count == 1:
        _fit_chunk(samples, design, table, results)
        return results

    cores = cores or available_cores()
    size = max(1, min(CHUNK_VALUES // n, math.ceil(count / cores)))

    def fit_from(start: int) -> None:
        _fit_chunk(samples[start : start + size], design, table, results[start : start + size])

    pool = ThreadPoolExecutor(cores)
    try:
        list((pool.map if cores > 1 else map)(fit_from, range(0, count, size)))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole batch
    return results
