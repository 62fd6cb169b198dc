"""Penalties on the shape: the classes that users give, and the kernels that evaluate them."""

import math
from dataclasses import astuple, dataclass
from numbers import Real
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from glme.errors import InputError
from glme.numerics import status
from glme.numerics.compiler import Floats, kernel

FLAT, NORMAL, BETA, ADAPTIVE_BETA, COLES_DIXON = range(5)
MOST_HYPERPARAMETERS = 5


class Term(NamedTuple):
    """A penalty as the kernels see it: settled for one sample, and weighted."""

    family: int
    a: float
    b: float
    lower: float
    upper: float
    weight: float


@kernel
def no_term() -> Term:
    return Term(FLAT, 0.0, 0.0, -1.0, 1.0, 0.0)


@kernel
def settle(family: int, hyperparameters: Floats, weight: float, xi_lme: float) -> Term:
    """The term of a penalty class's fields, for a sample with this L-moment shape."""
    a, b = hyperparameters[0], hyperparameters[1]
    if weight == 0:
        return no_term()
    if family == BETA:
        return Term(BETA, a, b, hyperparameters[2], hyperparameters[3], weight)
    if family == ADAPTIVE_BETA:
        c1, c2, c0, threshold = b, hyperparameters[2], hyperparameters[3], hyperparameters[4]
        q = a + min(abs(xi_lme) * c1, c2) if xi_lme <= threshold else a
        return Term(BETA, a, q, max(-1.0, xi_lme - c0), min(0.3, xi_lme + c0), weight)
    return Term(family, a, b, -1.0, 1.0, weight)


@kernel
def cost(term: Term, xi: float) -> tuple[float, float, float]:
    """`-weight log p(xi)` up to a constant, and its two derivatives, inside the support."""
    value = slope = curvature = 0.0
    if term.family == NORMAL:
        z = (xi - term.a) / term.b
        bump = math.exp(-z * z / 2) / (term.b * math.sqrt(2 * math.pi))
        share = bump / (1 + bump)
        value = -math.log1p(bump)
        slope = share * z / term.b
        curvature = share * (1 - z * z * (1 - share)) / term.b**2
    elif term.family == BETA:
        left, right = xi - term.lower, term.upper - xi
        value = (1 - term.a) * math.log(left) + (1 - term.b) * math.log(right)
        slope = (1 - term.a) / left - (1 - term.b) / right
        curvature = (term.a - 1) / left**2 + (term.b - 1) / right**2
    elif term.family == COLES_DIXON and xi < 0:
        value = term.b * (-xi / (1 + xi)) ** term.a
        slope = value * term.a / (xi * (1 + xi))
        curvature = slope * (term.a - 1 - 2 * xi) / (xi * (1 + xi))
    return term.weight * value, term.weight * slope, term.weight * curvature


@kernel
def favourite(term: Term) -> float:
    """The shape that costs least; where many do, the one nearest 0."""
    if term.family == NORMAL:
        return term.a
    if term.family == BETA and term.a + term.b > 2:
        return term.lower + (term.upper - term.lower) * (term.a - 1) / (term.a + term.b - 2)
    return 0.0


@kernel
def search_limits(term: Term) -> tuple[float, float]:
    """The closed range that is searched: a hair inside the open support."""
    margin = max(1e-8 * (term.upper - term.lower), 1e-15)
    return term.lower + margin, term.upper - margin


@kernel
def edge_flag(term: Term, xi: float) -> int:
    """The status of a search that ended at this shape."""
    is_on_edge = min(xi - term.lower, term.upper - xi) < 1e-6 * (term.upper - term.lower)
    return status.NO_INTERIOR_MAXIMUM if is_on_edge else status.OK


@dataclass(frozen=True)
class Penalty:
    """A function `p(xi)` of the shape. A fit adds `-weight log p(xi)` to its objective."""

    family: ClassVar[int]

    def __post_init__(self) -> None:
        finite = all(isinstance(field, Real) and math.isfinite(field) for field in astuple(self))
        if not finite:
            raise InputError(f"{self} needs finite numbers.")
        for rule, holds in self._rules().items():
            if not holds:
                raise InputError(f"{self} needs {rule}.")

    def _rules(self) -> dict[str, bool]:
        raise NotImplementedError

    def _hyperparameters(self) -> Floats:
        fields = astuple(self)
        return np.array([*fields, *[0.0] * (MOST_HYPERPARAMETERS - len(fields))], dtype=float)


