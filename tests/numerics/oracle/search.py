"""Multi-start minimisation over all the parameters at once, by SciPy."""

import numpy as np
from scipy import optimize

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
    best = (np.inf, start)

    def value_and_gradient(point):
        nonlocal best
        values = objective(point + offsets)
        if values[0] < best[0]:
            best = (values[0], point.copy())
        if not values.max() < WALL:
            return WALL, np.zeros(size)
        return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * STEP)

    bounds = [(None, None)] * (size - 1) + [(penalty.lower + MARGIN, penalty.upper - MARGIN)]
    options = {"ftol": 1e-10, "maxiter": 100}
    optimize.minimize(
        value_and_gradient, start, jac=True, method="SLSQP", bounds=bounds, options=options
    )
    return best


def multi_start(objective, penalty, candidates, starts=3):
    """The least value of a penalised objective, and its point.

    `candidates` is a grid of points, a row for each shape. The rows are split into `starts`
    bands, and a descent begins from the best point of each band.
    """
    total = penalised(objective, penalty)
    ends = []
    for band in np.array_split(candidates, starts):
        points = band.reshape(-1, band.shape[-1])
        values = total(points)
        if np.isfinite(values.min()):
            ends.append(descend(total, points[values.argmin()], penalty))
    return min(ends, key=lambda end: end[0], default=(np.inf, np.full(candidates.shape[-1], np.nan)))
