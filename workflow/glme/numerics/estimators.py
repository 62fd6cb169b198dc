"""Every estimator, for one sample of about unit spread.

Each function fills a row of `results` for each row of the table of encoded estimators: the
parameters `theta` of `objectives`, then the objective, then the status flags. The estimators
share the sample's L-moments, their covariance, and the slopes.
"""

import math

import numpy as np

from glme.numerics import lmoments, methods, penalties, search, stationary, status
from glme.numerics.compiler import Floats, kernel
from glme.numerics.linalg import ascending, assign, predict
from glme.numerics.newton import minimise, move_to_shape
from glme.numerics.objectives import Problem, pose
from glme.numerics.penalties import Term
from glme.numerics.slopes import Subsets, fixed_slopes

SHAPE, OBJECTIVE, FLAGS = -3, -2, -1
# The range in which the L-moment equations of a model with covariates are solved.
WIDEST_SHAPE = 10.0
# A scale this far below the data's spread has collapsed onto tied values.
COLLAPSED_LOG_SCALE = -23.0


@kernel
def _store(result: Floats, theta: Floats, objective: float, flags: int) -> None:
    is_estimate = not flags & status.NO_ESTIMATE
    for a in range(len(theta)):
        result[a] = theta[a] if is_estimate else math.nan
    result[OBJECTIVE] = objective if is_estimate else math.nan
    result[FLAGS] = flags


@kernel
def _plan_glme(row: Floats, xi_lme: float, covariance_flags: int) -> tuple[Term, bool, int]:
    """The penalty, whether the answer is simply the LME, and the flags so far."""
    term = methods.term_of(row, xi_lme)
    lme_flags = status.OK if abs(xi_lme) < 1 else status.EXTREME_SHAPE
    if not methods.needs_covariance(row):
        return term, True, lme_flags
    if term.lower >= term.upper:
        return term, True, lme_flags | status.EMPTY_SUPPORT
    if covariance_flags == status.SINGULAR_COVARIANCE:
        return term, True, lme_flags | covariance_flags
    if term.lower < xi_lme < term.upper:
        return term, False, covariance_flags
    return term, False, covariance_flags | status.SUPPORT_EXCLUDES_LME


@kernel
def _maximise_likelihood(
    problem: Problem, starts: Floats, row: Floats, xi_lme: float, result: Floats
) -> None:
    term = methods.term_of(row, xi_lme)
    flags = status.OK
    if term.lower >= term.upper:
        term, flags = penalties.no_term(), status.EMPTY_SUPPORT
    held = row[methods.HELD_SHAPE]
    is_held = not math.isnan(held)
    best, best_value, is_settled = starts[0].copy(), math.inf, False
    for k in range(len(starts)):
        theta = starts[k].copy()
        # Start well inside the limits, where a beta penalty is not yet steep.
        margin = (term.upper - term.lower) / 10
        xi = held if is_held else min(max(theta[-1], term.lower + margin), term.upper - margin)
        value, settled = search.descend(problem, term, theta, xi, is_held)
        if value < best_value - 1e-10:
            best, best_value, is_settled = theta, value, settled
    is_plain = len(problem.x) >= 15 * len(best) and abs(best[-1]) < 0.5 and is_settled
    if not (is_held or (is_plain and term.family != penalties.NORMAL)):
        best_value, is_settled = search.explore(problem, term, best, best_value, is_settled)
    flags |= search.verdict(term, best[-1], is_settled)
    if best[problem.locations] < COLLAPSED_LOG_SCALE:
        flags |= status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED
    _store(result, best, best_value, flags)


@kernel
def fit_stationary(ordered: Floats, table: Floats, results: Floats) -> None:
    """Fit a sorted sample without covariates."""
    moments = lmoments.sample_lmoments(ordered)
    mu_lme, sigma_lme, xi_lme = lmoments.lme(*moments)
    theta, factor, covariance_flags = np.empty(3), np.empty((0, 0)), status.OK
    for m in range(len(table)):
        row = table[m]
        theta[0], theta[1], theta[2] = mu_lme, math.log(sigma_lme), xi_lme
        if math.isnan(xi_lme):
            _store(results[m], theta, math.nan, status.NO_SOLUTION)
            continue
        if row[methods.BY_LIKELIHOOD]:
            problem = pose(ordered, np.ones((3, len(ordered))), 1, np.empty((0, 0)))
            _maximise_likelihood(problem, theta.reshape(1, 3), row, xi_lme, results[m])
            continue

        if methods.needs_covariance(row) and not len(factor):
            factor, covariance_flags = lmoments.covariance_factor(ordered)
        term, is_lme, flags = _plan_glme(row, xi_lme, covariance_flags)
        objective = 0.0
        if not is_lme:
            xi = row[methods.HELD_SHAPE]
            if math.isnan(xi):
                xi = stationary.best_shape(moments, factor, term, xi_lme)
            mu, sigma, objective = stationary.fit_at(moments, factor, term, xi)
            flags |= search.verdict(term, xi, math.isfinite(objective))
            if not sigma > 0:
                flags |= status.NO_SOLUTION
            theta[0], theta[1], theta[2] = mu, math.log(sigma), xi
        _store(results[m], theta, objective, flags)


