"""The columns that together say when each row is."""

from dataclasses import dataclass

import numpy as np

from glme.records import vocabulary
from glme.records.cells import whole_number
from glme.records.date_spellings import seconds_of
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, filled_down
from glme.records.timing.dates import from_dates, from_years, settle_century
from glme.records.timing.times import Precision, Times, from_parts
from glme.records.timing.years import common_era, year_of


@dataclass(frozen=True)
class Clock:
    """One way in which a table tells the time: a date, or a year and what refines it."""

    date: Column | None = None
    year: Column | None = None
    month: Column | None = None
    day: Column | None = None  # of the year, if there is no month
    hour: Column | None = None
    minute: Column | None = None

    @property
    def columns(self) -> list[Column]:
        parts = (self.date, self.year, self.month, self.day, self.hour, self.minute)
        return [column for column in parts if column]

    @property
    def main(self) -> Column:
        return self.columns[0]

    def read(self, lines: np.ndarray, options: ReadOptions, log: Log) -> Times:
        if self.date:
            times = from_dates(self.date, lines, options, log)
        elif (self.month or self.day) and not self._names_water_years():
            times = self._from_calendar(options, log)
        else:
            return from_years(self.main, options, log)
        if self.hour:
            times = times.at_clock(_seconds(self.hour, self.minute))
        return times

    def _names_water_years(self) -> bool:
        return self.main.key in vocabulary.WATER_YEAR and not repeats(self.main)

    def _from_calendar(self, options: ReadOptions, log: Log) -> Times:
        year = self.main.map(year_of, int)
        unknown = np.zeros_like(year)
        month = self.month.map(month_of, int) if self.month else unknown + 1
        day = self.day.map(_day_of, int) if self.day else unknown
        if repeats(self.main):  # merged cells give the year and the month on their first rows
            month = filled_down(month, (month != 0) | (day <= 0))
            year = filled_down(year, (self.main.codes > 0) | (month <= 0))
        written, year = year, common_era(year, self.main, options.first_year, log)
        times = from_parts(year, month, day if self.month else unknown)
        settle_century(written, times, log)
        if self.month:
            return times
        stamps = times.stamps + (day - 1).astype("timedelta64[D]")
        in_year = stamps.astype("datetime64[Y]").astype(int) + 1970 == year
        return Times(np.where(in_year, stamps, np.datetime64("NaT", "s")), unknown + Precision.DAY)


def repeats(column: Column) -> bool:
    return len(column) > 1.5 * len(column.distinct)


def month_of(text: str) -> int:
    return vocabulary.MONTHS.get(vocabulary.fold(text), _day_of(text))


def _day_of(text: str) -> int:
    return whole_number(text) if text else 0


def _seconds(hour: Column, minute: Column | None) -> np.ndarray:
    numbers = hour.map(whole_number, int)
    if numbers.max() < 0:
        return hour.map(seconds_of, int)
    hours, minutes = np.divmod(numbers, 100) if numbers.max() >= 100 else (numbers, 0)
    if minute:
        minutes = minute.map(whole_number, int)
    return np.where(hour.codes == 0, 0, (hours * 60 + minutes) * 60)
