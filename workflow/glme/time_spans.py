"""Lengths of time, as users and their files write them."""

import re
from datetime import timedelta

_UNITS = {
    "min": (timedelta(minutes=1), r"min(?:s|utes?|uten|ut[io]s?)?|mn|'"),
    "h": (timedelta(hours=1), r"h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|uur"),
    "day": (timedelta(days=1), r"d|days?|tage?|jours?|d[ií]as?|giorn[oi]"),
}
_SPAN = re.compile(
    r"(?<![\d.,/])(?P<number>\d{1,6}(?:[.,]\d+)?)[ _-]?(?:"
    + "|".join(f"(?P<{unit}>{spellings})" for unit, (_, spellings) in _UNITS.items())
    + r")(?![^\W\d_])",
    re.IGNORECASE,
)


def time_span(given: object) -> timedelta | None:
    """None if it is not one. A bare number is not, as its unit is unknown.

    >>> [str(time_span(text)) for text in ("10min", "1.5 h", "3D", "24")]
    ['0:10:00', '1:30:00', '3 days, 0:00:00', 'None']
    """
    if isinstance(given, timedelta):
        return given
    found = _SPAN.fullmatch(str(given).strip())
    return _number(found) * _UNITS[str(found.lastgroup)][0] if found else None


def hours_of(given: object) -> float:
    """NaN if it is no length of time."""
    span = time_span(given)
    return float("nan") if span is None else span / timedelta(hours=1)


def span_in(text: str) -> str | None:
    """The one length of time that a text names, in the usual spelling.

    >>> span_in("Rx5day (mm)"), span_in("P_24h"), span_in("1h of 2 days"), span_in("10 mm")
    ('5 days', '24 h', None, None)
    """
    if len(found := list(_SPAN.finditer(text))) != 1 or not (number := _number(found[0])):
        return None
    unit = str(found[0].lastgroup)
    return f"{number:g} {unit}{'s' * (unit == 'day' and number != 1)}"


def without_span(text: str) -> str:
    return _SPAN.sub(" ", text)


def _number(found: re.Match[str]) -> float:
    return float(found["number"].replace(",", "."))
