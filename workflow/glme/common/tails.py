"""Which extremes are meant, and the words for them.

Sentences are written once, for maxima. `worded` gives them for minima.
"""

import re
from typing import Any, Literal

Tail = Literal["upper", "lower"]

# A longer phrase wins over one that it begins with.
_FOR_MINIMA = {
    "maximum": "minimum",
    "maxima": "minima",
    "maximum likelihood": "maximum likelihood",
    "maxima are below the instantaneous peaks": "minima may be above the lowest instantaneous flow",
    "its largest value": "its smallest value",
    "the largest value of": "the smallest value of",
    "largest value on record": "smallest value on record",
    "largest annual": "smallest annual",
    "largest maxima": "smallest minima",
    "largest peak": "smallest value",
    "largest of several peaks": "smallest of several values",
    "keep the largest": "keep the smallest",
    "peaks that include each year's largest": "values that include each year's smallest",
    "a year's peak": "a year's minimum",
    "max, first or last": "min, first or last",
    "above every": "below every",
    "chance of being exceeded in a year": "chance that a year's minimum is that low",
    "it is exceeded more often": "the minimum falls below it more often",
    "may be exceeded": "may be reached",
    "is exceeded at least once": "is reached at least once",
    "size a structure from": "plan with",
    "a structure's life": "a span of years",
    "life of the structure": "span",
    "if the levels rise": "if the levels fall",
    "too low": "too high",
    "lowers the levels": "raises the levels",
    "raises the levels": "lowers the levels",
    "a higher level": "a lower level",
    "large year": "extreme year",
    "huge value": "very low value",
    "an upper bound below": "a lower bound above",
    "a lower bound above": "an upper bound below",
    "far above anything observed, which was at most": "far below anything observed, which was at "
    "least",
    "below the median": "above the median",
}
# What stands in quotes is the user's own, or a setting's name.
_PHRASE = re.compile(
    r"(?<!\w)'[^']*'|`[^`]*`|\b(?:" + "|".join(sorted(_FOR_MINIMA, key=len)[::-1]) + r")\b", re.I
)


def worded(text: str, tail: Tail) -> str:
    """
    >>> worded("Maxima of 'maximum flow' are too low.", "lower")
    "Minima of 'maximum flow' are too high."
    """

    def counterpart(match: re.Match[str]) -> str:
        words = _FOR_MINIMA.get(match[0].lower(), match[0])
        return words[0].upper() + words[1:] if match[0][0].isupper() else words

    return _PHRASE.sub(counterpart, text) if tail == "lower" else text


def oriented(values: Any, tail: Tail) -> Any:
    """Minima as the maxima of minus the values, and back again. A 0 gets no sign."""
    return 0.0 - values if tail == "lower" else values


def if_lower(tail: Tail) -> dict[str, str]:
    """The key that marks an output of minima."""
    return {"tail": tail} if tail == "lower" else {}
