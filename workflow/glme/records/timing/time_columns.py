"""Finds the columns that say when each row is, by their names or else by what they hold."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from glme.common.errors import InputError
from glme.common.phrases import count
from glme.records import vocabulary
from glme.records.cells import (
    has_digit,
    is_compact_date,
    is_date,
    is_number,
    is_sentence,
    is_year,
    share,
    whole_number,
)
from glme.records.date_spellings import seconds_of
from glme.records.options import ReadOptions
from glme.records.table import Column, Table, previews
from glme.records.timing.clock import Clock, month_of, repeats
from glme.records.timing.serials import is_serial
from glme.records.timing.years import BUDDHIST_OFFSET, is_split_years, year_of
from glme.records.wording import choices, option, quoted

HAS_YEAR = re.compile(r"\d{4}|\d\W+\w+\W+\d")  # as 12-May has not
_FEW_VALUES = 10


def find_clocks(table: Table, options: ReadOptions) -> list[Clock]:
    """Every way in which the table tells the time, from left to right."""
    values = table.matches(options.column) if options.column else []
    columns = [column for column in table.columns if column not in values]
    if options.time_column:
        column = table.choose(options.time_column, "time_column")
        is_dates = _holds_dates(column) or is_serial(column)
        dates, years = ([column], []) if is_dates else ([], [column])
    elif len(table.columns) == 1:
        return []
    else:
        dates = [column for column in columns if _holds_dates(column)]
        named = list(filter(_is_named_date, columns))
        dates = dates or list(filter(is_serial, named))
        years = _year_columns([column for column in columns if column not in dates], bool(dates))
    clocks = [Clock(date=column) for column in dates]
    clocks += [_with_month_and_day(column, columns) for column in years]
    clocks = [_with_hour(clock, columns, table.columns[-1]) for clock in clocks]
    return sorted(clocks, key=lambda clock: clock.main.number)


def choose_clock(clocks: list[Clock], value: Column, options: ReadOptions) -> Clock:
    """The only clock; or else that of the values' own block; or else the one named plainly."""
    clocks = _years_or_dates(clocks, len(value), options)
    if len(clocks) == 1 or _is_in_two_eras(clocks):
        return clocks[0]
    before = [clock for clock in clocks if clock.main.number < value.number]
    if before and np.diff([clock.main.number for clock in clocks]).min() > 1:
        return before[-1]
    plain = [clock for clock in clocks if clock.main.key in vocabulary.DATE | vocabulary.WATER_YEAR]
    if len(plain) == 1:
        return plain[0]
    raise InputError(
        f"several columns could give the time: {choices(clock.main.name for clock in clocks)}. "
        f"Choose one with {option('time_column', 'NAME')}. {previews([c.main for c in clocks])}"
    )


def _years_or_dates(clocks: list[Clock], rows: int, options: ReadOptions) -> list[Clock]:
    """A peak's date says nothing new beside its year, which may be a water year."""
    years = [clock for clock in clocks if clock.year]
    if len(years) in (0, len(clocks)):
        return clocks
    is_annual = len(years[0].main.distinct) > 0.8 * rows
    if is_annual and (not options.year_start or years[0].main.key in vocabulary.WATER_YEAR):
        return years
    return [c for c in clocks if c.date and share(HAS_YEAR.search, c.main.sample) > 0.5] or years


def _is_in_two_eras(clocks: list[Clock]) -> bool:
    years = [clock.main.map(year_of, int) for clock in clocks if clock.year]
    return len(years) == 2 and bool((abs(years[0] - years[1]) == BUDDHIST_OFFSET).all())


