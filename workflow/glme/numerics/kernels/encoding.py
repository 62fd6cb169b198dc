"""How estimators are handed to the kernels: as a table of numbers, with a row each."""

import math

import numpy as np

from glme.numerics.kernels import penalty_terms
from glme.numerics.kernels.compiler import Floats, kernel
from glme.numerics.kernels.penalty_terms import Term
from glme.numerics.penalties import ColesDixonPenalty, Penalty

BY_LIKELIHOOD, HELD_SHAPE, WEIGHT, FAMILY, HYPERPARAMETERS = range(5)
# The last columns of a result. The coefficients of the location and the log-scale come before.
SHAPE, OBJECTIVE, FLAGS = -3, -2, -1


def encode(by_likelihood: bool, penalty: Penalty | None = None, weight: float = 1.0) -> Floats:
    """A table of one row."""
    row = np.zeros((1, HYPERPARAMETERS + penalty_terms.MOST_HYPERPARAMETERS))
    row[0, BY_LIKELIHOOD], row[0, HELD_SHAPE] = by_likelihood, math.nan
    if penalty is not None:
        row[0, WEIGHT:] = weight, penalty.family, *penalty._hyperparameters()
    return row


LME = encode(by_likelihood=False)
GMLE_CD = encode(by_likelihood=True, penalty=ColesDixonPenalty())


@kernel
def term_of(row: Floats, xi_lme: float) -> Term:
    """The penalty of an encoded estimator, for a sample with this L-moment shape."""
    return penalty_terms.term_for(int(row[FAMILY]), row[HYPERPARAMETERS:], row[WEIGHT], xi_lme)


@kernel
def needs_covariance(row: Floats) -> bool:
    """False for the likelihood, and for the plain LME, which has nothing to weigh."""
    return not row[BY_LIKELIHOOD] and (row[WEIGHT] > 0 or not math.isnan(row[HELD_SHAPE]))


def has_glme(table: Floats) -> bool:
    return any(map(needs_covariance, table))
