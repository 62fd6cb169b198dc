"""Some of the months of a year."""

from calendar import month_name

import numpy as np

from glme.common.months import first_month
from glme.common.phrases import listing


def in_months(stamps: np.ndarray, months: tuple[int, ...]) -> np.ndarray:
    """No months means all."""
    if not months:
        return np.ones(stamps.shape, bool)
    return np.isin(stamps.astype("datetime64[M]").astype(int) % 12 + 1, months)


def season(months: tuple[int, ...]) -> str:
    """
    >>> season((11, 12, 1)), season((6, 8))
    ('November to January', 'June, August')
    """
    ordered = sorted(months, key=lambda month: (month - first_month(months)) % 12)
    if 1 < len(ordered) == (ordered[-1] - ordered[0]) % 12 + 1:
        return f"{month_name[ordered[0]]} to {month_name[ordered[-1]]}"
    return listing((month_name[month] for month in ordered), 12)
