"""The compiled estimators, each over a batch of samples of about unit spread.

Each fills `results[sample, estimator]` for a table of encoded estimators: the parameters `theta`
of `objectives`, then the objective, then the status flags. Estimators share a sample's
L-moments, their covariance, and its slopes. The L-moment functions give a likelihood estimator
the LME, from which `maximise_likelihood` then starts.

Numba compiles a kernel anew inside each caller, so the calls here are kept shallow.
"""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.kernels import encoding, lmoments, penalty_terms, search, stationary
from glme.numerics.kernels.compiler import Floats, entry, kernel
from glme.numerics.kernels.encoding import FLAGS, OBJECTIVE
from glme.numerics.kernels.linalg import ascending, assign, predict
from glme.numerics.kernels.lmoments import THREE_LMOMENTS, covariance_factor
from glme.numerics.kernels.newton import minimise, move_to_shape
from glme.numerics.kernels.objectives import Problem, new_problem
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.kernels.regression import subset_fits
from glme.numerics.kernels.slopes import fixed_slopes

# The range in which the L-moment equations of a model with covariates are solved.
WIDEST_SHAPE = 10.0


@kernel
def _store(result: Floats, theta: Floats, objective: float, flags: int) -> None:
    is_estimate = not flags & status.NO_ESTIMATE
    for a in range(len(theta)):
        result[a] = theta[a] if is_estimate else math.nan
    result[OBJECTIVE] = objective if is_estimate else math.nan
    result[FLAGS] = flags


@kernel
def penalty_and_flags(row: Floats, xi_lme: float, covariance_flags: int) -> tuple[Term, bool, int]:
    """An L-moment fit's penalty, whether its answer is simply the LME, and its flags so far."""
    term = encoding.term_of(row, xi_lme)
    lme_flags = status.OK if abs(xi_lme) < 1 else status.EXTREME_SHAPE
    if math.isnan(xi_lme):
        return term, True, status.NO_SOLUTION
    if not encoding.needs_covariance(row):
        return term, True, lme_flags
    if term.lower >= term.upper:
        return term, True, lme_flags | status.EMPTY_SUPPORT
    if covariance_flags == status.SINGULAR_COVARIANCE:
        return term, True, lme_flags | covariance_flags
    if term.lower < xi_lme < term.upper:
        return term, False, covariance_flags
    return term, False, covariance_flags | status.SUPPORT_EXCLUDES_LME


@entry("void(f8[:, ::1], f8[:, ::1], f8[:, :, ::1])")
def match_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    """The LME and the GLMEs of sorted samples."""
    theta = np.empty(3)
    for k in range(len(ordered)):
        moments = lmoments.sample_lmoments(ordered[k])
        mu_lme, sigma_lme, xi_lme = lmoments.lme(*moments)
        factor, covariance_flags = np.empty((0, 0)), status.OK
        for m in range(len(table)):
            row = table[m]
            if encoding.needs_covariance(row) and not len(factor):
                factor, covariance_flags = covariance_factor(ordered[k], THREE_LMOMENTS, 0)
            term, is_lme, flags = penalty_and_flags(row, xi_lme, covariance_flags)
            mu, sigma, xi, objective = mu_lme, sigma_lme, xi_lme, 0.0
            if not is_lme:
                xi = row[encoding.HELD_SHAPE]
                if math.isnan(xi):
                    xi = stationary.best_shape(moments, factor, term, xi_lme)
                mu, sigma, objective, fit_flags = stationary.fit_at(moments, factor, term, xi)
                flags |= fit_flags
            # However wild a value is, the L-moments keep the shape above -1.
            if xi <= status.HEAVIEST_SHAPE and not flags & status.NOT_FOR_DESIGN:
                flags |= status.EXTREME_SHAPE
            theta[0], theta[1], theta[2] = mu, math.log(sigma), xi
            _store(results[k, m], theta, objective, flags)


@entry("Tuple((f8[:, ::1], i8))(f8[::1], f8[:, ::1], i8)")
def factor_of_any_moments(ordered: Floats, sums: Floats, eta: int) -> tuple[Floats, int]:
    """`covariance_factor`, for the GLMEs that are not compiled."""
    return covariance_factor(ordered, sums, eta)


