"""The penalty's weight by cross-validation (Buecher et al., 2021), which the paper proposes.

Each tenth of the record is left out in turn, and the weight wins whose fits to the rest give those
values the highest likelihood. The tenths take the values in order of size, so no chance enters.
"""

from dataclasses import replace

import numpy as np

from glme.numerics.estimators.base import Estimator
from glme.numerics.kernels.batch import fit_batch
from glme.numerics.kernels.compiler import Floats
from glme.numerics.kernels.encoding import OBJECTIVE
from glme.numerics.model import Model
from glme.numerics.observations import Observations

# In order of preference, where they do equally well.
WEIGHTS = (1.0, 0.5, 2.0, 0.25, 4.0, 0.0, 8.0)
FOLDS = 10


@np.errstate(all="ignore")
def cross_validated(estimator: Estimator, observations: Observations, model: Model) -> Estimator:
    """The estimator at its best weight."""
    trials = [replace(estimator, weight=each, is_cross_validated=False) for each in WEIGHTS]
    if not np.isfinite(x := observations.values).all():
        return trials[0]
    folds = np.argsort(np.lexsort([*observations.covariates.values(), x])) % FOLDS
    densities = np.full((len(trials), len(x)), -np.inf)
    for fold in range(FOLDS):
        is_out = folds == fold
        rest = replace(model, structure=model.structure.of_rows(~is_out))
        if all(np.ptp(values) > 0 for values in rest.structure.covariates.values()):
            thetas = _estimates(trials, observations.of_values(~is_out), rest)[:, None]
            parameters = rest.parameters_at(thetas, observations.of_values(is_out).covariates)
            own = parameters[: len(model.family.parameters)]
            densities[:, is_out] = model.family.log_density(x[is_out], *own)
    # An L-moment fit can rule a value out, which no other value could make up for. So the weights
    # that rule out the fewest are compared, on the values that they all allow.
    is_allowed = np.isfinite(densities)
    rivals = np.flatnonzero(is_allowed.sum(axis=1) == is_allowed.sum(axis=1).max())
    scores = densities[rivals][:, is_allowed[rivals].all(axis=0)].sum(axis=1)
    return trials[rivals[np.argmax(scores > scores.max() - 1e-6)]]


def _estimates(trials: list[Estimator], observations: Observations, model: Model) -> Floats:
    if not trials[0].is_compiled(observations, model):
        return np.array([each.estimate(observations, model).theta for each in trials])
    table = np.vstack([each.encoded for each in trials])
    return fit_batch(observations.values[None], model.structure, table)[0, :, :OBJECTIVE]
