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


def if_season_is_split(minima: np.ndarray, year_start: int) -> list[str]:
    """The warning, if many of these dates lie in the first or the last month of their year."""
    months = minima.astype("datetime64[M]").astype(int) % 12
    first, last = (np.sum(months == (year_start - back) % 12) for back in (1, 2))
    if not (first and last and first + last > max(len(months) / 4, 3)):
        return []
    opposite = round(np.angle(-np.exp(2j * np.pi * months / 12).sum()) * 6 / np.pi) % 12 + 1
    return [
        f"{first + last} minima lie within a month of the turn of the year, so one dry or cold "
        f"spell may count in two years. Start the year in another season: --year-start {opposite} "
        f"(`year_start: {opposite}` in the settings)."
    ]
