"""The entries that search for a global optimum: the likelihood, and the GLMEs at fixed slopes.

They fill `results` as those of `entries` do, and take most of the compiler's time.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import encoding, global_search, penalty_terms
from glme.numerics.kernels.compiler import Floats, as_variable, entry
from glme.numerics.kernels.entries import NO_ETA, finish, penalty_and_flags
from glme.numerics.kernels.lmoments import THREE_LMOMENTS, covariance_factor
from glme.numerics.kernels.objectives import new_problem

ONE_LOCATION = as_variable(1)


@entry("void(f8[:, ::1], f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1])")
def penalise_intercepts(
    samples: Floats,
    designs: Floats,
    ordered: Floats,
    starts: Floats,
    table: Floats,
    results: Floats,
) -> None:
    """The GLMEs of detrended samples. The first start is the LME, with residuals `ordered`."""
    for k in range(len(samples)):
        factor, covariance_flags = covariance_factor(ordered[k], THREE_LMOMENTS, NO_ETA)
        problem = new_problem(samples[k], designs[k], ONE_LOCATION, factor)
        for m in range(len(table)):
            term, is_lme, flags = penalty_and_flags(table[m], starts[k, 0, 2], covariance_flags)
            if not is_lme:
                held = table[m, encoding.HELD_SHAPE]
                flags |= global_search.optimise(problem, term, starts[k], held, results[k, m])
            finish(results[k, m], flags)


@entry("void(f8[:, ::1], f8[:, ::1], i8, f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1])")
def maximise_likelihood(
    samples: Floats, design: Floats, locations: int, starts: Floats, table: Floats, results: Floats
) -> None:
    """The MLE and the penalised MLEs, from each sample's `starts`, of which the LME is first."""
    for k in range(len(samples)):
        if not math.isfinite(samples[k, 0] + starts[k, 0, 0]):
            continue
        problem = new_problem(samples[k], design, locations, np.empty((0, 0)))
        lowest, ties = math.inf, 0
        for value in samples[k]:
            lowest, ties = (value, 1) if value < lowest else (lowest, ties + (value == lowest))
        for m in range(len(table)):
            if not table[m, encoding.BY_LIKELIHOOD]:
                continue
            term, flags = encoding.term_of(table[m], starts[k, 0, -1]), status.OK
            if term.lower >= term.upper:
                term, flags = penalty_terms.no_term(), status.EMPTY_SUPPORT
            held = table[m, encoding.HELD_SHAPE]
            # With so many ties at the minimum, the likelihood grows as the scale shrinks onto them.
            if math.isnan(held) and ties * -term.lower > len(samples[k]) - ties:
                flags |= global_search.NO_MAXIMUM
            else:
                flags |= global_search.optimise(problem, term, starts[k], held, results[k, m])
            finish(results[k, m], flags)
