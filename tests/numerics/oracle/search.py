"""Multi-start minimisation over all the parameters at once, by SciPy."""

import numpy as np
from scipy import optimize

from oracle import lmoments, objectives, penalties

MARGIN = 1e-6  # how near the search comes to an end of the range of shapes
STEP = 1e-7
WALL = 1e10  # what SciPy sees in place of an infinite objective


def penalised(objective, penalty):
    def total(points):
        values = objective(points) + penalty.cost(points[:, -1])
        return np.where(np.isfinite(values), values, np.inf)

    return total


def shape_grid(penalty, size):
    return np.linspace(penalty.lower, penalty.upper, 2 * size + 1)[1::2]


def descend(objective, start, penalty):
    """The lowest (value, point) that SLSQP meets on its way down from one start."""
    size = len(start)
    offsets = STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    best = (objective(start[None])[0], start)
    if 0.999 < start[-1] < 1:  # the support ends at the largest value, too near for differences
        return best

    def value_and_gradient(point):
        nonlocal best
        values = objective(point + offsets)
        if values[0] < best[0]:
            best = (values[0], point.copy())
        if not values.max() < WALL:
            return WALL, np.zeros(size)
        return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * STEP)

    bounds = [(None, None)] * (size - 1) + [(penalty.lower + MARGIN, penalty.upper - MARGIN)]
    options = {"ftol": 1e-9, "maxiter": 50}
    optimize.minimize(
        value_and_gradient, start, jac=True, method="SLSQP", bounds=bounds, options=options
    )
    return best


def multi_start(objective, penalty, candidates, starts=3):
    """The least value of a penalised objective, and its point.

    `candidates` has a row of points for each shape. The best of each row trace a profile, and a
    descent begins from each of its lowest dips.
    """
    total = penalised(objective, penalty)
    values = total(candidates.reshape(-1, candidates.shape[-1])).reshape(candidates.shape[:2])
    profile = np.pad(values.min(axis=1), 1, constant_values=np.inf)
    dips = np.flatnonzero((profile[1:-1] < profile[:-2]) & (profile[1:-1] <= profile[2:]))
    lowest = sorted(dips, key=lambda row: values[row].min())[:starts]
    ends = [descend(total, candidates[row, values[row].argmin()], penalty) for row in lowest]
    nothing = (np.inf, np.full(candidates.shape[-1], np.nan))
    return min(ends, key=lambda end: end[0], default=nothing)


def stationary_fit(x, method):
    """One estimator's (mu, sigma, xi) from the data alone, as the speed benchmark times it."""
    lme = lmoments.lme(x)
    penalty = penalties.penalty_of(method, lme[2])
    if penalty is None:
        return lme
    centre, unit = np.mean(x), np.std(x)
    x = (x - centre) / unit
    shapes = shape_grid(penalty, 24)
    with np.errstate(all="ignore"):
        if method.startswith("glme"):
            covariance = lmoments.covariance(x)[0]
            objective = objectives.distance(x, covariance)
            points = objectives.least_squares_points(x, covariance, shapes)
        else:
            objective, points = objectives.likelihood(x), objectives.likeliest_points(x, shapes)
        mu, log_sigma, xi = multi_start(objective, penalty, points[:, None])[1]
    return centre + unit * mu, unit * np.exp(log_sigma), xi
