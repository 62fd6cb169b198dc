"""When a year starts, and when it has enough values. Stations and grids both go by this."""

from calendar import month_name
from dataclasses import dataclass
from typing import Any

import numpy as np

from glme.common.months import first_month
from glme.records.annual.seasons import in_months
from glme.records.options import ReadOptions
from glme.records.timing.times import DAY, Precision, Times

CLOSED_DAYS = (
    "Each value is stamped at the end of its time step, so one at 00:00 belongs to the day before."
)


@dataclass(frozen=True)
class YearRule:
    """A year begins in the month `start`, and is named by the year in which it ends.

    Only its `months` count, and none means all. `calendar` is CF's name, or None for the real one.
    """

    start: int
    months: tuple[int, ...]
    completeness: float
    calendar: str | None

    @classmethod
    def of(cls, options: ReadOptions, stated_start: int | None, calendar: str | None) -> "YearRule":
        """The user's start comes first, then the file's, then one that keeps a season whole."""
        start = options.year_start or stated_start or first_month(options.months)
        return cls(start, options.months, options.completeness, calendar)

    def __str__(self) -> str:
        if self.start == 1:
            return "Years are calendar years."
        return f"Years start in {month_name[self.start]} and are named by the year they end in."

    def years(self, stamps: np.ndarray) -> np.ndarray:
        return Times(stamps, np.full(len(stamps), Precision.DAY, np.int8)).years(self.start)

    def shares(self, stamps: np.ndarray, seconds: np.ndarray | None) -> np.ndarray:
        """Of its year, for each value that stands for so many seconds; with None, for a month."""
        years = self.years(stamps)
        lasts = (np.arange(years.min(), years.max() + 1) - 1970) * 12 + (self.start - 2) % 12 + 1
        months = (lasts[:, None] - np.arange(12, 0, -1)).astype("datetime64[M]")
        lengths = 1 if seconds is None else days_in(months, self.calendar) * DAY
        wanted = (lengths * in_months(months, self.months)).sum(axis=1)[years - years.min()]
        return (1 if seconds is None else seconds) * in_months(stamps, self.months) / wanted

    def is_complete(self, share: Any) -> Any:
        return share >= self.completeness - 1e-9


def days_in(months: np.ndarray, calendar: str | None = None) -> np.ndarray:
    """
    >>> days_in(np.array(["1900-02", "1904-02"], "datetime64[M]")).tolist()
    [28, 29]
    """
    if calendar is None:
        return ((months + np.timedelta64(1, "M")).astype("datetime64[D]") - months).astype(int)
    import cftime

    # Some calendars have no year 0.
    firsts = (
        cftime.datetime(month // 12 + 1970 or 1, month % 12 + 1, 1, calendar=calendar)
        for month in months.astype(int).ravel().tolist()
    )
    return np.reshape([first.daysinmonth for first in firsts], months.shape)
