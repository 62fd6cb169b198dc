"""A station as it was read, before anything is fitted."""

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from glme.records import Record
from glme.records.durations.measures import as_intensity
from glme.records.quantity import Quantity, quantity_of
from glme.render.wording import printable
from glme.stations.maxima import maxima_frame
from glme.stations.recommendation import PriorChoice, choose_prior
from glme.stations.settings import StationSettings

_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Gauge:
    file: Path
    settings_files: tuple[Path, ...]
    settings: StationSettings
    record: Record

    @property
    def title(self) -> str:
        return self.settings.title or self.record.title or self.file.stem

    @property
    def unit(self) -> str | None:
        if self.record.measure == "intensity" and (rate := as_intensity(self.settings.unit)):
            return rate.unit  # The values have become depths.
        return printable(self.settings.unit or self.record.unit or "") or None

    @property
    def quantity(self) -> Quantity | None:
        return self.record.quantity or quantity_of(self.settings.title, self.settings.unit)

    @property
    def prior(self) -> PriorChoice:
        return choose_prior(self.settings.prior, self.quantity, self.settings.tail)

    @property
    def periods(self) -> list[float]:
        return self.settings.reported_periods

    @property
    def lacks_maxima(self) -> bool:
        """Whether it lists peaks, and many years have none. The others' maxima are then biased."""
        if not (self.settings.takes_peaks and (years := self.settings.record_years)):
            return False
        length = len(years) if isinstance(years, range) else years
        return self.record.years is None or len(self.record.values) < _NEARLY_ALL * length

    @functools.cached_property
    def spread(self) -> float:
        values = self.record.values
        return float(np.ptp(np.percentile(values, [25, 75])) or np.std(values))

    @property
    def maxima(self) -> pd.DataFrame:
        return maxima_frame(self.record)
