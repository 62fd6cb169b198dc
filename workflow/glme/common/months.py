"""Some of the months of a year, as users write them."""

import re
from calendar import month_abbr, month_name
from collections.abc import Callable
from typing import Any

_ENGLISH = {names[k].lower(): k for names in (month_name, month_abbr) for k in range(1, 13)}


def months_in(given: Any, named: Callable[[str], int | None] = _ENGLISH.get) -> tuple[int, ...]:
    """`named` gives the number of a month's name. Raises a ValueError that says how to write them.

    >>> months_in("Nov-2"), months_in([6, 8])
    ((11, 12, 1, 2), (6, 8))
    """
    text = ",".join(map(str, given)) if isinstance(given, list | tuple | range) else str(given)
    months = []
    for part in filter(None, text.split(",")):
        words = [end.strip().lower() for end in re.split("[-\N{EN DASH}]", part)]
        ends = [int(word) if word.isdecimal() else named(word) or 0 for word in words]
        if len(ends) > 2 or not all(1 <= end <= 12 for end in ends):
            raise ValueError(f"write months as 6-8, Nov-Mar or 1,2,12; not {text!r}")
        months += [(ends[0] + k - 1) % 12 + 1 for k in range((ends[-1] - ends[0]) % 12 + 1)]
    return tuple(dict.fromkeys(months))


def first_month(months: tuple[int, ...]) -> int:
    """That of a year which keeps a season over New Year whole.

    >>> first_month((6, 7, 8)), first_month((1, 2, 12))
    (1, 12)
    """
    if not ({12, 1} <= set(months) and len(months) < 12):
        return 1
    return max(set(range(1, 13)) - set(months)) + 1
