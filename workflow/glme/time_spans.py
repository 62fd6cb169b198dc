"""Lengths of time, as users and their files write them."""

import re
from datetime import timedelta

_UNITS = {
    "minutes": r"min(?:s|utes?|uten)?",
    "hours": r"h|hrs?|hours?|std|stunden?",
    "days": r"d|days?|tage?",
}


def time_span(given: object) -> timedelta | None:
    """None if it is not one. A bare number is not, as its unit is unknown.

    >>> [str(time_span(text)) for text in ("10min", "1.5 h", "3D", "24")]
    ['0:10:00', '1:30:00', '3 days, 0:00:00', 'None']
    """
    if isinstance(given, timedelta):
        return given
    for unit, spellings in _UNITS.items():
        if found := re.fullmatch(
            rf"(\d{{1,6}}(?:\.\d+)?)[ -]?(?:{spellings})", str(given).strip().lower()
        ):
            return timedelta(**{unit: float(found[1])})
    return None
