"""The MLE, and with a penalty the GMLE (Coles and Dixon, 1999; Martins and Stedinger, 2000)."""

import math

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.base import Estimate, Estimator, Uncertainty
from glme.numerics.intervals.likelihood import LikelyRegion
from glme.numerics.intervals.shape import OTHER_POINTS, Profile, traced_profile
from glme.numerics.kernels import encoding, penalty_terms
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.global_search import COLLAPSED_LOG_SCALE
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.model import Model
from glme.numerics.observations import Observations
from glme.numerics.sample import Sample
from glme.numerics.simplex import descend
from glme.numerics.starts import start_at

# Beyond -1 no fit is usable. The search goes there so as to show where the maximum is.
_NO_PENALTY = penalty_terms.no_term()._replace(lower=-2.0)
# Where in the range of shapes the searches start: a heavy tail, the middle, and a light tail.
_STARTS = (0.15, 0.45, 0.8)
_ROUGH, _FINE = 1e-2, 1e-8
_MOST_RESTARTS = 5


class _Search:
    """It moves `theta` from a start, with the location in units of the start's scale."""

    def __init__(self, observations: Observations, model: Model, term: Term) -> None:
        self.observations, self.model, self.term = observations, model, term

    def objective(self, theta: Floats) -> float:
        if not self.term.lower < (xi := float(self.model.tail_index(theta))) < self.term.upper:
            return math.inf
        likelihood = self.observations.rows.log_likelihood(self.model, theta)
        return penalty_terms.cost(self.term, xi)[0] - likelihood

    def descend(self, start: Floats, places: list[int], tolerance: float, step: float) -> Estimate:
        locations = self.model.structure.locations
        units = np.where(np.arange(len(start)) < locations, math.exp(start[locations]), 1.0)
        axes = np.diag(units)[places]
        move, value, has_settled = descend(
            lambda move: self.objective(start + move @ axes), np.zeros(len(places)), tolerance, step
        )
        flags = status.OK if has_settled else status.NOT_CONVERGED
        return Estimate(start + move @ axes, flags, value)

    def from_shape(self, *shapes: float) -> Estimate:
        start = start_at(self.observations, self.model, *shapes)
        return self.descend(start, self.model.searched, _ROUGH, 0.2)

    def polished(self, found: Estimate) -> Estimate:
        """In many dimensions a simplex can stall, so a new one must agree."""
        for _ in range(_MOST_RESTARTS):
            before, found = found, self.descend(found.theta, self.model.searched, _FINE, 0.05)
            if len(self.model.searched) <= 3 or before.objective - found.objective < _FINE:
                break
        return found

    def at_shape(self, xi: float) -> float:
        """The least objective there."""
        others = [k for k in self.model.searched if k != self.model.structure.size]
        return self.descend(
            start_at(self.observations, self.model, xi), others, 1e-3, 0.2
        ).objective


class Likelihood(Estimator):
    by_likelihood = True

    @property
    def kind(self) -> str:
        return "gmle" if self.penalty else "mle"

    @property
    def interval_kind(self) -> str:
        return "simulated" if self.penalty else "profile"

    def uncertainty(
        self, observations: Observations, model: Model, estimate: Estimate, seed: int
    ) -> Uncertainty:
        if self.penalty:
            return super().uncertainty(observations, model, estimate, seed)
        return LikelyRegion(observations, model, estimate.theta)

    def _term(self, observations: Observations, model: Model) -> tuple[Term, int]:
        if not (self.penalty and self.weight):
            return _NO_PENALTY, status.OK
        moments = model.moments
        xi_lme = moments.parameters(moments.of_ordered(Sample(observations, model).ordered))[2]
        term = encoding.term_of(self.encoded[0], xi_lme)
        return (term, status.OK) if term.lower < term.upper else (_NO_PENALTY, status.EMPTY_SUPPORT)

    @np.errstate(all="ignore")
    def _search(self, observations: Observations, model: Model) -> Estimate:
        term, flags = self._term(observations, model)
        search, lowest = _Search(observations, model, term), max(term.lower, -1)
        if model.family.has_tail_index:
            rough = [search.from_shape(lowest + (term.upper - lowest) * each) for each in _STARTS]
        else:
            rough = [search.from_shape()]
        best = search.polished(min(rough, key=lambda found: found.objective))
        flags |= penalty_terms.edge_flag(term, model.tail_index(best.theta))
        spread = np.abs(Sample(observations, model).ordered).mean()
        scales = model.structure.mu_and_sigma(best.theta, observations.covariates)[1]
        if np.log(np.min(scales) / spread) < COLLAPSED_LOG_SCALE:
            flags |= status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED
        return best.flagged(flags)

    @np.errstate(all="ignore")
    def _traced_profile(
        self, observations: Observations, model: Model, estimate: Estimate, level: float
    ) -> Profile:
        term = self._term(observations, model)[0]
        search = _Search(observations, model, term)

        def heights(shapes: Floats) -> Floats:
            return estimate.objective - np.array([search.at_shape(xi) for xi in shapes])

        shown = term._replace(lower=max(term.lower, -1))
        return traced_profile(heights, shown, model.tail_index(estimate.theta), level, OTHER_POINTS)


MLE = Likelihood("mle", "MLE", "maximum likelihood")
GMLE = Likelihood("gmle", "GMLE", "penalised likelihood")
