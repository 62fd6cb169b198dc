"""A station's historic and censored floods: their settings, and what they tell a fit."""

import datetime
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from glme.common.errors import InputError
from glme.common.phrases import plain
from glme.numerics.historic import Historic, Range
from glme.records import Record

_NUMBER = r"(-?\d+(?:\.\d*)?(?:e\+?\d+)?)"
_PERIOD = re.compile(rf"(\d{{1,4}})(?: ?(?:-|to) ?(\d{{1,4}}))? above {_NUMBER}(?: count (\d+))?")
UNMEASURED = (-math.inf, math.inf)


class Period(NamedTuple):
    """Every flood above the threshold is known. So many more, of no known year, were `counted`."""

    first: int
    last: int
    threshold: float
    counted: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last} above {plain(self.threshold)}"

    @property
    def years(self) -> range:
        return range(self.first, self.last + 1)


def _words(text: object) -> str:
    return " ".join(str(text).lower().replace("\N{EN DASH}", "-").split())


def period_of(text: object) -> Period:
    """
    >>> period_of("1820-1937 above 12525 count 1")
    Period(first=1820, last=1937, threshold=12525.0, counted=1)
    """
    if not (found := _PERIOD.fullmatch(_words(text))):
        raise ValueError(
            f"write a period as `1876-1909 above 25000`, with no mark between thousands, not "
            f"{text!r}. Add `count 2` for two floods above it whose years and sizes are unknown."
        )
    first, last = int(found[1]), int(found[2] or found[1])
    if not first <= last <= datetime.date.today().year:
        raise ValueError(f"{first}-{last} is not a span of past years.")
    return Period(first, last, float(found[3]), int(found[4] or 0))


def flood_of(text: object) -> Range:
    """
    >>> flood_of("7400"), flood_of("5000 to 7000"), flood_of("above 6000")
    ((7400.0, 7400.0), (5000.0, 7000.0), (6000.0, inf))
    """
    words = _words(text)
    if found := re.fullmatch(rf"{_NUMBER}(?: ?(?:-|to) ?{_NUMBER})?", words):
        if (lower := float(found[1])) <= (upper := float(found[2] or found[1])):
            return lower, upper
    elif found := re.fullmatch(rf"(above|>|below|<) ?{_NUMBER}", words):
        return as_bound(float(found[2]), 1 if found[1] in ("above", ">") else -1)
    elif words == "above":
        return UNMEASURED
    raise ValueError(
        f"write a flood as `7400`, `5000 to 7000`, `above 6000`, `below 900`, or just `above` for "
        f"its period's threshold; not {text!r}."
    )


def as_bound(value: float, side: int) -> Range:
    """The true value is above this one if `side` is 1, and below it if -1."""
    return value if side >= 0 else -math.inf, value if side <= 0 else math.inf


@dataclass(frozen=True)
class History:
    """By year, the `floods` that its `periods` use, and those of the file that are `unused`."""

    record: Record
    periods: Sequence[Period]
    floods: dict[int, Range]
    unused: dict[int, float]

    @classmethod
    def of(cls, record: Record, periods: Sequence[Period], given: Mapping[int, Range]) -> "History":
        """The floods that are `given` in the settings take the place of the file's."""
        for earlier, later in itertools.pairwise(periods := sorted(periods)):
            if later.first <= earlier.last:
                raise InputError(f"The historic periods {earlier} and {later} overlap. Part them.")
        known = {
            year: UNMEASURED if math.isnan(value) else as_bound(value, side)
            for year, (value, side) in record.historic.items()
        }
        for each, (year, seen) in itertools.product(periods, record.incomplete.items()):
            if year in each.years and seen > each.threshold:
                known[year] = seen, math.inf
        floods, unused = {}, {}
        for year, flood in sorted((known | dict(given)).items()):
            period = next((each for each in periods if year in each.years), None)
            if year in given and (period is None or year in _gauged(record)):
                place = "in no historic period" if period is None else "a year of the gauged record"
                raise InputError(
                    f"The flood of {year} is {place}. Correct --flood or --historic (`floods:` and "
                    "`historic:` in the settings)."
                )
            if period is None:
                unused[year] = record.historic[year][0]
            elif flood == UNMEASURED and year not in given:
                raise InputError(
                    f"The file has a flood in {year}, within {period}, but no value for it. Give "
                    f"--flood {year}=above (`floods: {{{year}: above}}` in the settings) if it "
                    "passed the threshold, or else its value."
                )
            else:
                floods[year] = (period.threshold, math.inf) if flood == UNMEASURED else flood
        return cls(record, periods, floods, unused)

    def as_historic(self, period: Period) -> Historic:
        """A year that the gauge measured counts there, and not here."""
        if not (years := sorted(set(period.years) - _gauged(self.record))):
            raise InputError(f"The gauge measured every year of {period}. Leave that period out.")
        floods = {year: flood for year, flood in self.floods.items() if year in period.years}
        return Historic(period.threshold, years, floods, period.counted)


def _gauged(record: Record) -> set[int]:
    return set() if record.years is None else set(record.years.tolist())
