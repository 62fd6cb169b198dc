"""The penalty's weight by cross-validation (Buecher et al., 2021), which the paper proposes.

Each tenth of the record is left out in turn, and the weight wins whose fits to the rest give those
values the highest likelihood. The tenths take the values in order of size, so no chance enters.
"""

from dataclasses import replace

import numpy as np

from glme.numerics.estimators.base import Estimator
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import OBJECTIVE
from glme.numerics.model import Model

# In order of preference, where they do equally well.
WEIGHTS = (1.0, 0.5, 2.0, 0.25, 4.0, 0.0, 8.0)
FOLDS = 10


@np.errstate(all="ignore")
def cross_validated(estimator: Estimator, x: Floats, model: Model) -> Estimator:
    """The estimator at its best weight. One with no penalty stays as it is."""
    if estimator.penalty is None or not np.isfinite(x).all():
        return estimator
    trials = [replace(estimator, weight=weight) for weight in WEIGHTS]
    folds = np.argsort(np.lexsort([*model.covariates.values(), x])) % FOLDS
    densities = np.full((len(trials), len(x)), -np.inf)
    for fold in range(FOLDS):
        is_out = folds == fold
        rest = model.of_rows(~is_out)
        if all(np.ptp(values) > 0 for values in rest.covariates.values()):
            thetas = estimator.solve(trials, x[None, ~is_out], rest, 1)[0, :, None, :OBJECTIVE]
            parameters = rest.family_parameters(thetas, model.of_rows(is_out).covariates)
            densities[:, is_out] = model.family.log_density(x[is_out], *parameters)
    # An L-moment fit can rule a value out, which no other value could make up for. So the weights
    # that rule out the fewest are compared, on the values that they all allow.
    is_allowed = np.isfinite(densities)
    rivals = np.flatnonzero(is_allowed.sum(axis=1) == is_allowed.sum(axis=1).max())
    scores = densities[rivals][:, is_allowed[rivals].all(axis=0)].sum(axis=1)
    return trials[rivals[np.argmax(scores > scores.max() - 1e-6)]]
