"""Which method fits which model. A combination that is not supported is refused by name."""

from dataclasses import fields

from glme.errors import InputError
from glme.numerics.estimators.any_likelihood import AnyLikelihood, AnyMaximumLikelihood
from glme.numerics.estimators.any_moments import AnyMoments
from glme.numerics.estimators.base import Estimator
from glme.numerics.estimators.bayes import BAYES
from glme.numerics.estimators.likelihood import GMLE, MLE, MaximumLikelihood, PenalisedLikelihood
from glme.numerics.estimators.lmoments import GLME, LME
from glme.numerics.estimators.product_moments import MOMENTS
from glme.numerics.model import Model

# What stands in for each compiled kind of estimator, where no kernel knows the model.
_UNCOMPILED: dict[type[Estimator], type[Estimator]] = {
    Estimator: AnyMoments,
    PenalisedLikelihood: AnyLikelihood,
    MaximumLikelihood: AnyMaximumLikelihood,
}
_KINDS = {
    "'lme'": (LME, False),
    "a GLME such as 'glme.b.c1'": (GLME, True),
    "'mle'": (MLE, False),
    "a GMLE such as 'gmle.ms'": (GMLE, True),
    "'glme.bayes'": (BAYES, False),
    "'moments'": (MOMENTS, False),
}


def _kind(estimator: Estimator, model: Model) -> type[Estimator]:
    own = type(estimator)
    return own if model.is_compiled else _UNCOMPILED.get(own, own)


def supports(estimator: Estimator, model: Model) -> bool:
    return _kind(estimator, model).takes(model, estimator.penalty is not None)


def for_model(estimator: Estimator, model: Model) -> Estimator:
    """The same method, as it fits this model."""
    if not supports(estimator, model):
        others = [name for name, (e, pen) in _KINDS.items() if _kind(e, model).takes(model, pen)]
        remedy = f"Use {', or '.join(others)}." if others else "No method does. Leave one out."
        raise InputError(
            f"Method {estimator.name!r} does not work with {model.subject or 'the GEV'}. {remedy}"
        )
    if (kind := _kind(estimator, model)) is type(estimator):
        return estimator
    return kind(**{field.name: getattr(estimator, field.name) for field in fields(estimator)})
