"""How methods and numbers are written, in tables, figures and pages alike."""

import math

import pandas as pd

SIGN_NOTE = "The shape ξ has Hosking's sign: negative is a heavy tail."
SHAPE_AXIS = "Shape ξ (Hosking's sign: negative is a heavy tail)"
NO_VALUE = "n/a"
MINUS = "\N{MINUS SIGN}"

_PENALTY_NAMES = {"ms": "MS", "cd": "CD", "park": "Park", "cannon": "Cannon"}


def method_label(method: str) -> str:
    """
    >>> method_label("glme.b.c1"), method_label("gmle.cannon")
    ('GLME.b.c1', 'GMLE.Cannon')
    """
    objective, dot, penalty = method.partition(".")
    return objective.upper() + dot + _PENALTY_NAMES.get(penalty, penalty)


def signed(text: str) -> str:
    """Text whose hyphens are all signs, with minus signs in their place."""
    return text.replace("-", MINUS)


def fixed(value: float, decimals: int) -> str:
    """A number to so many decimals, or with an exponent where that would be unreadable."""
    if math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        text = "∞" if value > 0 else "-∞"
    elif value and (abs(value) >= 1e9 or decimals > 9):
        text = scientific(value, 4)
    else:
        text = f"{value:z.{max(decimals, 0)}f}"
    return signed(text)


def scientific(value: float, digits: int) -> str:
    """
    >>> scientific(12345678, 2)
    '1.2e7'
    """
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return signed(f"{mantissa}e{int(exponent)}")


def decimals_for(size: float, digits: int) -> int:
    """The decimals that give a number of this size so many significant digits."""
    if not math.isfinite(size) or size == 0:
        return digits - 1
    return digits - 1 - math.floor(math.log10(abs(size)))


def significant(value: float, digits: int = 4) -> str:
    """
    >>> significant(4.68841), significant(27089.1)
    ('4.688', '27089')
    """
    return fixed(value, decimals_for(value, digits))


def quick_note(cells: pd.DataFrame) -> str | None:
    """The label of simulation results from a quick build."""
    if "quick" not in cells or not cells["quick"].any():
        return None
    return f"Quick build: only {cells['trials'].max():,} trials, too few to judge the estimators."


def level_name(cells: pd.DataFrame) -> str:
    """What a simulation estimated."""
    return f"{cells['period'].iloc[0]:g}-year level" if "period" in cells else "return level"
