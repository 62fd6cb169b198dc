"""Every reason to doubt the fit that a station leads with."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

import glme
from glme.analysis.series import SIGNIFICANCE, Analysis
from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.numerics.estimators import BAYES, LME
from glme.numerics.kernels.compiler import Floats
from glme.numerics.result import DESIGN_PERIOD
from glme.phrases import listing
from glme.render.wording import plain, significant

# A period of more than this many record lengths is called far beyond the record.
MOST_RECORD_LENGTHS = 3
_INFINITE_VARIANCE = -0.5
# How many times the largest value's height above the median a level may stand without a caution.
_MOST_HEIGHTS = 5
# Two levels differ much if by this share of their height above the median.
_MUCH = 0.25


def flag_meanings(fit: glme.Fit) -> list[str]:
    return [glme.STATUSES[flag] for flag in fit.status.split("+") if flag != "ok"]


def doubts(analysis: Analysis, fit: glme.Fit, level: float) -> Iterator[str]:
    """`level` is the one that the report tells its reader to design for."""
    yield from flag_meanings(fit)
    values = analysis.values
    # A value that counts only as a limit may lie beyond a bound, and is then no fault.
    residuals = np.where(np.isinf(fit.negative_log_likelihood()), analysis.residuals(fit), 0)
    if (too_high := np.isposinf(residuals)).any():
        yield (
            f"The fit has an upper bound below what was observed ({_name(analysis, too_high)}), "
            "so its levels for long periods are likely to be too low."
        )
    if (too_low := np.isneginf(residuals)).any():
        yield (
            f"The fit has a lower bound above what was observed ({_name(analysis, too_low)}), "
            "so it does not describe the whole record. Check those values."
        )
    if analysis.shared.family.has_tail_index and fit.params["xi"] <= _INFINITE_VARIANCE:
        yield (
            f"The fitted tail is so heavy that its variance is infinite (shape "
            f"{fit.params['xi']:.2f}, in Hosking's sign). One more large year could move the "
            "level far."
        )
    middle = np.median(values)
    if level - middle > _MOST_HEIGHTS * ((largest := analysis.largest) - middle):
        yield f"The level is far above anything observed, which was at most {plain(largest)}."
    if level < middle:
        yield "The model puts the level below the median of the record. Check that it should."
    if MOST_RECORD_LENGTHS * analysis.length < DESIGN_PERIOD:
        yield (
            f"{DESIGN_PERIOD} years is far beyond this record of {analysis.length}, so the level "
            "rests more on the assumed distribution than on the data."
        )
    if analysis.model == "stationary" and analysis.trend_test.p < SIGNIFICANCE:
        direction = "rise" if analysis.trend_test.tau > 0 else "fall"
        subject = analysis.stationary_because
        why = f" No trend can be fitted with {subject}." if subject else ""
        yield f"The values {direction} through the record, which the stationary model ignores.{why}"
    yield from _if_one_year_decides(analysis, fit)


def on_the_likelihood(values: Floats, prior: str) -> glme.Fit:
    """The posterior of exact values alone, but built as that of censored ones is."""
    return glme.fit(values, BAYES.name, prior=prior, low_threshold=values.min())


def beside_plain_fit(analysis: Analysis, method: str, prior: str) -> Iterator[str]:
    """Where peaks or a change of method, more than any new knowledge, move the level."""
    if len(values := analysis.values) < MIN_SIZE or np.ptp(values) == 0:
        return
    if analysis.peaks is not None:
        lower, upper = glme.fit(values, LME.name).interval(DESIGN_PERIOD)
        level = analysis.fits[method].return_level(DESIGN_PERIOD)
        if level < lower or level > upper:
            yield (
                f"The peaks give a best estimate outside the 95% interval of the annual maxima "
                f"({significant(lower)} to {significant(upper)}). Check the threshold and the run."
            )
    elif analysis.shared.censoring and method == BAYES.name:
        usual = glme.fit(values, method, prior=prior).design_level(DESIGN_PERIOD)
        other = on_the_likelihood(values, prior).design_level(DESIGN_PERIOD)
        if abs(other - usual) > _MUCH * (min(usual, other) - np.median(values)):
            yield (
                "Historic and censored floods are fitted by likelihood, and not by L-moments. "
                f"That alone moves the design level of the gauged values from {significant(usual)} "
                f"to {significant(other)}, so a GEV describes them poorly. Check the plots."
            )


def _if_one_year_decides(analysis: Analysis, fit: glme.Fit) -> Iterator[str]:
    """A slope can rest on a value at either end of the record, or on one that is far too low."""
    if analysis.model == "stationary" or not analysis.refit:
        return
    level, count = fit.return_level(DESIGN_PERIOD, analysis.at), len(analysis.values)
    moves = {}
    for row in {0, count - 1, int(np.argmin(fit.gumbel_residuals()))}:
        with suppress(InputError):  # The other values may be too few.
            if (without := analysis.refit(fit.method, np.arange(count) != row)).usable:
                moves[row] = without.return_level(DESIGN_PERIOD, analysis.at) - level
    height = level - fit.return_level(2, analysis.at)
    if moves and abs(moves[row := max(moves, key=lambda row: abs(moves[row]))]) > height / 3:
        value = _name(analysis, np.arange(count) == row)
        yield (
            f"The fitted change rests heavily on one value ({value}). Without it, the best "
            f"estimate is {significant(level + moves[row])}. Check that value."
        )


def _name(analysis: Analysis, chosen: np.ndarray, most: int = 3) -> str:
    values, years = analysis.fitted
    names = [
        plain(values[row]) + ("" if years is None else f" in {years[row]}")
        for row in np.flatnonzero(chosen)
    ]
    return listing(names, most)
