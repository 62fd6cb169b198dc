"""The numbers that a station leads with."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import glme
from glme.analysis.series import Analysis, has_posterior
from glme.analysis.wording import method_label
from glme.errors import InputError
from glme.numerics.result import DESIGN_PERIOD
from glme.stations.cautions import doubts, flag_meanings
from glme.stations.recommendation import LEADER, REASONS, REGIONAL_LEADER, baseline_of, candidates

# The other estimators must stand this share of the level's height above it, for a caution.
_CLEARLY = 0.02


@dataclass(frozen=True)
class Answer:
    """The 100-year level by the leading estimator. A limit that cannot be given is NaN.

    A posterior also gives a `design_level`, and is set beside the baseline's `prior_free` limits.
    `others` holds the levels of the other estimators that may be used. Where the model changes
    with time or covariates, `if_stationary` is the level to design for under one that does not.
    """

    method: str
    reason: str
    shape: float
    level: float
    lower: float
    upper: float
    design_level: float | None
    prior_free: tuple[float, float] | None
    others: dict[str, float]
    if_stationary: float | None
    cautions: tuple[str, ...]


def find_answer(analysis: Analysis, asked: Sequence[str], prior: str) -> Answer | None:
    """By the first candidate whose fit may be used. None if there is no such fit."""
    order = _order(analysis, asked)
    method = next((method for method in order if analysis.fits[method].usable), None)
    if method is None:
        return None
    fit = analysis.fits[method]
    others = {
        name: other.return_level(DESIGN_PERIOD, analysis.at)
        for name, other in analysis.fits.items()
        if other.usable
    }
    level, for_design = others.pop(method), _to_design_for(fit, analysis.at)
    lower, upper, lacking = _interval(analysis, method, "interval")
    prior_free = None
    if has_posterior(method) and baseline_of(analysis) in analysis.fits:
        *limits, also_lacking = _interval(analysis, baseline_of(analysis), "prior-free interval")
        prior_free, lacking = (limits[0], limits[1]), lacking + also_lacking

    cautions = [
        f"{method_label(passed)} was passed over. "
        + _fault(analysis.fits[passed]).replace(" Do not design from it.", "")
        for passed in order[: order.index(method)]
    ]
    cautions += [*doubts(analysis, fit, for_design), *lacking]
    cautions += _if_lowest(level, for_design, others, float(np.median(analysis.values)))
    if_stationary = None
    if analysis.model != "stationary" and analysis.refit:
        steady = analysis.refit(method, changes=False)
        if_stationary = _to_design_for(steady, None) if steady.usable else None
    if if_stationary is not None and for_design < if_stationary:
        cautions.append(
            "A stationary model gives a higher level. To design from this one is to rely on the "
            "fitted change."
        )
    return Answer(
        method=method,
        reason=_reason(analysis, method, order, asked, prior),
        shape=fit.params.get("xi", math.nan),
        level=level,
        lower=lower,
        upper=upper,
        design_level=for_design if has_posterior(method) else None,
        prior_free=prior_free,
        others=others,
        if_stationary=if_stationary,
        cautions=tuple(cautions),
    )


def why_no_answer(analysis: Analysis, asked: Sequence[str]) -> list[str]:
    """What is wrong with each candidate, said once for those that share a fault."""
    methods_by_fault: dict[str, list[str]] = {}
    for method in _order(analysis, asked):
        methods_by_fault.setdefault(_fault(analysis.fits[method]), []).append(method)
    return [f"{', '.join(methods)}: {fault}" for fault, methods in methods_by_fault.items()]


def _order(analysis: Analysis, asked: Sequence[str]) -> list[str]:
    wanted = [REGIONAL_LEADER, *candidates(analysis.model, asked)]
    return [method for method in wanted if method in analysis.fits]


def _to_design_for(fit: glme.Fit, at: Any) -> float:
    return (fit.design_level if has_posterior(fit.method) else fit.return_level)(DESIGN_PERIOD, at)


def _reason(
    analysis: Analysis, method: str, order: list[str], asked: Sequence[str], prior: str
) -> str:
    subject = analysis.stationary_because
    if method != order[0]:
        return f"It leads because the {order[0]} fit should not be used."
    if method == LEADER and (prior != "default" or subject):
        return "It leads because its design level allows for the uncertainty of the fit."
    if not asked and method not in (LEADER, REGIONAL_LEADER):
        return f"It leads because the posterior GLME does not work with {subject}."
    as_asked = f"It leads as the {'first' if order[1:] else 'only'} estimator that was asked for."
    is_studied = not subject and analysis.fits[method].weight == 1
    return (
        REASONS.get((method, analysis.model == "stationary"), as_asked) if is_studied else as_asked
    )


def _fault(fit: glme.Fit) -> str:
    return " ".join(flag_meanings(fit)) or "Its tail is as heavy as can be fitted. Check the data."


def _interval(analysis: Analysis, method: str, name: str) -> tuple[float, float, list[str]]:
    """The limits, and a caution if one is lacking."""
    try:
        ((lower, upper),) = analysis.limits(method, [DESIGN_PERIOD])
    except InputError as refusal:
        return math.nan, math.nan, [f"There is no {name}. {refusal}"]
    limits = {"lower": float(lower), "upper": float(upper)}
    open_ends = " or ".join(end for end, limit in limits.items() if not math.isfinite(limit))
    caution = f"The {name} has no {open_ends} limit: this record cannot bound the level."
    return limits["lower"], limits["upper"], [caution] if open_ends else []


def _if_lowest(
    level: float, for_design: float, others: dict[str, float], median: float
) -> Iterator[str]:
    if len(others) > 1 and min(others.values()) - level > _CLEARLY * abs(level - median):
        are_both = level != for_design < min(others.values())
        subject = (
            "The best estimate and the design level are" if are_both else "The best estimate is"
        )
        why = " The priors for the shape and any slopes can do this." if level != for_design else ""
        yield f"{subject} below the levels of all {len(others)} other estimators.{why}"
