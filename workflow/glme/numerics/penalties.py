"""Penalties on the shape, as users give them. The shape has Hosking's sign."""

import math
from dataclasses import astuple, dataclass
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from glme.common.errors import InputError
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.penalty_terms import (
    ADAPTIVE_BETA,
    BETA,
    COLES_DIXON,
    FLAT,
    MOST_HYPERPARAMETERS,
    NORMAL,
    cost,
    term_for,
)


@dataclass(frozen=True)
class Penalty:
    """A function `p(xi)` of the shape. A fit adds `-weight log p(xi)` to its objective."""

    family: ClassVar[int] = FLAT

    def __post_init__(self) -> None:
        finite = all(isinstance(field, Real) and math.isfinite(field) for field in astuple(self))
        if not finite:
            raise InputError(f"{self} needs finite numbers.")
        for rule, holds in self._rules().items():
            if not holds:
                raise InputError(f"{self} needs {rule}.")
        if self.family == FLAT:
            raise NotImplementedError(f"{self} names no family, and so has no cost function.")
        term = term_for(self.family, self._hyperparameters(), 1.0, 0.0)
        cost(term, (term.lower + term.upper) / 2)  # raises for a family that it does not know

    def _rules(self) -> dict[str, bool]:
        return {}

    def _hyperparameters(self) -> Floats:
        fields = astuple(self)
        return np.array([*fields, *[0.0] * (MOST_HYPERPARAMETERS - len(fields))], dtype=float)


@dataclass(frozen=True)
class FixedPenalty(Penalty):
    """A penalty that does not depend on the data."""

    def density(self, shapes: ArrayLike) -> Floats:
        """`p(xi)` at each shape; 0 outside the support, which never exceeds (-1, 1)."""
        term = term_for(self.family, self._hyperparameters(), 1.0, 0.0)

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

    Args:
        mean: The shape that it favours most.
        sd: The standard deviation of the density.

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

    Args:
        p, q: The density's parameters, at least 1. With `q > p` it leans to heavy tails.
        lower, upper: The shapes that it allows.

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

    Args:
        alpha: How quickly the penalty grows towards a shape of -1.
        rate: Its strength, which Coles and Dixon call lambda.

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

    Args:
        p: The density's first parameter.
        c1, c2, threshold: Its second is `q = p + min(|k| c1, c2)` if `k <= threshold`, else `p`.
        c0: Its support is `(max(-1, k - c0), min(0.3, k + c0))`.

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
        term = term_for(self.family, self._hyperparameters(), 1.0, xi_lme)
        if term.lower >= term.upper:
            raise InputError(f"{self} allows no shape when the L-moment shape is {xi_lme}.")
        return BetaPenalty(float(term.a), float(term.b), float(term.lower), float(term.upper))