@kernel
def _pose_intercepts(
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
    return pose(detrended, design, 1, unweighted)


@kernel
def _solve_lme(problem: Problem) -> tuple[Floats, bool]:
    """The intercepts and shape that give the transformed data the Gumbel's L-moments."""
    x, weights = problem.x, problem.design[0]
    theta, residuals = np.empty(3), np.empty(len(x))
    for i in range(len(x)):
        residuals[i] = x[i] / weights[i]
    median = ascending(residuals)[len(x) // 2]
    for i in range(len(x)):
        residuals[i] = x[i] - median * weights[i]
    l1, l2, l3 = lmoments.sample_lmoments(ascending(residuals))
    _, sigma, xi = lmoments.lme(l1, l2, l3)
    for start in (xi, 0.0):
        theta[0], theta[1], theta[2] = median, math.log(sigma if start else l2), start
        move_to_shape(problem, theta, start)
        miss, _ = minimise(problem, penalties.no_term(), theta, -WIDEST_SHAPE, WIDEST_SHAPE)
        if miss < 1e-10:
            return theta, True
    return theta, False


@kernel
def _join(intercepts: Floats, line: Floats, growth: Floats, theta: Floats) -> None:
    assign(theta[: len(line)], line)
    assign(theta[len(line) : -1], growth)
    theta[0], theta[len(line)], theta[-1] = intercepts[0], intercepts[1], intercepts[2]


@kernel
def fit_with_covariates(
    x: Floats,
    design: Floats,
    locations: int,
    location_subsets: Subsets,
    scale_subsets: Subsets,
    recipe: int,
    table: Floats,
    results: Floats,
) -> None:
    """Fit a sample whose location, scale or both follow covariates, such as time."""
    location, scale = design[:locations], design[locations:-1]
    line, growth, shared_flags = fixed_slopes(
        x, location, scale, location_subsets, scale_subsets, recipe
    )
    problem = _pose_intercepts(x, location, scale, line, growth)
    lme, is_solved = _solve_lme(problem)
    if not is_solved:
        shared_flags |= status.NO_SOLUTION
    transformed = problem.y.copy()
    theta, has_covariance, covariance_flags = np.empty(len(design)), False, status.OK

    for m in range(len(table)):
        row = table[m]
        if row[methods.BY_LIKELIHOOD]:
            # Start from the fit without covariates, and from the LME.
            starts = np.zeros((2, len(design)))
            l1, l2, l3 = lmoments.sample_lmoments(ascending(x))
            mu, sigma, xi = lmoments.lme(l1, l2, l3)
            starts[0, 0], starts[0, locations], starts[0, -1] = mu, math.log(sigma), xi
            _join(lme, line, growth, starts[1])
            whole = pose(x, design, locations, np.empty((0, 0)))
            xi_lme = lme[2] if is_solved else xi
            _maximise_likelihood(whole, starts[: 1 + is_solved], row, xi_lme, results[m])
            continue
        if shared_flags & status.NO_ESTIMATE:
            _store(results[m], theta, math.nan, shared_flags)
            continue

        if methods.needs_covariance(row) and not has_covariance:
            factor, covariance_flags = lmoments.covariance_factor(ascending(transformed))
            assign(problem.factor.reshape(9), factor.reshape(9))
            has_covariance = True
        term, is_lme, flags = _plan_glme(row, lme[2], covariance_flags)
        intercepts, objective = lme.copy(), 0.0
        if not is_lme:
            held = row[methods.HELD_SHAPE]
            objective, is_settled = search.minimise_distance(problem, term, intercepts, held)
            flags |= search.verdict(term, intercepts[2], is_settled)
        _join(intercepts, line, growth, theta)
        _store(results[m], theta, objective, shared_flags | flags)
