"""Some of the months of a year."""

from calendar import month_name

import numpy as np

from glme.phrases import listing


def in_months(stamps: np.ndarray, months: tuple[int, ...]) -> np.ndarray:
    """No months means all."""
    if not months:
        return np.ones(stamps.shape, bool)
    return np.isin(stamps.astype("datetime64[M]").astype(int) % 12 + 1, months)


def first_month(months: tuple[int, ...]) -> int:
    """That of a year which keeps a season over New Year whole.

    >>> first_month((6, 7, 8)), first_month((1, 2, 12))
    (1, 12)
    """
    if not ({12, 1} <= set(months) and len(months) < 12):
        return 1
    return max(set(range(1, 13)) - set(months)) + 1


def season(months: tuple[int, ...]) -> str:
    """
    >>> season((11, 12, 1)), season((6, 8))
    ('November to January', 'June, August')
    """
    ordered = sorted(months, key=lambda month: (month - first_month(months)) % 12)
    if 1 < len(ordered) == (ordered[-1] - ordered[0]) % 12 + 1:
        return f"{month_name[ordered[0]]} to {month_name[ordered[-1]]}"
    return listing((month_name[month] for month in ordered), 12)
