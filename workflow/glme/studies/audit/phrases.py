"""Pieces of the sentences that give the evidence."""

import re
from collections.abc import Iterable

_FAMILIES = {"n": "normal", "b": "beta"}
_PENALTIES = {"cannon": "Cannon", "cd": "Coles-Dixon", "ms": "Martins-Stedinger"}


def named(method: str) -> str:
    """
    >>> named("lme"), named("glme.b.c5"), named("glme.cannon")
    ('the LME', 'beta choice 5', 'the Cannon penalty')
    """
    objective, *penalty = method.split(".")
    match penalty:
        case []:
            return f"the {objective.upper()}"
        case [family, choice]:
            return f"{_FAMILIES[family]} choice {choice[1:]}"
    return f"the {_PENALTIES[penalty[0]]} penalty"


def listed(items: Iterable[object]) -> str:
    """
    >>> listed([1, 2, 3]), listed([1]), listed([])
    ('1, 2 and 3', '1', 'none')
    """
    *others, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def for_each(values: Iterable[tuple[str, object]], spec: str) -> str:
    """
    >>> for_each([("lme", 0.123), ("mle", 0.456)], ".2f")
    '0.12 for the LME and 0.46 for the MLE'
    """
    return listed(f"{value:{spec}} for {named(method)}" for method, value in values)


def with_minus_signs(text: str) -> str:
    """Hyphens that are signs become minus signs; those within words stay."""
    return re.sub(r"(?<![\w)])-(?=\d)", "\N{MINUS SIGN}", text)
