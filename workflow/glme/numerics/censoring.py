"""Historic floods, and years whose maximum is known only to lie within limits."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from glme.errors import InputError
from glme.numerics import checks
from glme.numerics.checks import MIN_SIZE
from glme.numerics.distributions import Distribution
from glme.numerics.kernels.compiler import Floats

# A value, or `(lower, upper)` with None for an open end.
Flood = float | tuple[float | None, float | None]
Range = tuple[float, float]


@dataclass(frozen=True)
class Historic:
    """Years with no gauge, in which every flood above a threshold would have been noticed.

    Each year with no flood in `peaks` or `count` is taken to have stayed below the threshold
    (Stedinger and Cohn, 1986).

    Args:
        threshold: The perception threshold, in the unit of the gauged values.
        years: The length of the period, without any year that is among the gauged values.
        peaks: Its floods, at most one a year. Each is a value, or `(lower, upper)`.
        count: How many more of its years are known only to have passed the threshold.

    >>> Historic(threshold=6000, years=191, peaks=[7400, (6000, 7000)], count=2).years_below
    187
    """

    threshold: float
    years: int
    peaks: Sequence[Flood] = ()
    count: int = 0

    def __post_init__(self) -> None:
        _number(self.threshold, "A historic period's threshold")
        for name, least in (("years", 1), ("count", 0)):
            given = getattr(self, name)
            if not (isinstance(given, Integral) and int(given) >= least):
                raise InputError(
                    f"A historic period's `{name}` must be a whole number of at least {least}, "
                    f"not {given!r}."
                )
        object.__setattr__(self, "peaks", _listed(self.peaks, "peaks"))
        for flood in self.peaks:
            as_range(flood)
        if self.years_below < 0:
            raise InputError(
                f"A historic period of {self.years} years cannot hold "
                f"{len(self.peaks) + self.count} floods. Give only the largest of each year."
            )

    @property
    def years_below(self) -> int:
        return self.years - len(self.peaks) - self.count


def _number(value: Any, what: str) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def _listed(items: Any, name: str) -> tuple[Any, ...]:
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise InputError(f"`{name}` takes a list, not {items!r}.")
    return tuple(items)


def as_range(flood: Any) -> Range:
    """The limits of a flood, which are equal if it is known exactly."""
    if isinstance(flood, str) or not isinstance(flood, Iterable):
        return (value := _number(flood, "A flood")), value
    ends = tuple(flood)
    if len(ends) == 2:
        lower, upper = (
            open_end if end in (None, open_end) else _number(end, "A flood's limit")
            for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if lower <= upper and (math.isfinite(lower) or math.isfinite(upper)):
            return lower, upper
    raise InputError(
        f"A flood is a value, or (lower, upper) with None for at most one open end; not {flood!r}."
    )


@dataclass(frozen=True)
class Censoring:
    """All that is known beside the gauged values.

    `ranges` holds `(lower, upper, years)`. A gauged value under `low` counts only as being so.
    """

    exact: tuple[float, ...]
    ranges: tuple[tuple[float, float, int], ...]
    low: float

    @property
    def years(self) -> int:
        return len(self.exact) + sum(years for *_, years in self.ranges)

    @property
    def reached(self) -> list[float]:
        return [*self.exact, *(lower for lower, _, years in self.ranges if years)]

    def raised(self, x: Floats) -> Floats:
        """Gauged values from which a search may start: none below `low` leaves a trace."""
        return np.maximum(x, self.low)

    def log_likelihood(self, x: Floats, family: Distribution, parameters: Sequence[Any]) -> Any:
        """The log density of each exact value, and the log chance of each range for its years."""
        exact = np.concatenate([x[x >= self.low], self.exact])
        total = family.log_density(exact, *parameters).sum(axis=-1)
        below = (-math.inf, self.low, int(np.sum(x < self.low)))
        if ranges := [each for each in (*self.ranges, below) if each[2]]:
            *ends, years = np.transpose(ranges)
            with np.errstate(all="ignore"):
                # Minus the logarithm of the distribution function, at each end.
                lower, upper = (
                    np.exp(-np.where(np.isinf(end), end, family.to_gumbel(end, *parameters)))
                    for end in ends
                )
                logs = np.where(upper < lower, np.log(-np.expm1(upper - lower)) - upper, -np.inf)
            total = total + (years * logs).sum(axis=-1)
        return total


def censoring_for(x: Floats, historic: Any, censored: Any, low_threshold: Any) -> Censoring | None:
    """What a caller's arguments mean; None if they add nothing to the values `x`."""
    periods = (historic,) if isinstance(historic, Historic) else historic
    periods = () if periods is None else _listed(periods, "historic")
    if not all(isinstance(period, Historic) for period in periods):
        raise InputError(
            "`historic` takes a period or a list of them, such as "
            "glme.Historic(threshold=6000, years=191, peaks=[6000, 7400])."
        )
    bounds = Counter(map(as_range, () if censored is None else _listed(censored, "censored")))
    if any(lower == upper for lower, upper in bounds):
        raise InputError(
            "`censored` takes a pair a year: (None, 500) for less than 500, (9000, None) for more "
            "than 9000, or (800, 1000). An exact value belongs in the sample."
        )
    for period in periods:
        least = min((upper for _, upper in map(as_range, period.peaks)), default=math.inf)
        if 0 <= least < period.threshold / 3:
            checks.caution(
                f"A historic flood of {least:g} is far below the threshold of its period, "
                f"{period.threshold:g}. Check its unit and digits. If other floods of its size "
                "were missed, it biases the fit."
            )
        bounds.update(map(as_range, period.peaks))
        bounds[-math.inf, period.threshold] += period.years_below
        bounds[period.threshold, math.inf] += period.count
    if not bounds and low_threshold is None:
        return None

    low = -math.inf if low_threshold is None else _number(low_threshold, "The low threshold")
    if len(kept := x[x >= low]) < MIN_SIZE or np.ptp(kept) == 0:
        raise InputError(
            f"The low threshold, {low:g}, leaves {len(kept)} of {len(x)} values, and a fit needs "
            f"at least {MIN_SIZE} that are not all equal. Lower it."
        )
    exact: list[float] = []
    ranges: Counter[Range] = Counter()
    for (lower, upper), years in sorted(bounds.items()):
        if lower == upper >= low:
            exact += [lower] * years
        else:
            ranges[lower if lower >= low else -math.inf, max(upper, low)] += years
    return Censoring(tuple(exact), tuple((*ends, n) for ends, n in ranges.items()), low)
