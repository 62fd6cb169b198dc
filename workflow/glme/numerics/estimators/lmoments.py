"""The LME (Hosking, 1990), and with a penalty the GLME (Shin et al., 2025).

The GLME minimises `(lambda - l)' V^-1 (lambda - l) / 2 - weight log p(xi)`. The L-moments `lambda`
are linear in `mu` and `sigma`, so least squares gives those two, and only the shapes are searched.
"""

import itertools
import math
from typing import Any

import numpy as np

from glme.numerics import status
from glme.numerics.distributions.base import WIDEST_INDEX
from glme.numerics.estimators.base import Estimate, Estimator
from glme.numerics.intervals.shape import NO_PROFILE, OTHER_POINTS, Profile, traced_profile
from glme.numerics.kernels import encoding, entries, penalty_terms
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.lmoments import from_maxima
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.sample import Sample
from glme.numerics.simplex import descend

GRID_POINTS, SECOND_GRID_POINTS = 25, 5
SHAPE_TOLERANCE = 1e-7


class _Distance:
    """A sample's moments, in units of its own spread, and their distance from a family's."""

    def __init__(self, observations: Observations, model: Model) -> None:
        self.model, moments, self._sample = model, model.moments, Sample(observations, model)
        self.unit = np.abs(self._sample.ordered).mean()
        self._ordered = self._sample.ordered / self.unit
        self.moments = moments.of_ordered(self._ordered)
        self.lme = moments.parameters(self.moments)

    def weigh(self) -> int:
        """Work out the moments' covariance, which `nearest` needs, and give its flags."""
        moments = self.model.moments
        sums = from_maxima(moments.count, moments.eta)
        centred = self._ordered - self._ordered.mean()
        factor, flags = entries.factor_of_any_moments(centred, sums, moments.eta)
        if flags != status.SINGULAR_COVARIANCE:
            whiten = np.linalg.inv(np.tril(factor))
            shift = whiten[:, 0] * moments.has_location
            # What the best location explains of any moments, and what it leaves.
            self._to_location = shift @ whiten / (whiten[:, 0] @ whiten[:, 0])
            self._to_rest = whiten - np.outer(shift, self._to_location)
        return flags

    def nearest(self, *shapes: Any) -> tuple[Any, Any, Any]:
        """Half the squared distance to the nearest member with these shapes; its mu and sigma."""
        standard = self.model.moments.of_standard(*shapes)
        theirs, ours = standard @ self._to_rest.T, self._to_rest @ self.moments
        sigma = np.maximum(theirs @ ours / (theirs**2).sum(axis=-1), 0)[..., None]
        mu = (self.moments - sigma * standard) @ self._to_location
        return ((ours - sigma * theirs) ** 2).sum(axis=-1) / 2, mu, sigma[..., 0]

    def objective(self, term: Term, xi: Any, *others: Any) -> Any:
        costs = [penalty_terms.cost(term, each)[0] for each in np.ravel(xi)]
        return self.nearest(xi, *others)[0] + np.reshape(costs, np.shape(xi))

    def theta(self, mu: float, sigma: float, *shapes: float) -> Floats:
        return self._sample.theta(self.unit * mu, self.unit * sigma, *shapes)

    @property
    def lme_shape(self) -> float:
        """Where no kappa has the L-moments, that of the nearest: the generalized logistic."""
        has_none = math.isnan(self.lme[2]) and self.model.family.second_shapes
        return -self.moments[2] / self.moments[1] if has_none else self.lme[2]


