"""How a station is fitted, where its settings go beyond a GEV of its annual maxima."""

import functools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

import glme
from glme.errors import InputError
from glme.numerics.censoring import censoring_for
from glme.numerics.checks import Caution
from glme.numerics.distributions import GEV
from glme.numerics.estimators import BAYES, CROSS_VALIDATED, ESTIMATORS
from glme.numerics.estimators.support import for_model, supports
from glme.numerics.model import STATIONARY, Model
from glme.numerics.model_choice import extended
from glme.records import Record
from glme.records.quantity import Quantity
from glme.records.wording import count
from glme.render.wording import plain
from glme.stations.historic import History, as_bound
from glme.stations.settings import StationSettings

if TYPE_CHECKING:
    from glme.numerics.peaks.clusters import Gauging
    from glme.numerics.peaks.fitting import Peaks


@contextmanager
def _own_cautions() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore", category=Caution):
        yield


@dataclass(frozen=True)
class Approach:
    """LH-moments and a weight go to the methods that take them. The rest holds for every method."""

    record: Record
    settings: StationSettings

    @functools.cached_property
    def history(self) -> History:
        return History.of(self.record, self.settings.historic, self.settings.floods)

    @functools.cached_property
    def gauging(self) -> "Gauging":
        from glme.numerics.peaks.clusters import Gauging

        if self.record.dated is None:
            raise InputError("Peaks need the station's whole series in one file.")
        return Gauging(self.record.dated)

    @functools.cached_property
    def peaks(self) -> "Peaks | None":
        if not (settings := self.settings).takes_peaks:
            return None
        from glme.numerics.peaks.fitting import Peaks

        return Peaks.of(self.gauging, settings.threshold, settings.events_per_year, settings.run)

    @functools.cached_property
    def is_bound(self) -> np.ndarray:
        """Which of the record's values count only as a limit."""
        return self.record.sides.astype(bool) & self.settings.censored

    @functools.cached_property
    def _censoring(self) -> dict[str, Any]:
        bounds = zip(
            self.record.values[self.is_bound], self.record.sides[self.is_bound], strict=True
        )
        return {
            "historic": list(map(self.history.as_historic, self.history.periods)),
            "censored": [as_bound(*each) for each in bounds],
            "low_threshold": self.settings.low_threshold,
        }

    @functools.cached_property
    @_own_cautions()
    def model(self) -> Model:
        """That which all methods share."""
        settings = self.settings
        censoring = censoring_for(self.record.values[~self.is_bound], **self._censoring)
        if not settings.takes_peaks:
            return extended(STATIONARY, settings.distribution, 0, censoring)
        distribution = GEV.name if settings.distribution == "gpa" else settings.distribution
        if others := extended(STATIONARY, distribution, settings.eta, censoring).subject:
            raise InputError(f"Peaks over a threshold do not work with {others}. Leave one out.")
        assert self.peaks
        return self.peaks.model

    @functools.cached_property
    def _lh_model(self) -> Model:
        return extended(
            self.model, self.settings.distribution, self.settings.eta, self.model.censoring
        )

    @property
    def subject(self) -> str:
        """What rules out a trend; empty if nothing does."""
        return (self._lh_model if self.settings.eta else self.model).subject

    def takes(self, method: str) -> bool:
        return supports(ESTIMATORS[method], self.model)

    def eta_of(self, method: str) -> int:
        eta = self.settings.eta
        return eta if eta and supports(ESTIMATORS[method], self._lh_model) else 0

    def weight_of(self, method: str) -> float | str:
        return self.settings.weight if ESTIMATORS[method].penalty else 1.0

    def check_model(self) -> None:
        if self.subject and not self.settings.may_be_stationary:
            raise InputError(
                f"A trend or covariates cannot be fitted with {self.subject}. "
                "Leave out one or the other."
            )

    def check(self, methods: list[str]) -> None:
        """Refuses a setting that would change none of these methods' fits."""
        settings = self.settings
        self.check_model()
        if not methods:
            raise InputError(f"No method works with {self.model.subject}. Leave one out.")
        if settings.prior and BAYES.name not in methods:
            for_model(BAYES, self.model)
        if settings.eta and not any(map(self.eta_of, methods)):
            for_model(ESTIMATORS[methods[0]], self._lh_model)
        if settings.weight != 1 and not any(ESTIMATORS[name].penalty for name in methods):
            raise InputError(
                f"A weight is given, but none of the methods ({', '.join(methods)}) has a penalty."
            )
        if "run" in settings.model_fields_set and not settings.takes_peaks:
            raise InputError("A run is for peaks. Give --threshold or --events-per-year too.")

    @_own_cautions()
    def fit(self, values: Any, method: str, time: Any = None, **options: Any) -> glme.Fit:
        """As `glme.fit` does, but with the station's choices."""
        weight = self.weight_of(method)
        if self.peaks:
            return self.peaks.fit(method, weight=weight, prior=options.get("prior", "default"))
        if self.model.censoring:
            values, options = values[~self.is_bound], options | self._censoring
        family, eta = self.settings.distribution, self.eta_of(method)
        return glme.fit(
            values, method, time, weight=weight, distribution=family, eta=eta, **options
        )

    def with_settings(self, **changes: Any) -> "Approach":
        return replace(self, settings=self.settings.model_copy(update=changes))

    def basis(self, method: str) -> str:
        """What this method's levels rest on, if not on a plain GEV of the annual maxima."""
        parts = [f"the {self.model.family.title} distribution"] * (self.model.family != GEV)
        if self.peaks:
            parts = [f"{len(self.peaks.values)} peaks over {plain(self.peaks.model.threshold)}"]
        if years := sum(each.years for each in self._censoring["historic"]):
            parts += [f"{count(years, 'historic year')} beside the gauged ones"]
        if self.is_bound.any():
            parts += [f"{count(self.is_bound.sum(), 'value')} taken only as a limit"]
        if (low := self.settings.low_threshold) is not None:
            parts += [f"a low threshold of {plain(low)}"]
        if eta := self.eta_of(method):
            parts += [f"LH-moments of order {eta}"]
        if (weight := self.weight_of(method)) == CROSS_VALIDATED:
            parts += ["a penalty whose weight was chosen by cross-validation"]
        elif weight != 1:
            parts += [f"a penalty of weight {weight:g}"]
        return ", and ".join(parts)

    def doubts(self, quantity: Quantity | None) -> Iterator[str]:
        yield from self.history.doubts()
        if self.peaks:
            yield from self.gauging.doubts(self.peaks.model.threshold, self.settings.run)
            if quantity == "flow" and "run" not in self.settings.model_fields_set:
                yield (
                    "Peaks that are a day apart were taken as separate floods. Give a run that is "
                    "as long as this river's recession, with --run (`run:` in the settings)."
                )
        elif (bounds := np.count_nonzero(self.record.sides)) and not self.settings.censored:
            yield (
                f"The file gives {bounds} of the maxima only as less than or greater than a value, "
                "and they were fitted as exact. To fit them as limits, give --censored "
                "(`censored: true` in the settings)."
            )
        low = self.settings.low_threshold
        if low is not None and low <= self.record.values.min():
            yield f"No value is under the low threshold, {plain(low)}, so it censors nothing."