def check_timeless(table: Table, value: Column, options: ReadOptions) -> None:
    """Refuses to take values for annual maxima when they have times that were not understood."""
    years = list(map(year_of, value.distinct[:50]))
    runs_on = sum(after - before == 1 for before, after in pairwise(years)) > 0.8 * len(years) > 3
    if value.key in vocabulary.YEAR or (runs_on and is_year(str(years[0]))):
        raise InputError("the file has years but no values beside them. Export it again.")
    prose = [line for line in table.remarks if is_sentence(line) and line[0] != "#"]
    if len(table) < _FEW_VALUES and len(prose) > 2 * len(table) and not options.data_lines:
        lines = f"{table.lines[0]}-{table.lines[-1]}"
        raise InputError(
            f"the file is mostly text, with {count(len(table), 'row')} of numbers and no years. "
            f"If those are annual maxima, give {option('data_lines', lines)}."
        )
    for column in table.columns:
        is_named = column.key in vocabulary.YEAR | vocabulary.DATE | vocabulary.MONTH
        example = next(filter(None, column.distinct), None)
        if column is not value and example and (is_named or _looks_like_labels(column)):
            raise InputError(
                f"the column {quoted(column.name)} holds {quoted(example)}, which is not "
                "a year or a date that glme knows. Write years as 1990 and dates as 1990-01-31, "
                f"or name another column with {option('time_column', 'NAME')}."
            )


def _looks_like_labels(column: Column) -> bool:
    is_text = bool(column.sample) and share(is_number, column.sample) < 0.5
    numbers = list(map(whole_number, column.distinct[:1000]))
    counts_up = len(numbers) > 5 and numbers[0] > 999 and numbers == sorted(numbers)
    return counts_up or (is_text and len(column.distinct) > max(len(column) / 30, 3))


def _holds_dates(column: Column) -> bool:
    is_named = _is_named_date(column)
    if (is_named or len(column.sample) > 11) and share(_is_compact_month, column.sample) > 0.9:
        return True
    if share(is_compact_date, column.sample) > 0.7:
        return is_named or len(column.distinct) > len(column) / 1000 + 1  # not an id
    dates = [text for text in column.sample if is_date(text)]
    return (
        share(lambda text: year_of(text) < 0, dates) > 0.5 and len(dates) > len(column.sample) / 2
    )


def _is_named_date(column: Column) -> bool:
    words = set(vocabulary.words(column.name))
    return column.key in vocabulary.DATE or bool(words & {"date", "dates", "datum", "dt"})


def _is_compact_month(text: str) -> bool:
    return len(text) == 6 and is_year(text[:4]) and "01" <= text[4:] <= "12"


def _year_columns(columns: list[Column], has_dates: bool) -> list[Column]:
    named = [
        column
        for column in columns
        if column.key in vocabulary.YEAR
        and share(lambda text: year_of(text) >= 0, column.sample) > 0.5
    ]
    if named:
        return named
    found = list(filter(_holds_years, columns))
    found = [column for column in found if len(column.distinct) > 1] or found  # not a station id
    if has_dates:
        return [column for column in found if "year" in column.key]
    found = found or list(filter(_holds_short_years, columns[:1]))
    return found or list(filter(is_split_years, columns[:2]))  # the first may name the station


def _holds_years(column: Column) -> bool:
    """Flows can look like years too, but do not fill their range as years do."""
    years = [year for year in map(year_of, column.distinct[:3000]) if is_year(str(year))]
    if share(lambda text: is_year(str(year_of(text))), column.sample) < 0.75 or not years:
        return False
    if len(years) == 1:
        return column.number == 1
    is_in_order = column.number == 1 and years == sorted(years) and years[-1] <= 2100
    return is_in_order or bool(np.median(np.diff(sorted(years))) <= 2) or "year" in column.key


def _holds_short_years(column: Column) -> bool:
    """Two digits that count up, from anywhere but the 0 or 1 of a row number."""
    numbers = [whole_number(text) for text in column.distinct if len(text) <= 2 and text]
    steps = [(after - before) % 100 == 1 for before, after in pairwise(numbers)]
    is_short = len(numbers) > max(0.8 * len(column.distinct), 4)
    is_plain = not vocabulary.AUXILIARY & set(vocabulary.words(column.name))
    return (
        is_short
        and is_plain
        and column.distinct[0] not in ("0", "1")
        and sum(steps) > 0.7 * len(steps)
    )


