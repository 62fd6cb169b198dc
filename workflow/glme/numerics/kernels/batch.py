"""The way into the compiled estimators. A single fit is a batch of one."""

import math
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import encoding, newton_entries
from glme.numerics.kernels.compiler import Floats, entry
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE, SHAPE
from glme.numerics.kernels.matching import match_stationary, match_with_slopes
from glme.numerics.kernels.slopes import LIKELIHOOD, PUBLISHED
from glme.numerics.kernels.starts import likelihood_starts
from glme.numerics.structure import Structure

# Samples go to the kernels this many values at a time, which bounds the working memory.
CHUNK_VALUES = 50_000
DETRENDING_STEPS = 12


@entry("void(f8[:, ::1], f8[:, ::1])")
def _standardise(samples: Floats, units: Floats) -> None:
    """Centre and scale each sample in place, and note its centre and spread in `units`."""
    n = samples.shape[1]
    for k in range(len(samples)):
        x, mean, spread = samples[k], 0.0, 0.0
        for i in range(n):
            mean += (x[i] - x[0]) / n
        centre = x[0] + mean
        for i in range(n):
            spread += abs(x[i] - centre) / n
        for i in range(n):
            x[i] = (x[i] - centre) / spread
        units[k, 0], units[k, 1] = centre, spread


@entry("void(f8[:, :, ::1], f8[:, ::1], i8)")
def _restore(results: Floats, units: Floats, locations: int) -> None:
    """Put results back into their samples' units, and say why a sample could not have any."""
    for k in range(len(results)):
        centre, spread = units[k, 0], units[k, 1]
        for m in range(results.shape[1]):
            for a in range(locations):
                results[k, m, a] *= spread
            results[k, m, 0] += centre
            results[k, m, locations] += math.log(spread)
            if not 0 < spread < math.inf:
                for column in range(results.shape[2]):
                    results[k, m, column] = math.nan
                results[k, m, FLAGS] = status.CONSTANT if spread == 0 else status.NOT_FINITE


def _match_detrended(x: Floats, structure: Structure, table: Floats, results: Floats) -> None:
    """With the slopes of `gmle.cd`, the stationary LME and GLMEs of the detrended data."""
    guides = np.zeros((len(x), 1, results.shape[2]))
    _fit_standardised(x, structure, PUBLISHED, encoding.GMLE_CD, guides)
    rows, split = structure.standardised, structure.locations
    terms = guides[:, 0, :SHAPE, None] * rows[:-1]
    residuals, sigma = x - terms[:, :split].sum(axis=1), np.exp(terms[:, split:].sum(axis=1))
    # The move of the location's intercept that moves the detrended data by 1, on average.
    lever = 1 / np.mean(1 / sigma, axis=1, keepdims=True)
    # The detrended data depend on that intercept, so it is moved until their LME's location is 0.
    shift = np.zeros_like(lever)
    for estimators in [*[encoding.LME] * DETRENDING_STEPS, table]:
        fits = np.empty((len(x), len(estimators), 5))
        match_stationary(np.sort((residuals - shift) / sigma), estimators, fits)
        shift = shift + lever * fits[:, :, 0]

    results[:, :, :SHAPE], results[:, :, SHAPE:] = guides[:, :, :SHAPE], fits[:, :, SHAPE:]
    results[:, :, 0] += shift
    results[:, :, split] += fits[:, :, 1]
    results[:, :, FLAGS] = fits[:, :, FLAGS].astype(int) | guides[:, :, FLAGS].astype(int)
    results[np.isnan(shift), :FLAGS] = math.nan


def _fit_standardised(
    x: Floats, structure: Structure, recipe: int, table: Floats, results: Floats
) -> None:
    if structure.is_stationary:
        match_stationary(x, table, results)
    else:
        with np.errstate(all="ignore"):
            if recipe == LIKELIHOOD:
                _match_detrended(x, structure, table, results)
            else:
                match_with_slopes(x, structure, recipe, table, results)
    by_likelihood = table[:, encoding.BY_LIKELIHOOD].nonzero()[0]
    if len(by_likelihood):
        rows = np.ones((3, x.shape[1])) if structure.is_stationary else structure.standardised
        starts = likelihood_starts(x, structure, results[:, by_likelihood[0], :OBJECTIVE])
        newton_entries.maximise_likelihood(x, rows, structure.locations, starts, table, results)


def _fit_chunk(samples: Floats, structure: Structure, table: Floats, results: Floats) -> None:
    if structure.is_stationary:
        x = np.array(samples, dtype=float, order="C")
        x.sort()
    else:
        x = np.ascontiguousarray(samples[:, structure.order], dtype=float)
    units = np.empty((len(samples), 2))
    _standardise(x, units)
    _fit_standardised(x, structure, structure.recipe, table, results)
    _restore(results, units, structure.locations)


def available_cores() -> int:
    """The cores that this process may use. Snakemake and Slurm say so in OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowances = [os.environ.get(name, "") for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")]
    return max(1, min([cores or 1, *(int(text) for text in allowances if text.isdecimal())]))


def fit_batch(
    samples: Floats, structure: Structure, table: Floats, cores: int | None = 1
) -> Floats:
    """Results by sample and estimator: `theta` on the standardised design, objective, flags.

    Each sample is fitted alone, so neither the chunks nor the cores change any result.
    """
    count, n = samples.shape
    results = np.zeros((count, len(table), structure.size + 3))
    if count == 1:
        _fit_chunk(samples, structure, table, results)
        return results

    cores = cores or available_cores()
    size = max(1, min(CHUNK_VALUES // n, math.ceil(count / cores)))

    def fit_from(start: int) -> None:
        _fit_chunk(samples[start : start + size], structure, table, results[start : start + size])

    pool = ThreadPoolExecutor(cores)
    try:
        list((pool.map if cores > 1 else map)(fit_from, range(0, count, size)))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole batch
    return results