class MomentMatching(Estimator):
    @property
    def kind(self) -> str:
        return "glme" if self.penalty else "lme"

    @np.errstate(all="ignore")
    def _search(self, observations: Observations, model: Model) -> Estimate:
        sample = _Distance(observations, model)
        if not sample.moments[1] > 1e-12:  # LH-moments do not see the smallest values.
            return Estimate.none(model, status.NO_SOLUTION)
        flags = status.OK
        if encoding.needs_covariance(self.encoded[0]) and not math.isnan(sample.lme_shape):
            term, is_lme, flags = entries.penalty_and_flags(
                self.encoded[0], sample.lme_shape, sample.weigh()
            )
            if not is_lme:
                return _minimum(sample, term, flags)
        if math.isnan(sum(sample.lme)):
            return Estimate.none(model, status.OUTSIDE_FAMILY)
        return Estimate(sample.theta(*sample.lme), flags)

    @np.errstate(all="ignore")
    def _traced_profile(
        self, observations: Observations, model: Model, estimate: Estimate, level: float
    ) -> Profile:
        sample = _Distance(observations, model)
        if sample.weigh() == status.SINGULAR_COVARIANCE:
            return NO_PROFILE
        term = encoding.term_of(self.encoded[0], sample.lme_shape)
        term = term if term.lower < term.upper else penalty_terms.no_term()
        second = model.family.second_shapes
        others = [np.append(np.linspace(*second, 100), estimate.theta[3])] if second else []

        def heights(shapes: Floats) -> Floats:
            values = sample.objective(term, shapes[:, None], *others).min(axis=1)
            return np.where(np.abs(shapes) <= WIDEST_INDEX, estimate.objective - values, np.nan)

        return traced_profile(heights, term, estimate.theta[2], level, OTHER_POINTS)


def _minimum(sample: _Distance, term: Term, flags: int) -> Estimate:
    """The best of the descents from each dip of a grid, as there may be more than one."""
    lower, upper = np.clip(penalty_terms.search_limits(term), -WIDEST_INDEX, WIDEST_INDEX)
    if not lower < upper:
        return Estimate.none(sample.model, flags | status.NO_SOLUTION)
    # A long record or a sharp penalty digs a well that is narrower than the grid.
    wells = np.clip([sample.lme_shape, penalty_terms.mode(term)], lower, upper)
    axes, bounds = [np.unique([*np.linspace(lower, upper, GRID_POINTS), *wells])], [(lower, upper)]
    if second := sample.model.family.second_shapes:
        own = np.nan_to_num(sample.lme[3], nan=second[0])
        bounds.append((second[0], max(second[1], own + 1)))
        axes.append(np.append(np.linspace(*second, SECOND_GRID_POINTS), own))
    grid = np.array(list(itertools.product(*axes))).reshape(len(axes[0]), -1, len(axes))
    values = sample.objective(term, *np.moveaxis(grid, -1, 0))
    starts, curve = grid[np.arange(len(grid)), values.argmin(axis=1)], values.min(axis=1)
    padded = np.pad(curve, 1, constant_values=np.inf)
    dips = np.flatnonzero((curve < padded[:-2]) & (curve <= padded[2:]))

    # The search runs through sines, as a simplex that meets a bound cannot leave it again.
    middle, half = np.mean(bounds, axis=1), np.ptp(bounds, axis=1) / 2

    def objective(angles: Floats) -> float:
        return sample.objective(term, *(middle + half * np.sin(angles)))

    angles = np.arcsin(np.clip((starts[dips] - middle) / half, -1, 1))
    found = [descend(objective, start, SHAPE_TOLERANCE) for start in angles]
    if not found:
        return Estimate.none(sample.model, flags | status.NOT_CONVERGED)
    best, value, has_settled = min(found, key=lambda each: each[1])
    shapes, at_edge = middle + half * np.sin(best), np.abs(np.sin(best)) > 1 - 1e-6
    _, mu, sigma = sample.nearest(*shapes)
    if not sigma > 0:
        return Estimate.none(sample.model, flags | status.NO_SOLUTION)
    spread = sigma * sample.model.moments.of_standard(*shapes)[1]
    flags |= status.SHRUNKEN_SCALE * (spread < sample.moments[1] / 2)
    flags |= status.NO_INTERIOR_MAXIMUM * at_edge[0] | status.EDGE_OF_FAMILY * at_edge[1:].any()
    flags |= status.OK if has_settled else status.NOT_CONVERGED
    return Estimate(sample.theta(mu, sigma, *shapes), int(flags), value)


LME = MomentMatching("lme", "LME", "L-moments")
GLME = MomentMatching("glme", "GLME", "generalized L-moments")