def _with_month_and_day(year: Column, columns: list[Column]) -> Clock:
    nearest = sorted(columns, key=lambda column: abs(column.number - year.number - 1.5))
    month = _named(nearest, vocabulary.MONTH, 12)
    if month and month.key == "mm" and not _named(nearest, vocabulary.DAY, 31):
        month = month if repeats(year) else None  # millimetres
    if month:
        day = _named(nearest, vocabulary.DAY | {"date"}, 31)
        beside = (c for c in nearest if abs(c.number - month.number) == 1 and c is not year)
        day = day or next(
            (c for c in beside if repeats(month) and _holds_days(c, year, month)), None
        )
        return Clock(year=year, month=month, day=day)
    if not repeats(year):
        return Clock(year=year)
    if day := _named(nearest, vocabulary.DAY_OF_YEAR | vocabulary.DAY, 366, reach=32):
        return Clock(year=year, day=day)
    return _by_place(year, columns)


def _by_place(year: Column, columns: list[Column]) -> Clock:
    """With no names that glme knows, a month and a day stand next to the year, in either order."""
    by_place = {column.number - year.number: column for column in columns}
    for places in ((1, 2), (-1, -2), (-2, -1)):
        month, day = map(by_place.get, places)
        if month and day and _counts_to(month, 12, reach=12) and _counts_to(day, 31, reach=28):
            return Clock(year=year, month=month, day=day)
    month = by_place.get(1)
    return Clock(year=year, month=month if month and _counts_to(month, 12, reach=12) else None)


def _holds_days(column: Column, year: Column, month: Column) -> bool:
    """Under any name. Monthly values may count to 31 too, but have one row a month."""
    months = len(year.distinct) * len(month.distinct)
    return (
        len(column) > 2 * months
        and column.key not in vocabulary.STATION
        and _counts_to(column, 31, reach=28)
    )


def _with_hour(clock: Clock, columns: list[Column], last: Column) -> Clock:
    """Hours are written as 06:00, or named, or stand next to the day and divide it evenly."""
    if not (repeats(clock.date) if clock.date else clock.day):
        return clock
    others = [column for column in columns if column not in clock.columns]
    unnamed = {c.number: c for c in others if c is not last and c.key not in vocabulary.STATION}
    place = max(column.number for column in clock.columns) + 1
    for column in others:
        if share(lambda text: seconds_of(text) >= 0, column.sample) > 0.8:
            return replace(clock, hour=column)
        if column.key in vocabulary.HOUR and _counts_to(column, 2400):
            return replace(clock, hour=column, minute=_named(others, vocabulary.MINUTE, 59))
        if column is unnamed.get(place) and (_divides(column, 24) or _divides(column, 2400)):
            minute = unnamed.get(place + 1)
            return replace(clock, hour=column, minute=minute if _divides(minute, 60) else None)
    return clock


def _divides(column: Column | None, whole: int) -> bool:
    """True for 0, 6, 12 and 18 of 24. Under a name, so few may be durations or depths."""
    if column is None or (column.is_named and len(column.sample) < 24):
        return False
    numbers = sorted(map(whole_number, column.sample))
    steps = {(after - before) * len(numbers) for before, after in pairwise(numbers)}
    return steps == {whole} and numbers[0] >= 0 and numbers[-1] <= whole


def _named(
    columns: Iterable[Column], names: frozenset[str], top: int, reach: int = 0
) -> Column | None:
    found = (column for column in columns if column.key in names)
    return next((column for column in found if _counts_to(column, top, reach)), None)


def _counts_to(column: Column, top: int, reach: int = 0) -> bool:
    """True for whole numbers up to `top`, of which the largest is at least `reach`."""
    convert = month_of if top == 12 else whole_number
    cells = (text for text in column.distinct[:2000] if has_digit(text) or convert(text) > 0)
    numbers = list(map(convert, cells))
    fitting = [number for number in numbers if 0 <= number <= top]
    return len(fitting) > 0.85 * len(numbers) and max(fitting) >= reach
