"""When two spellings name one station, and how names are listed."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from glme.common.phrases import listing

Name = TypeVar("Name", bound=Hashable)


def station_key(name: object) -> str:
    """The same for names that differ only in letter case, spaces or Unicode form.

    >>> station_key(" Zu\\u0308rich  Nord") == station_key("Z\\u00dcRICH NORD")
    True
    """
    if isinstance(name, float) and name.is_integer():  # as pandas makes of ids beside a gap
        name = int(name)
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", str(name)).casefold())
    return "".join(folded.split())


def spellings(names: Iterable[Name]) -> dict[Name, list[Name]]:
    """All the spellings of each station, under the first of them."""
    groups: dict[str, list[Name]] = defaultdict(list)
    for name in dict.fromkeys(names):
        groups[station_key(name)].append(name)
    return {group[0]: group for group in groups.values()}


def same_station_note(names: Iterable[object]) -> str:
    listed = " and ".join(repr(str(name)) for name in names)
    return f"{listed} differ only in letter case, spaces or Unicode form, and are one station."


def some(names: Sequence[object], most: int = 8) -> str:
    """
    >>> some(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    return listing(map(str, names), most)
