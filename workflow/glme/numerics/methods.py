"""The named estimators, and how an estimator is handed to the kernels."""

import difflib
import functools
import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from glme.errors import InputError
from glme.numerics import penalties
from glme.numerics.compiler import Floats, kernel
from glme.numerics.penalties import (
    AdaptiveBetaPenalty,
    BetaPenalty,
    ColesDixonPenalty,
    NormalPenalty,
    Penalty,
    Term,
)

DEFAULT_METHOD = "glme.b.c1"

_revised_beta = functools.partial(AdaptiveBetaPenalty, c0=0.35, threshold=-0.05)

_PAPER: dict[str, tuple[Penalty, str]] = {
    "n.c1": (NormalPenalty(-0.5, 0.2), "normal penalty, choice 1"),
    "n.c2": (NormalPenalty(-0.5, 0.1), "normal penalty, choice 2"),
    "n.c3": (NormalPenalty(-0.6, 0.2), "normal penalty, choice 3"),
    "n.c4": (NormalPenalty(-0.6, 0.1), "normal penalty, choice 4"),
    "b.c1": (AdaptiveBetaPenalty(6, 10, 5), "data-adaptive beta penalty, choice 1"),
    "b.c2": (AdaptiveBetaPenalty(6, 20, 7), "data-adaptive beta penalty, choice 2"),
    "b.c3": (AdaptiveBetaPenalty(6, 30, 9), "data-adaptive beta penalty, choice 3"),
    "b.c4": (AdaptiveBetaPenalty(2, 10, 5), "data-adaptive beta penalty, choice 4"),
    "b.c5": (AdaptiveBetaPenalty(2, 20, 7), "data-adaptive beta penalty, choice 5"),
    "b.c6": (AdaptiveBetaPenalty(2, 30, 9), "data-adaptive beta penalty, choice 6"),
}
_CLASSIC: dict[str, tuple[Penalty, str]] = {
    "ms": (BetaPenalty(6, 9), "Martins-Stedinger penalty"),
    "park": (BetaPenalty(2.5, 2.5), "Park penalty"),
    "cannon": (BetaPenalty(2, 3.3), "Cannon penalty"),
    "cd": (ColesDixonPenalty(), "Coles-Dixon penalty"),
}
# The authors' later presets (GLmom 2.0.0).
_REVISED: dict[str, tuple[Penalty, str]] = {
    "n.r1": (NormalPenalty(-0.5, 0.25), "normal penalty, revised preset 1"),
    "n.r2": (NormalPenalty(-0.5, 0.15), "normal penalty, revised preset 2"),
    "n.r3": (NormalPenalty(-0.6, 0.25), "normal penalty, revised preset 3"),
    "n.r4": (NormalPenalty(-0.6, 0.15), "normal penalty, revised preset 4"),
    "b.r1": (_revised_beta(6, 3, 1), "data-adaptive beta penalty, revised preset 1"),
    "b.r2": (_revised_beta(6, 5, 2), "data-adaptive beta penalty, revised preset 2"),
    "b.r3": (_revised_beta(6, 7, 3), "data-adaptive beta penalty, revised preset 3"),
    "b.r4": (_revised_beta(2, 3, 0.5), "data-adaptive beta penalty, revised preset 4"),
    "b.r5": (_revised_beta(2, 5, 1), "data-adaptive beta penalty, revised preset 5"),
    "b.r6": (_revised_beta(2, 7, 1.5), "data-adaptive beta penalty, revised preset 6"),
}
_PENALTIES = _PAPER | _CLASSIC | _REVISED

_OBJECTIVES = {
    "mle": "maximum likelihood",
    "lme": "L-moments",
    "glme": "generalized L-moments",
    "gmle": "penalised likelihood",
}

PAPER_METHODS = ("mle", "lme", *(f"glme.{name}" for name in _PAPER))
METHODS = (
    *PAPER_METHODS,
    *(f"{objective}.{name}" for objective in ("glme", "gmle") for name in _CLASSIC),
    *(f"glme.{name}" for name in _REVISED),
)


def check_name(name: str) -> None:
    if name not in METHODS:
        near = difflib.get_close_matches(str(name).lower(), METHODS, n=1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        raise InputError(f"Unknown method {name!r}.{hint} Valid methods: {', '.join(METHODS)}.")


def penalty_of(name: str) -> Penalty | None:
    check_name(name)
    suffix = name.partition(".")[2]
    return _PENALTIES[suffix][0] if suffix else None


def describe(name: str) -> str:
    """A method's name in plain words.

    >>> describe("gmle.ms")
    'penalised likelihood with the Martins-Stedinger penalty'
    """
    check_name(name)
    objective, _, suffix = name.partition(".")
    return _OBJECTIVES[objective] + (f" with the {_PENALTIES[suffix][1]}" if suffix else "")


# The columns of an encoded estimator.
BY_LIKELIHOOD, HELD_SHAPE, WEIGHT, FAMILY, HYPERPARAMETERS = range(5)


@dataclass(frozen=True)
class Estimator:
    name: str
    penalty: Penalty | None
    weight: float

    @property
    def by_likelihood(self) -> bool:
        return self.name.startswith(("mle", "gmle"))

    @functools.cached_property
    def encoded(self) -> Floats:
        """A table of one row for the kernels."""
        row = np.zeros((1, HYPERPARAMETERS + penalties.MOST_HYPERPARAMETERS))
        row[0, BY_LIKELIHOOD] = self.by_likelihood
        row[0, HELD_SHAPE] = math.nan
        if self.penalty is not None:
            row[0, WEIGHT] = self.weight
            row[0, FAMILY] = self.penalty.family
            row[0, HYPERPARAMETERS:] = self.penalty._hyperparameters()
        return row

    def held_at(self, shapes: Floats) -> Floats:
        """A table with a row a shape, each for this estimator with its shape held there."""
        table = self.encoded.repeat(len(shapes), axis=0)
        table[:, HELD_SHAPE] = shapes
        return table


_NAMED = {name: Estimator(name, penalty_of(name), 1.0) for name in METHODS}


def resolve(name: str, penalty: Penalty | None = None, weight: float = 1.0) -> Estimator:
    """The estimator that a caller's arguments mean."""
    if not (isinstance(weight, Real) and 0 <= weight < math.inf):
        raise InputError(f"The penalty's weight must be a finite number >= 0, not {weight!r}.")
    if name in ("glme", "gmle"):
        if not isinstance(penalty, Penalty):
            raise InputError(
                f"Method {name!r} needs a penalty, such as penalty=glme.BetaPenalty(6, 9). "
                f"Valid methods without one: {', '.join(METHODS)}."
            )
        return Estimator(name, penalty, weight)
    check_name(name)
    if penalty is not None:
        raise InputError(f"A penalty of your own goes with method 'glme' or 'gmle', not {name!r}.")
    return _NAMED[name] if weight == 1 else Estimator(name, penalty_of(name), weight)


@kernel
def term_of(row: Floats, xi_lme: float) -> Term:
    """The penalty of an encoded estimator, for a sample with this L-moment shape."""
    return penalties.settle(int(row[FAMILY]), row[HYPERPARAMETERS:], row[WEIGHT], xi_lme)


@kernel
def needs_covariance(row: Floats) -> bool:
    """False for the likelihood, and for the plain LME, which has nothing to weigh."""
    return not row[BY_LIKELIHOOD] and (row[WEIGHT] > 0 or not math.isnan(row[HELD_SHAPE]))
