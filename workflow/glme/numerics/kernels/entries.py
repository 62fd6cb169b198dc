"""The stationary L-moment estimators, each over a batch of samples of about unit spread.

Each fills `results[sample, estimator]` for a table of encoded estimators: the parameters `theta`
of `objectives`, then the objective, then the status flags. A `solve_` entry gives every estimator
the LME, and the others start from that. They are apart so that a job compiles only what it uses.

Numba compiles a kernel anew inside each caller, so the calls here are kept shallow.
"""

import math

from glme.numerics import status
from glme.numerics.kernels import encoding, lmoments, stationary
from glme.numerics.kernels.compiler import Floats, as_variable, entry, kernel
from glme.numerics.kernels.encoding import FLAGS, SHAPE
from glme.numerics.kernels.lmoments import THREE_LMOMENTS, Triple, covariance_factor
from glme.numerics.kernels.penalty_terms import Term

NO_ETA = as_variable(0)


@kernel
def finish(result: Floats, flags: int) -> None:
    result[FLAGS] = flags
    if flags & status.NO_ESTIMATE:
        for column in range(len(result) - 1):
            result[column] = math.nan


@kernel
def flags_of_lme(xi: float) -> int:
    if math.isnan(xi):
        return status.NO_SOLUTION
    return status.OK if abs(xi) < 1 else status.EXTREME_SHAPE


@kernel
def _finish_stationary(result: Floats, fit: Triple, objective: float, flags: int) -> None:
    result[0], result[1], result[2], result[3] = fit[0], math.log(fit[1]), fit[2], objective
    # However wild a value is, the L-moments keep the shape above -1.
    if fit[2] <= status.HEAVIEST_SHAPE and not flags & status.NOT_FOR_DESIGN:
        flags |= status.EXTREME_SHAPE
    finish(result, flags)


@kernel
def penalty_and_flags(row: Floats, xi_lme: float, covariance_flags: int) -> tuple[Term, bool, int]:
    """An L-moment fit's penalty, whether its answer is simply the LME, and its flags so far."""
    term, lme_flags = encoding.term_of(row, xi_lme), flags_of_lme(xi_lme)
    if math.isnan(xi_lme) or not encoding.needs_covariance(row):
        return term, True, lme_flags
    if term.lower >= term.upper:
        return term, True, lme_flags | status.EMPTY_SUPPORT
    if covariance_flags == status.SINGULAR_COVARIANCE:
        return term, True, lme_flags | covariance_flags
    if term.lower < xi_lme < term.upper:
        return term, False, covariance_flags
    return term, False, covariance_flags | status.SUPPORT_EXCLUDES_LME


@entry("void(f8[:, ::1], f8[:, :, ::1])")
def solve_stationary(ordered: Floats, results: Floats) -> None:
    """The LME of sorted samples."""
    for k in range(len(ordered)):
        lme = lmoments.lme(*lmoments.sample_lmoments(ordered[k]))
        for m in range(results.shape[1]):
            _finish_stationary(results[k, m], lme, 0.0, flags_of_lme(lme[2]))


@entry("void(f8[:, ::1], f8[:, ::1], f8[:, :, ::1])")
def penalise_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    """The GLMEs of sorted samples."""
    for k in range(len(ordered)):
        moments, xi_lme = lmoments.sample_lmoments(ordered[k]), results[k, 0, SHAPE]
        factor, covariance_flags = covariance_factor(ordered[k], THREE_LMOMENTS, NO_ETA)
        for m in range(len(table)):
            term, is_lme, flags = penalty_and_flags(table[m], xi_lme, covariance_flags)
            if is_lme:
                results[k, m, FLAGS] = int(results[k, m, FLAGS]) | flags
                continue
            xi = table[m, encoding.HELD_SHAPE]
            if math.isnan(xi):
                xi = stationary.best_shape(moments, factor, term, xi_lme)
            mu, sigma, objective, fit_flags = stationary.fit_at(moments, factor, term, xi)
            _finish_stationary(results[k, m], (mu, sigma, xi), objective, flags | fit_flags)


@entry("Tuple((f8[:, ::1], i8))(f8[::1], f8[:, ::1], i8)")
def factor_of_any_moments(ordered: Floats, sums: Floats, eta: int) -> tuple[Floats, int]:
    """`covariance_factor`, for the GLMEs that are not compiled."""
    return covariance_factor(ordered, sums, eta)
