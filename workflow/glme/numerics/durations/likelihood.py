"""The likelihood of the duration-dependent GEV (Koutsoyiannis, Kozonis and Manetas, 1998).

The mean intensity over `d` hours is a GEV with the scale `sigma0 / (d + theta)^eta`, a location of
`mu_tilde` times that scale, and one shape. Many resamples of the years are maximised side by side.

A row of `free` parameters holds `mu_tilde`, the log-scale at the middle duration, the shape, and
the angles that give `eta` and `theta`. So no step can leave `0 <= eta <= 1` or `theta >= 0`, within
which depths rise with the duration and intensities fall.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glme.numerics.kernels import gev
from glme.numerics.kernels.compiler import Floats

MU_TILDE, LOG_SCALE, SHAPE, ETA, THETA = range(5)
_MOST_STEPS, _MOST_HALVINGS, _NUDGE = 60, 30, 1e-6
# A search has settled when a step promises to gain less than this in log-likelihood.
_SETTLED = 1e-9


class Maximum(NamedTuple):
    """A row for each search. `spread` is the inverse of the information matrix."""

    free: Floats
    value: Floats
    spread: Floats
    has_settled: np.ndarray


@dataclass(frozen=True)
class Likelihood:
    """`intensities` has a row a year, NaN where it lacks a duration, and a column for `hours`."""

    intensities: Floats
    hours: Floats

    def scaling(self, free: Floats) -> tuple[Floats, Floats]:
        """`theta` and `eta`. A `free` with no angle for `theta` holds that at 0."""
        angle = free[:, THETA] if free.shape[1] > THETA else np.zeros(len(free))
        return self.hours[0] * np.sinh(angle) ** 2, np.sin(free[:, ETA]) ** 2

    def log_scales(self, free: Floats, hours: Floats) -> Floats:
        theta, eta = (each[:, None] for each in self.scaling(free))
        middle = np.log(self.hours + theta).mean(axis=1, keepdims=True)
        return free[:, [LOG_SCALE]] - eta * (np.log(hours + theta) - middle)

    def log_scale_slopes(self, free: Floats, hours: Floats) -> Floats:
        """By row, duration and parameter. A complex step gives them to the last digit."""
        steps = 1e-30j * np.eye(free.shape[1])
        return np.stack([self.log_scales(free + s, hours).imag * 1e30 for s in steps], axis=-1)

    def _reduced(self, free: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The log-scale, the shape, and each value as a standard GEV and a Gumbel variate."""
        log_scales, xi = self.log_scales(free, self.hours)[:, None], free[:, SHAPE, None, None]
        z = self.intensities * np.exp(-log_scales) - free[:, MU_TILDE, None, None]
        z[:, np.isnan(self.intensities)] = 0
        return log_scales, xi, z, gev.to_gumbel(z, xi)

    def _weights(self, counts: Floats) -> Floats:
        return counts[:, :, None] * ~np.isnan(self.intensities)

    def value(self, free: Floats, counts: Floats) -> Floats:
        """The negative log-likelihood, when each year is taken so many times as `counts` says."""
        log_scales, xi, _, y = self._reduced(free)
        weights = self._weights(counts)
        terms = np.where(weights > 0, weights * (log_scales + (1 - xi) * y + np.exp(-y)), 0)
        values = terms.sum(axis=(1, 2))
        return np.where(np.isnan(values) | (np.abs(free[:, SHAPE]) >= 1), np.inf, values)

    def scores(self, free: Floats, counts: Floats) -> Floats:
        """The derivatives of each year's term of `value`: by row, year and parameter."""
        _, xi, z, y = self._reduced(free)
        by_y, y_by_z = 1 - xi - np.exp(-y), 1 / (1 - xi * z)
        y_by_xi = np.where(np.abs(xi) > 1e-7, (z * y_by_z - y) / xi, z * z / 2)
        by_z = by_y * y_by_z
        by_log_scale = 1 - by_z * (z + free[:, MU_TILDE, None, None])
        counted = self._weights(counts) > 0
        scores = np.where(counted, by_log_scale, 0) @ self.log_scale_slopes(free, self.hours)
        scores[:, :, MU_TILDE] = -np.where(counted, by_z, 0).sum(axis=2)
        scores[:, :, SHAPE] = np.where(counted, by_y * y_by_xi - y, 0).sum(axis=2)
        return scores

    def _newton_step(self, free: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the inverse Hessian with its curvatures made positive."""

        def gradient(at: Floats) -> Floats:
            return np.einsum("ry,ryp->rp", counts, self.scores(at, counts))

        slope, nudges = gradient(free), _NUDGE * np.eye(free.shape[1])
        hessian = np.stack([gradient(free + nudge) - slope for nudge in nudges], 1) / _NUDGE
        hessian = np.nan_to_num(hessian, nan=0, posinf=0, neginf=0)
        curvatures, axes = np.linalg.eigh((hessian + hessian.mT) / 2)
        return slope, axes / np.maximum(np.abs(curvatures), 1e-6)[:, None] @ axes.mT

    @np.errstate(all="ignore")
    def maximise(self, starts: Floats, counts: Floats) -> Maximum:
        """By Newton's method, from each row of `starts` with its row of `counts`."""
        free, value = starts.copy(), self.value(starts, counts)
        spread = np.full((*free.shape, free.shape[1]), np.nan)
        has_settled, rows = np.zeros(len(free), bool), np.flatnonzero(np.isfinite(value))
        for _ in range(_MOST_STEPS):
            slope, spread[rows] = self._newton_step(free[rows], counts[rows])
            steps = -np.einsum("rpq,rq->rp", spread[rows], slope)
            has_settled[rows] = -(steps * slope).sum(axis=1) < _SETTLED
            steps, rows = steps[~has_settled[rows]], rows[~has_settled[rows]]
            steps /= np.maximum(2 * np.abs(steps).max(axis=1, keepdims=True), 1)
            waiting = rows
            for _ in range(_MOST_HALVINGS):
                trial = self.value(free[waiting] + steps, counts[waiting])
                gains = trial < value[waiting]
                free[waiting[gains]] += steps[gains]
                value[waiting[gains]] = trial[gains]
                if not len(waiting := waiting[~gains]):
                    break
                steps = steps[~gains] / 2
            if not len(rows := np.setdiff1d(rows, waiting)):
                break
        return Maximum(free, value, spread, has_settled)

    @np.errstate(all="ignore")
    def near(self, free: Floats, counts: Floats) -> Floats:
        """Starts for these resamples. On a limit of `eta` or `theta`, no slope leads off it."""
        inside = free.copy()
        inside[:, ETA] = np.arcsin(np.abs(np.sin(free[:, ETA])).clip(0.1, 0.995))
        inside[:, THETA:] = np.maximum(np.abs(free[:, THETA:]), 0.1)
        is_allowed = np.isfinite(self.value(inside, np.ones_like(counts[:1])))[0]
        inside[:, SHAPE] *= is_allowed  # A Gumbel rules out no value.
        return inside.repeat(len(counts), axis=0)

    @np.errstate(all="ignore")
    def best(self, has_offset: bool) -> Maximum:
        """The best of the maxima that are reached from Gumbel distributions of several `theta`."""
        log_means, starts = np.log(np.nanmean(self.intensities, axis=0)), []
        for theta in self.hours[0] * np.array([0.1, 1, 10]) if has_offset else [0.0]:
            logs = np.log(self.hours + theta)
            eta = np.clip(-np.polyfit(logs, log_means, 1)[0], 0.05, 0.95)
            pooled = self.intensities * np.exp(eta * (logs - logs.mean()))
            sigma = np.nanstd(pooled) / gev.standard_deviation(0.0)
            gumbel = [np.nanmean(pooled) / sigma - np.euler_gamma, np.log(sigma), 0.0]
            angles = np.arcsin(np.sqrt(eta)), np.arcsinh(np.sqrt(theta / self.hours[0]))
            starts.append([*gumbel, *angles[: 1 + has_offset]])
        found = self.maximise(np.array(starts), np.ones((len(starts), len(self.intensities))))
        row = np.argmin(found.value - 1e-6 * found.has_settled)
        return Maximum(*(each[[row]] for each in found))
