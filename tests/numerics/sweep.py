"""Random hard samples, and the oracle's verdict on our fits of each.

A model and a seed name a sample: `judge("trend", 17)` repeats one case of the sweep.
"""

from typing import NamedTuple

import numpy as np
from oracle import lmoments, objectives, penalties, regression, search
from scipy import special

import glme
from glme.numerics.kernels import regression as our_regression

SIZES = [10, 10, 11, 12, 15, 15, 20, 20, 25, 30, 30, 40, 40, 50, 50, 70, 100, 200, 500]
FAULTS = ["none", "none", "rounded", "coarse", "high outlier", "low outlier"]
# Our objective may exceed the oracle's by this much: a likelihood ratio of 1.000001.
TOLERANCE = 1e-6
# In standard deviations of the data, per standard deviation of time.
SLOPE_TOLERANCE = 1e-4
SCAN = np.linspace(-1, 1, 1001)[1:-1]
LIKELIHOOD_SCAN = np.r_[-0.99999, np.linspace(-0.9, 0.9, 19), 0.96, 0.99, 0.999, 0.99999]


class Verdict(NamedTuple):
    method: str
    check: str
    status: str
    excess: float = 0.0  # our objective less the oracle's
    miss: str = ""
    detail: str = ""


def draw(model, seed):
    """The years (None for the stationary model) and the values."""
    rng = np.random.default_rng([seed, model == "trend"])
    n, xi, fault = rng.choice(SIZES), rng.uniform(-0.9, 0.9), rng.choice(FAULTS)
    years, mu, sigma = None, 100.0, 30.0
    if model == "trend":
        years = 1500 + np.sort(rng.choice(n + rng.choice([0, n // 4]), n, replace=False))
        progress = (years - years.mean()) / np.ptp(years)
        mu, sigma = mu + rng.normal(0, 40) * progress, sigma * np.exp(rng.normal(0, 0.7) * progress)
    x = mu - sigma * special.boxcox(rng.exponential(size=n), xi)
    if fault in ("rounded", "coarse"):
        x = np.round(x / 20) * 20 if fault == "coarse" else np.round(x / 3) * 3
    elif fault != "none":
        jump = np.ptp(x) * 10 ** rng.uniform(0, 1.5)
        x[rng.integers(n)] += jump if fault == "high outlier" else -jump
    return years, x


def judge(model, seed):
    """The verdicts on one sample. The seed also picks the penalties whose turn it is."""
    years, x = draw(model, seed)
    # The oracle sees the sample in a unit that suits SciPy's optimiser, and we do not.
    centre, unit = np.median(x), np.abs(x - np.median(x)).mean()
    frame = glme.fit_many([x], penalties.METHODS, years, periods=[100])
    statuses = dict(zip(penalties.METHODS, frame.status, strict=True))
    with np.errstate(all="ignore"):
        if years is None:
            columns = [(frame.mu - centre) / unit, np.log(frame.sigma / unit), frame.xi]
            case = StationaryCase((x - centre) / unit, columns, statuses)
        else:
            t = years - years[0] + 1.0
            mu0, mu1, sigma0, sigma1, xi = frame.iloc[:, 1:6].to_numpy().T
            columns = [
                (mu0 + mu1 * t.mean() - centre) / unit,
                mu1 * t.std() / unit,
                sigma0 + sigma1 * t.mean() - np.log(unit),
                sigma1 * t.std(),
                xi,
            ]
            case = TrendCase((x - centre) / unit, columns, statuses, (t - t.mean()) / t.std())
        return list(case.verdicts(seed)), statuses


class Case:
    def __init__(self, x, columns, statuses):
        self.x, self.statuses = x, statuses
        self.estimates = dict(zip(statuses, np.column_stack(columns), strict=True))

    def due(self, methods, seed, period):
        """The methods whose turn it is, one in each `period`, and any that gave no estimate."""
        turn = methods[seed % period :: period]
        return [name for name in methods if name in turn or np.isnan(self.estimates[name]).any()]

    def verdict(self, method, check, is_right, miss, detail=""):
        return Verdict(method, check, self.statuses[method], 0.0, "" if is_right else miss, detail)

    def compare(self, method, check, total, ours, best, point):
        """Our estimate against the best point that the oracle found."""
        status = self.statuses[method]
        if np.isnan(ours).any():
            detail = f"oracle {best:.6f} at {point}"
            is_right = self.has_no_optimum(point) or self.collapses(total, best, point)
            return self.verdict(method, check, is_right, "no estimate", detail)
        excess = total(ours[None])[0] - best
        if excess <= TOLERANCE * (1 + 1e-3 * abs(best)):
            return Verdict(method, check, status, excess)
        return Verdict(method, check, status, excess, "worse optimum", f"ours {ours} its {point}")

    def has_no_optimum(self, point):
        """The oracle's scale, too, shrinks to nothing somewhere."""
        return not point[len(point) // 2] > -9

    def multi_start(self, method, objective, penalty, grids, ours):
        total = search.penalised(objective, penalty)
        ends = [search.multi_start(objective, penalty, grid, starts=2) for grid in grids]
        # The trend model's grids are coarse, so there the oracle also tries to improve on us.
        if isinstance(self, TrendCase) and np.isfinite(ours).all():
            ends.append(search.descend(total, ours, penalty))
        return self.compare(method, "multi-start", total, ours, *min(ends, key=lambda end: end[0]))

    def penalised_methods(self, xi_lme, is_bootstrap):
        """The GLMEs that have something to minimise, and the verdicts on the flags of all."""
        active, verdicts = {}, []
        for method in penalties.GLME:
            penalty, flags = penalties.penalty_of(method, xi_lme), self.statuses[method].split("+")
            if penalty is None or "singular_covariance" in flags:
                is_right = np.array_equal(self.estimates[method], self.estimates["lme"]) and (
                    "empty_support" in flags if penalty is None else is_bootstrap is None
                )
            else:
                active[method] = penalty
                is_right = ("bootstrap_covariance" in flags) == is_bootstrap and (
                    "support_excludes_lme" in flags
                ) != (penalty.lower < xi_lme < penalty.upper)
            verdicts.append(self.verdict(method, "flags", is_right, "wrong flag"))
        return active if is_bootstrap is not None else {}, verdicts


def weighing(x):
    """V, and whether it is the bootstrap's; None in place of that if V cannot be inverted."""
    covariance, is_bootstrap = lmoments.covariance(x)
    return covariance, is_bootstrap if np.linalg.cond(covariance) < 1e12 else None


class StationaryCase(Case):
    def verdicts(self, seed):
        x, estimates = self.x, self.estimates
        likeliest = objectives.likeliest_points(x, LIKELIHOOD_SCAN)
        for method in ("mle", *self.due(penalties.GMLE, seed, 4)):
            penalty = penalties.penalty_of(method)
            yield self.search(method, objectives.likelihood(x), penalty, likeliest)

        lme = lmoments.lme(x)
        if lme is None:
            yield self.verdict("lme", "equations", np.isnan(estimates["lme"]).all(), "no root")
            return
        mu, log_sigma, xi = estimates["lme"]
        gap = lmoments.gev_lmoments(mu, np.exp(log_sigma), xi) - lmoments.sample_lmoments(x)
        yield self.verdict("lme", "equations", np.abs(gap).max() < 1e-8, "no root", f"gap {gap}")

        covariance, is_bootstrap = weighing(x)
        # Our shape, now checked: tied values can put it on a support's end, where rounding decides.
        active, verdicts = self.penalised_methods(xi, is_bootstrap)
        yield from verdicts
        if not active:
            return
        distance = objectives.distance(x, covariance)
        scan = objectives.least_squares_points(x, covariance, SCAN)
        distances = distance(scan)
        for method, penalty in active.items():
            inside = (penalty.lower < SCAN) & (penalty.upper > SCAN) & np.isfinite(distances)
            values = np.where(inside, distances + penalty.cost(SCAN), np.inf)
            best = values.argmin()
            total = search.penalised(distance, penalty)
            if np.isfinite(values[best]):
                yield self.compare(
                    method, "scan", total, estimates[method], values[best], scan[best]
                )
        method = penalties.GLME[seed % len(penalties.GLME)]
        if method in active and np.isfinite(estimates[method]).all():
            yield self.search(method, distance, active[method], scan[::20])

    def collapses(self, total, best, point):
        """The objective beats the oracle's best as the scale shrinks onto the lowest value."""
        return total(np.array([[self.x.min(), -600.0, xi] for xi in SCAN])).min() < best

    def search(self, method, objective, penalty, points):
        grids = [points[:, None]]
        return self.multi_start(method, objective, penalty, grids, self.estimates[method])


class TrendCase(Case):
    INTERCEPTS = (0, 2, 4)

    def __init__(self, x, columns, statuses, t):
        super().__init__(x, columns, statuses)
        self.t = t

    def verdicts(self, seed):
        t, x = self.t, self.x
        for method in ("mle", *self.due(penalties.GMLE, seed, 4)):
            penalty = penalties.penalty_of(method)
            grids = [
                np.insert(self.grid(slopes, penalty), [1, 2], slopes, axis=-1)
                for slopes in [(0.0, 0.0), (np.polyfit(t, x, 1)[0], 0.0)]
            ]
            objective = objectives.trend_likelihood(t, x)
            yield self.multi_start(method, objective, penalty, grids, self.estimates[method])

        lme, slopes = self.estimates["lme"].take(self.INTERCEPTS), self.estimates["lme"][[1, 3]]
        if np.isnan(lme).any():
            yield self.search_for_root()
            return
        yield self.check_slopes(slopes)
        residuals = objectives.trend_residuals(t, x, *slopes, lme)
        gap = lmoments.sample_lmoments(residuals) - lmoments.GUMBEL
        yield self.verdict("lme", "equations", np.abs(gap).max() < 1e-6, "no root", f"gap {gap}")
        if not np.isfinite(gap).all():
            return

        covariance, is_bootstrap = weighing(residuals)
        active, verdicts = self.penalised_methods(lme[2], is_bootstrap)
        yield from verdicts
        for method in self.due(penalties.GLME, seed, 12):
            if method in active:
                distance = objectives.trend_distance(t, x, *slopes, covariance)
                grid, ours = self.grid(slopes, active[method]), self.estimates[method]
                yield self.multi_start(
                    method, distance, active[method], [grid], ours.take(self.INTERCEPTS)
                )

    def grid(self, slopes, penalty):
        shapes = search.shape_grid(penalty, 12)
        return objectives.candidate_intercepts(self.t, self.x, *slopes, shapes)

    def has_no_optimum(self, point):
        if len(point) == 3:
            return super().has_no_optimum(point) or point[1] > 4  # or it grows without end
        return not (point[2] + point[3] * self.t).min() > -9

    def collapses(self, total, best, point):
        """The likelihood beats the oracle's best as the scale shrinks onto values on a line."""
        if len(point) == 3 or len(self.x) > 30:
            return False
        return total(objectives.collapsed_points(self.t, self.x)).min() < best

    def search_for_root(self):
        """We found no LME: the oracle must not find one either."""
        slopes = regression.published_slopes(self.t, self.x)
        anywhere = penalties.Penalty(np.zeros_like, -5.0, 5.0)
        distance = objectives.trend_distance(self.t, self.x, *slopes, 1e-4 * np.eye(3))
        best, point = search.multi_start(distance, anywhere, self.grid(slopes, anywhere), 6)
        return self.verdict("lme", "equations", best > 1e-6, "no estimate", f"root {point}")

    def check_slopes(self, ours):
        def agrees(slopes):
            return np.abs(ours - slopes).max() < SLOPE_TOLERANCE

        slopes = regression.published_slopes(self.t, self.x)
        is_right = agrees(slopes) or agrees(
            regression.published_slopes(self.t, self.x, lower_of_two_regressions)
        )
        return self.verdict("lme", "slopes", is_right, "other slopes", f"ours {ours} its {slopes}")


def lower_of_two_regressions(t, y):
    """The oracle's MM regression, unless the kernel's S-estimate has a scale at least as low."""
    design = np.array([t**0, t])
    (line,), (scale,) = our_regression.mm_regression(design, y[None].copy())
    if scale <= max(regression.s_estimate(t, y)[1] * (1 + 1e-9), 1e-10):
        return line
    return regression.mm_regression(t, y)
