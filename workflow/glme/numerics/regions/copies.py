"""Records that are one gauge twice, as a file and its backup are."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np
from scipy import sparse

from glme.numerics.regions.ratios import FEWEST_YEARS
from glme.numerics.regions.sampling import Maxima

Name = TypeVar("Name", bound=Hashable)

# Of the years that two records share. An older copy may lack a few corrections.
_MOSTLY = 0.8


def copies_among(records: Mapping[Name, Maxima]) -> dict[Name, Name]:
    """Each record that repeats a longer or an earlier one, with the name of that one."""
    names = sorted(records, key=lambda name: -len(records[name].values))
    if len(names) < 2:
        return {}
    owners = np.repeat(np.arange(len(names)), [len(records[name].values) for name in names])
    years, values = np.hstack([records[name] for name in names])
    entries = np.unique(years + 1j * values, return_inverse=True)[1]
    has = sparse.csr_array((values != 0, (owners, entries)), dtype=int)
    equal = sparse.triu(has @ has.T, 1, "coo")
    copies: dict[Name, Name] = {}
    is_suspect = equal.data >= FEWEST_YEARS
    for first, second in sorted(zip(equal.row[is_suspect], equal.col[is_suspect], strict=True)):
        original, other = names[first], names[second]
        if other not in copies and _is_copy(records[original], records[other]):
            copies[other] = copies.get(original, original)
    return copies


def _is_copy(original: Maxima, other: Maxima) -> bool:
    _, here, there = np.intersect1d(original.years, other.years, True, return_indices=True)
    is_equal = original.values[here] == other.values[there]
    # Coarse readings, such as whole inches, are often equal by chance.
    return is_equal.mean() >= _MOSTLY and len(set(other.values[there][is_equal])) >= FEWEST_YEARS
