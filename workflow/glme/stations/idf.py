"""A station's intensity-duration-frequency curves, and the doubts about them."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

import glme
from glme.common.errors import InputError
from glme.common.time_spans import hours_of
from glme.numerics.checks import MIN_SIZE
from glme.numerics.durations.fitting import DurationFit
from glme.numerics.durations.resampling import RESAMPLES
from glme.numerics.result import DESIGN_PERIOD
from glme.records import Record
from glme.stations.recommendation import LEADER

# A duration's mean rank in the joint fit may be so many standard errors from the middle.
_MOST_ERRORS = 3


@dataclass(frozen=True)
class Curves:
    """Of a `record` with several durations. Mean flows are fitted as intensities are."""

    record: Record
    prior: str

    @property
    def are_flows(self) -> bool:
        return self.record.measure == "flow"

    @functools.cached_property
    def maxima(self) -> pd.DataFrame:
        """Of the durations that have enough years."""
        assert self.record.by_duration is not None
        maxima = self.record.by_duration.dropna(axis="columns", thresh=MIN_SIZE)
        maxima.attrs = {"measure": self.record.measure}
        return maxima

    @functools.cached_property
    def hours(self) -> np.ndarray:
        return np.array(list(map(hours_of, self.maxima)))

    @functools.cached_property
    def _fit_or_fault(self) -> DurationFit | str:
        if len(self.hours) < 2:
            return f"They need two durations with {MIN_SIZE} years each."
        try:
            fit = glme.fit_durations(self.maxima)
        except InputError as refusal:
            return str(refusal)
        return fit if fit.usable else f"The joint fit has the status {fit.status}."

    @property
    def fit(self) -> DurationFit | None:
        return found if isinstance(found := self._fit_or_fault, DurationFit) else None

    def levels(self, periods: Sequence[float]) -> pd.DataFrame:
        """A row for each duration and period, with 95% limits. Flows have no depths."""
        assert self.fit
        rows = pd.MultiIndex.from_product([self.maxima, periods], names=["duration", "period"])
        frame = rows.to_frame(index=False)
        frame.insert(1, "hours", frame.duration.map(hours_of))
        place = frame.period, frame.duration
        levels = self.fit.return_level(*place), *self.fit.interval(*place)
        divisors = {"flow": 1} if self.are_flows else {"depth": 1, "intensity": frame.hours}
        for name, divisor in divisors.items():
            for end, values in zip(("", "_lower", "_upper"), levels, strict=True):
                frame[name + end] = values / divisor
        return frame

    @functools.cached_property
    def beside_separate_fits(self) -> pd.DataFrame:
        """The 100-year level of each duration, in the unit of its maxima."""
        assert self.fit
        name, levels = "flow" if self.are_flows else "depth", self.levels([DESIGN_PERIOD])
        rows = []
        for duration, column in self.maxima.items():
            alone = glme.fit(column.dropna(), self.fit.method)
            posterior = glme.fit(column.dropna(), LEADER, prior=self.prior)
            rows.append(
                {
                    "duration": duration,
                    "years": column.count(),
                    "largest": column.max(),
                    "alone": alone.return_level(DESIGN_PERIOD) if alone.usable else np.nan,
                    "alone_status": alone.status,
                    "design_alone": posterior.design_level(DESIGN_PERIOD),
                    "design_status": posterior.status,
                }
            )
        joint = {end: levels[f"{name}_{end}"] for end in ("lower", "upper")}
        return pd.DataFrame(rows).assign(joint=levels[name], **joint)

    def doubts(self) -> Iterator[str]:
        assert self.record.by_duration is not None
        if short := [name for name in self.record.by_duration if name not in self.maxima]:
            yield f"With under {MIN_SIZE} years, {', '.join(short)} is left out of the IDF curves."
        if not self.fit:
            yield f"There are no IDF curves. {self._fit_or_fault}"
            return
        if not self.fit._is_profiled and (failed := self.fit.failed_resamples()):
            yield f"Of the {RESAMPLES} resamples for the IDF intervals, {failed} gave no fit."
        ranks = np.exp(-np.exp(-self.fit.gumbel_residuals()))
        errors = (ranks.mean() - 0.5) * np.sqrt(12 * ranks.count())
        for side, is_off in (("above", errors > _MOST_ERRORS), ("below", errors < -_MOST_ERRORS)):
            if is_off.any():
                yield (
                    f"The maxima over {', '.join(errors.index[is_off])} lie mostly {side} the IDF "
                    "curves, which do not describe them. Use their separate fits."
                )
        compared = self.beside_separate_fits
        if len(low := compared.duration[compared.alone > compared.upper]):
            yield (
                f"Fitted alone, {', '.join(low)} has a 100-year level above the interval of the "
                "IDF curves, which may be too low there."
            )
