"""A station's historic and censored floods: their settings, and what they tell a fit."""

import datetime
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glme.errors import InputError
from glme.numerics.censoring import Historic, Range
from glme.phrases import listing
from glme.records import Record
from glme.records.wording import count, spans
from glme.render.wording import plain

_NUMBER = r"(-?\d+(?:\.\d*)?(?:e\+?\d+)?)"
_PERIOD = re.compile(rf"(\d{{1,4}})(?: ?(?:-|to) ?(\d{{1,4}}))? above {_NUMBER}(?: count (\d+))?")
# A period's rate of floods must be this unlikely beside the gauge's, for a caution.
_AT_ODDS = 0.01
_MISTYPED = 10  # times the largest gauged value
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
        if not (years := len(set(period.years) - _gauged(self.record))):
            raise InputError(f"The gauge measured every year of {period}. Leave that period out.")
        floods = [flood for year, flood in self.floods.items() if year in period.years]
        return Historic(period.threshold, years, floods, period.counted)

    def doubts(self) -> Iterator[str]:
        if self.unused:
            yield (
                f"The file has {count(len(self.unused), 'historic peak')} that no level here uses "
                f"({listing(map(str, self.unused))}). See the setting `historic`."
            )
        for period in self.periods:
            floods = {year: self.floods[year] for year in self.floods if year in period.years}
            if small := [year for year, (_, upper) in floods.items() if upper < period.threshold]:
                yield (
                    f"Floods below the threshold of {period} are used ({listing(spans(small))}). "
                    "If others of their size were missed, that biases the fit."
                )
            largest = max([period.threshold, *(lower for lower, _ in floods.values())])
            if largest > _MISTYPED * self.record.values.max() > 0:
                yield (
                    f"In {period}, {plain(largest)} is over {_MISTYPED} times any gauged value. "
                    "Check its unit and digits."
                )
            yield from self._if_at_odds(period, len(floods) - len(small) + period.counted)

    def _if_at_odds(self, period: Period, floods: int) -> Iterator[str]:
        """Floods that nobody wrote down are the usual fault, and they lower the levels."""
        from scipy.stats import fisher_exact

        values, years = self.record.values, self.as_historic(period).years
        above = int(np.sum(values > period.threshold))
        table = [[floods, years - floods], [above, len(values) - above]]
        if fisher_exact(table).pvalue < _AT_ODDS:
            is_rare = floods / years < above / len(values)
            effect = (
                "If floods were missed then, the levels are too low. Check its threshold."
                if is_rare
                else "If the period is longer than stated, the levels are too high."
            )
            yield (
                f"The period {period} has {count(floods, 'flood')} in {years} years, but the gauge "
                f"passed that threshold in {above} of {len(values)}. {effect}"
            )


def _gauged(record: Record) -> set[int]:
    return set() if record.years is None else set(record.years.tolist())
