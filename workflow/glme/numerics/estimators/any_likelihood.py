"""The MLE and the GMLE for the Gumbel, for peaks, and for historic or censored floods."""

import itertools
import math

import numpy as np

from glme.numerics import status
from glme.numerics.estimators.uncompiled import Uncompiled
from glme.numerics.intervals.likelihood import profile_limits
from glme.numerics.intervals.shape import NO_PROFILE, OTHER_POINTS, Profile, traced_profile
from glme.numerics.kernels import encoding, penalty_terms
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import OBJECTIVE
from glme.numerics.kernels.global_search import COLLAPSED_LOG_SCALE
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.model import Limits, Model
from glme.numerics.simplex import descend

# Beyond -1 no fit is usable. The search goes there so as to show where the maximum is.
_NO_PENALTY = penalty_terms.no_term()._replace(lower=-2.0)
# Where in the range of shapes the searches start: a heavy tail, the middle, and a light tail.
_STARTS = (0.15, 0.45, 0.8)
_ROUGH, _FINE = 1e-2, 1e-8


class _Search:
    """Over the estimated part of `theta`, with the location in units of the values' spread."""

    def __init__(self, x: Floats, model: Model, term: Term) -> None:
        self.x, self.model, self.term = np.sort(x), model, term
        guide = model.censoring.raised(x) if model.censoring else x
        origin, ordered = model.centred(guide)
        self.unit = np.abs(ordered).mean()
        self._summary = model.moments.summary(model.moments.of_ordered(ordered / self.unit))
        shapes = [0.0] * model.family.has_tail_index
        self._base = model.theta_of(origin, math.log(self.unit), *shapes)
        self._stretch = np.where(np.arange(len(self._base)) == 0, self.unit, 1.0)

    def theta(self, free: Floats) -> Floats:
        theta = self._base.copy()
        theta[self.model.estimated] += self._stretch[self.model.estimated] * free
        return theta

    def objective(self, free: Floats) -> float:
        theta = self.theta(free)
        if not self.term.lower < (xi := float(self.model.tail_index(theta))) < self.term.upper:
            return math.inf
        value = penalty_terms.cost(self.term, xi)[0] - self.model.log_likelihood(self.x, theta)
        return math.inf if math.isnan(value) else value

    def start(self, *shapes: float) -> Floats:
        """The values' mean and spread, with the scale widened until it allows them all."""
        moments = self.model.moments
        mean, spread = moments.summary(moments.of_standard(*np.maximum(shapes, -0.9)))[:2]
        sigma = self._summary[1] / spread
        trials = [
            np.array([self._summary[0] - sigma * mean, math.log(sigma) + widening, *shapes])
            for widening in (0, 0.5, 1, 2, 4, 8)
        ]
        return min((trial[self.model.estimated] for trial in trials), key=self.objective)

    def held(self, xi: float) -> float:
        """The least objective at this shape."""
        start = self.start(xi)[:-1]
        return descend(lambda rest: self.objective(np.append(rest, xi)), start, 1e-3, step=0.2)[1]


class AnyLikelihood(Uncompiled):
    by_likelihood = True

    @staticmethod
    def takes(model: Model, is_penalised: bool) -> bool:
        is_regular = model.distribution.has_regular_likelihood and not model.eta
        return is_regular and not (
            is_penalised and (model.censoring or not model.family.has_tail_index)
        )

    def _term(self, x: Floats, model: Model) -> tuple[Term, int]:
        if not (self.penalty and self.weight):
            return _NO_PENALTY, status.OK
        moments = model.moments
        xi_lme = moments.parameters(moments.of_ordered(model.centred(x)[1]))[2]
        term = encoding.term_of(self.encoded[0], xi_lme)
        return (term, status.OK) if term.lower < term.upper else (_NO_PENALTY, status.EMPTY_SUPPORT)

    @np.errstate(all="ignore")
    def estimate(self, x: Floats, model: Model) -> tuple[Floats, float, int]:
        term, flags = self._term(x, model)
        search, lowest = _Search(x, model, term), max(term.lower, -1)
        shapes = [lowest + (term.upper - lowest) * share for share in _STARTS]
        starts = itertools.product(*[shapes] * model.family.has_tail_index)
        rough = [descend(search.objective, search.start(*s), _ROUGH, step=0.2) for s in starts]
        best, value, has_settled = descend(
            search.objective, min(rough, key=lambda found: found[1])[0], _FINE
        )
        theta = search.theta(best)
        flags |= penalty_terms.edge_flag(term, model.tail_index(theta))
        if theta[1] - math.log(search.unit) < COLLAPSED_LOG_SCALE:
            flags |= status.NO_INTERIOR_MAXIMUM | status.NOT_CONVERGED
        return theta, value, flags if has_settled else flags | status.NOT_CONVERGED

    @np.errstate(all="ignore")
    def profile(self, x: Floats, model: Model, result: Floats, level: float) -> Profile:
        if math.isnan(result[0]) or not model.family.has_tail_index:
            return NO_PROFILE
        term = self._term(x, model)[0]
        search = _Search(x, model, term)

        def heights(shapes: Floats) -> Floats:
            return result[OBJECTIVE] - np.array([search.held(xi) for xi in shapes])

        shown = term._replace(lower=max(term.lower, -1))
        return traced_profile(heights, shown, result[2], level, OTHER_POINTS)


class AnyMaximumLikelihood(AnyLikelihood):
    interval_kind = "profile"

    def limits(self, x: Floats, model: Model, theta: Floats, level: float, seed: int) -> Limits:
        return profile_limits(x, model, theta, level)
