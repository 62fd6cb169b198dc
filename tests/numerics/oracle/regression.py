"""MM regression from every two-point start, and the two recipes for the trend's slopes."""

import numpy as np
from scipy import optimize, special

from oracle.lmoments import lme

S_TUNING, M_TUNING = 1.54764, 4.685061
MOST_STARTS = 1225  # every pair of 50 points; a longer series gets as many random pairs


def closeness(residuals, width):
    return np.maximum(1 - (residuals / width) ** 2, 0.0)


def rescale(residuals, scale):
    """One fixed-point step towards sum(rho) / (n - 2) = 1/2."""
    near = closeness(residuals, S_TUNING * scale)
    rho = 1 - near * near * near
    return scale * np.sqrt(2 * rho.sum(axis=-1, keepdims=True) / (residuals.shape[-1] - 2))


def reweight(lines, t, y, width):
    """One step of reweighted least squares for each line, a row of (intercept, slope)."""
    weights = closeness(y - lines @ [t**0, t], width) ** 2
    total, mean_t, mean_y, mean_tt, mean_ty = np.array([t**0, t, y, t * t, t * y]) @ weights.T
    slope = (total * mean_ty - mean_t * mean_y) / (total * mean_tt - mean_t**2)
    return np.column_stack([(mean_y - slope * mean_t) / total, slope])


def s_estimate(t, y):
    """The line of least robust scale, and that scale: 0 if half of the points lie on a line."""
    i, j = np.random.default_rng(0).permutation(np.triu_indices(len(t), 1), axis=1)[:, :MOST_STARTS]
    slopes = (y[j] - y[i]) / (t[j] - t[i])
    lines = np.column_stack([y[i] - slopes * t[i], slopes])
    distances = np.abs(y - lines @ [t**0, t])
    missed = (distances > 1e-10 * np.ptp(y)).sum(axis=1)
    if missed.min() <= (len(t) - 2) / 2:
        return lines[missed.argmin()], 0.0
    scales = np.quantile(distances, 0.6, axis=1, keepdims=True) / 0.84
    for steps, kept in [(3, 100), (20, 10), (1000, 1)]:
        for _ in range(steps):
            scales = rescale(y - lines @ [t**0, t], scales)
            lines, before = reweight(lines, t, y, S_TUNING * scales), lines
            if np.abs(lines - before).max() < 1e-11 * scales.min():
                break
        best = np.argsort(scales[:, 0])[:kept]
        lines, scales = lines[best], scales[best]
    return lines[0], scales.item()


def robust_scale(residuals):
    size = np.abs(residuals).max()
    return optimize.brentq(
        lambda scale: rescale(residuals, scale).item() - scale, 1e-13 * size, 10 * size, xtol=1e-300
    )


def mm_regression(t, y):
    """The intercept and the slope."""
    line, scale = s_estimate(t, y)
    if scale == 0:
        return line
    lines = line[None]
    for _ in range(2000):
        lines, before = reweight(lines, t, y, M_TUNING * scale), lines
        if np.abs(lines - before).max() < 1e-12 * scale:
            break
    return lines[0]


def published_slopes(t, x, regress=mm_regression):
    """mu1 and sigma1, by the recipe that gives the paper's table."""
    a, b = regress(t, x)
    r = x - a - b * t
    s0, sigma1 = regress(t, np.log(np.abs(r - r.mean())))
    s = np.exp(s0 + sigma1 * t)
    side = np.sign(np.round(r - r.mean(), 10))  # a residual at the mean is on neither side
    k = lme(r - np.sign(sigma1) * side * s)[2]
    gamma = special.gamma
    c = 0.0 if k <= -0.5 else abs(k) / np.sqrt(gamma(1 + 2 * k) - gamma(1 + k) ** 2)
    return np.polyfit(t, a + b * t - c * s * (1 - gamma(1 + k)) / k, 1)[0], sigma1


def text_slopes(t, x):
    """mu1 and sigma1, by the paper's Steps 1 to 3 as written."""
    a, b = mm_regression(t, x)
    sizes = np.abs(x - a - b * t)
    start = [np.log(sizes.mean()), 0.0]
    curve = optimize.least_squares(
        lambda c: np.exp(c[0] + c[1] * t) - sizes, start, xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    return b, curve.x[1]