@dataclass(frozen=True)
class FixedPenalty(Penalty):
    """A penalty that does not depend on the data."""

    def density(self, shapes: ArrayLike) -> Floats:
        """`p(xi)` at each shape; 0 outside the support, which never exceeds (-1, 1)."""
        term = settle(self.family, self._hyperparameters(), 1.0, 0.0)

        def at(xi: float) -> float:
            if not term.lower < xi < term.upper:
                return 0.0
            return math.exp(-cost(term, xi)[0] - self._log_constant())

        return np.vectorize(at, otypes=[float])(shapes)

    def _log_constant(self) -> float:
        return 0.0


@dataclass(frozen=True)
class NormalPenalty(FixedPenalty):
    """One plus a normal density: it attracts the shape, and forbids none (Shin et al., 2025).

    >>> NormalPenalty(-0.5, 0.2).density([-0.5, 0.5]).round(3)
    array([2.995, 1.   ])
    """

    family = NORMAL
    mean: float
    sd: float

    def _rules(self) -> dict[str, bool]:
        return {"sd > 0": self.sd > 0}


@dataclass(frozen=True)
class BetaPenalty(FixedPenalty):
    """The beta(p, q) density on (lower, upper) (Martins and Stedinger, 2000).

    >>> BetaPenalty(2, 2).density([0.0, 0.5]).round(3)
    array([1.5, 0. ])
    """

    family = BETA
    p: float
    q: float
    lower: float = -0.5
    upper: float = 0.5

    def _rules(self) -> dict[str, bool]:
        return {
            "p >= 1 and q >= 1, or it is unbounded": self.p >= 1 and self.q >= 1,
            "-1 <= lower < upper <= 1": -1 <= self.lower < self.upper <= 1,
        }

    def _log_constant(self) -> float:
        log_beta = math.lgamma(self.p) + math.lgamma(self.q) - math.lgamma(self.p + self.q)
        return log_beta + (self.p + self.q - 1) * math.log(self.upper - self.lower)


@dataclass(frozen=True)
class ColesDixonPenalty(FixedPenalty):
    """`exp(-rate (1 / (1 + xi) - 1)^alpha)` below 0, and 1 above (Coles and Dixon, 1999).

    >>> ColesDixonPenalty().density([-0.5, 0.2]).round(3)
    array([0.368, 1.   ])
    """

    family = COLES_DIXON
    alpha: float = 1.0
    rate: float = 1.0

    def _rules(self) -> dict[str, bool]:
        return {"alpha > 0 and rate >= 0": self.alpha > 0 and self.rate >= 0}


@dataclass(frozen=True)
class AdaptiveBetaPenalty(Penalty):
    """A beta density around the L-moment shape `k` that leans to heavy tails (Shin et al., 2025).

    Its support is `(max(-1, k - c0), min(0.3, k + c0))`. Its `q` is `p + min(|k| c1, c2)` where
    `k <= threshold`, and `p` elsewhere.

    >>> AdaptiveBetaPenalty(p=6, c1=10, c2=5).given(-0.25).q
    8.5
    """

    family = ADAPTIVE_BETA
    p: float
    c1: float
    c2: float
    c0: float = 0.3
    threshold: float = 0.0

    def _rules(self) -> dict[str, bool]:
        return {
            "p >= 1, or it is unbounded": self.p >= 1,
            "c1 >= 0, c2 >= 0 and c0 > 0": self.c1 >= 0 and self.c2 >= 0 and self.c0 > 0,
        }

    def given(self, xi_lme: float) -> BetaPenalty:
        """The penalty for a sample with this L-moment shape."""
        term = settle(self.family, self._hyperparameters(), 1.0, xi_lme)
        if term.lower >= term.upper:
            raise InputError(f"{self} allows no shape when the L-moment shape is {xi_lme}.")
        return BetaPenalty(float(term.a), float(term.b), float(term.lower), float(term.upper))