@kernel
def _intercept_problem(
    x: Floats, location: Floats, scale: Floats, line: Floats, growth: Floats
) -> Problem:
    """With the slopes fixed, what is left is a problem in mu0, sigma0 and xi."""
    n = len(x)
    detrended, design = np.empty(n), np.ones((3, n))
    predict(location[1:], line[1:], detrended)
    predict(scale[1:], growth[1:], design[0])
    for i in range(n):
        design[0, i] = math.exp(-design[0, i])
        detrended[i] = (x[i] - detrended[i]) * design[0, i]
    unweighted = np.zeros((3, 3))
    for a in range(3):
        unweighted[a, a] = 1e-2
    return new_problem(detrended, design, 1, unweighted)


@kernel
def _guess_lme(problem: Problem) -> Floats:
    """Two starts for the intercepts and the shape: a stationary LME, and a Gumbel."""
    x, weights = problem.x, problem.design[0]
    residuals, guesses = np.empty(len(x)), np.zeros((2, 3))
    for i in range(len(x)):
        residuals[i] = x[i] / weights[i]
    median = ascending(residuals)[len(x) // 2]
    for i in range(len(x)):
        residuals[i] = x[i] - median * weights[i]
    l1, l2, l3 = lmoments.sample_lmoments(ascending(residuals))
    _, sigma, xi = lmoments.lme(l1, l2, l3)
    guesses[0, 0], guesses[0, 1], guesses[0, 2] = median, math.log(sigma), xi
    guesses[1, 0], guesses[1, 1] = median, math.log(l2)
    return guesses


@entry("void(f8[:, ::1], f8[:, ::1], i8, i8, f8[:, ::1], f8[:, :, ::1])")
def match_with_covariates(
    samples: Floats, design: Floats, locations: int, recipe: int, table: Floats, results: Floats
) -> None:
    """The LME and the GLMEs where the location, the scale or both follow covariates."""
    location, scale = design[:locations], design[locations:-1]
    subsets = subset_fits(location), subset_fits(scale)
    for k in range(len(samples)):
        if not math.isfinite(samples[k, 0]):
            continue
        line, growth, slope_flags = fixed_slopes(samples[k], location, scale, subsets, recipe)
        problem = _intercept_problem(samples[k], location, scale, line, growth)
        theta = np.concatenate((line, growth, np.zeros(1)))

        # The LME gives the transformed data the L-moments of the Gumbel distribution.
        guesses, xi_lme = _guess_lme(problem), math.nan
        for start in range(len(guesses)):
            lme = guesses[start]
            move_to_shape(problem, lme, lme[2])
            if (
                minimise(problem, penalty_terms.no_term(), lme, -WIDEST_SHAPE, WIDEST_SHAPE)[0]
                < 1e-10
            ):
                xi_lme = lme[2]
                break
        factor, covariance_flags = covariance_factor(ascending(problem.y), THREE_LMOMENTS, 0)
        for a in range(3):
            assign(problem.factor[a], factor[a])

        for m in range(len(table)):
            term, is_lme, flags = penalty_and_flags(table[m], xi_lme, covariance_flags)
            best, objective, search_flags = lme, 0.0, status.OK
            if not is_lme:
                best, objective, search_flags = search.optimise(
                    problem, term, guesses[start : start + 1], table[m, encoding.HELD_SHAPE]
                )
            theta[0], theta[locations], theta[-1] = best[0], best[1], best[2]
            _store(results[k, m], theta, objective, slope_flags | flags | search_flags)


@entry("void(f8[:, ::1], f8[:, ::1], i8, f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1])")
def maximise_likelihood(
    samples: Floats, design: Floats, locations: int, starts: Floats, table: Floats, results: Floats
) -> None:
    """The MLE and the penalised MLEs, from each sample's `starts`, of which the LME is first."""
    for k in range(len(samples)):
        problem = new_problem(samples[k], design, locations, np.empty((0, 0)))
        for m in range(len(table)):
            if not table[m, encoding.BY_LIKELIHOOD] or not math.isfinite(
                samples[k, 0] + starts[k, 0, 0]
            ):
                continue
            term, flags = encoding.term_of(table[m], starts[k, 0, -1]), status.OK
            if term.lower >= term.upper:
                term, flags = penalty_terms.no_term(), status.EMPTY_SUPPORT
            best, objective, search_flags = search.optimise(
                problem, term, starts[k], table[m, encoding.HELD_SHAPE]
            )
            _store(results[k, m], best, objective, flags | search_flags)
