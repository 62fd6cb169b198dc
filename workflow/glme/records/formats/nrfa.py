"""The annual maxima (.AM) of the UK's National River Flow Archive, in sections for WINFAP."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from glme.common.errors import InputError
from glme.records.document import Document
from glme.records.grid import each_line
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.tabular import read_series
from glme.records.timing.times import DAY, Times
from glme.records.vocabulary import MONTHS, fold, words
from glme.records.wording import LineError

WATER_YEAR_START = 10
DAY_START = 9 * 3600  # the UK's water day, and so its water year, starts at 09:00
_COLUMNS = {"date": None, "flow": "m³/s", "stage": "m"}

Sections = dict[str, dict[int, str]]  # the lines of each, by number


def recognises(document: Document) -> bool:
    return has_section(document, "amvalues")


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    sections = sections_of(document)
    details = words(" ".join(sections["amdetails"].values()))
    month = next((MONTHS[word] for word in details if word in MONTHS), WATER_YEAR_START)
    series = peaks_in(document, sections, "AM Values", month, options, log)
    if series.times:
        series.times = _by_water_day(series.times, month, log)
        # The NRFA names a water year by the year that it starts in.
        years = series.times.years(month) - (month > 1)
        series.excluded["rejected by the NRFA"] = np.isin(years, _rejected(sections["amrejected"]))
    return series


def has_section(document: Document, name: str) -> bool:
    return any("[" in line and fold(line) == name for line in document.head)


def sections_of(document: Document) -> Sections:
    sections: Sections = defaultdict(dict)
    name = ""
    for number, line in enumerate(each_line(document.text), 1):
        if line.lstrip('" ').startswith("["):
            name = fold(line)
            if name.endswith("values") and name in sections:
                raise LineError(number, "a second station starts here. Give each its own file.")
        elif fold(line):
            sections[name][number] = line
    return sections


def peaks_in(
    document: Document, sections: Sections, name: str, month: int, options: ReadOptions, log: Log
) -> Series:
    """The rows of the section `name`, for years that start in `month`."""
    if not (lines := sections[fold(name)]):
        raise InputError(f"the section [{name}] is empty. The station has no annual maxima.")
    table = document.table_at(min(lines), max(lines), header_line=0)
    named = [
        replace(column, name=heading, unit=unit)
        for column, (heading, unit) in zip(table.columns, _COLUMNS.items(), strict=False)
    ]
    station = " ".join(sections["stationnumber"].values()).strip(" ,;")
    column = options.column and options.column.removeprefix("column ")  # as the file has no names
    settled = {"time_column": "date", "station": None, "column": column, "year_start": month}
    series = read_series(
        replace(table, columns=named), options.model_copy(update=settled), log, ["flow"]
    )
    series.step, series.year_start, series.title = "annual", month, f"NRFA {station}".strip()
    log.note("The NRFA names a water year by its start, so its 1980 is 1981 here.")
    return series


def _rejected(lines: dict[int, str]) -> list[int]:
    """Each pair of years is the first and the last of a rejected period."""
    years: list[int] = []
    for number, line in lines.items():
        ends = words(line)
        if len(ends) % 2 or not all(re.fullmatch(r"\d{4}", end) for end in ends):
            raise LineError(
                number, "a rejected period must be two years, as 1980,1982. Correct it."
            )
        for first, last in zip(ends[::2], ends[1::2], strict=True):
            years += range(int(first), int(last) + 1)
    return years


def _by_water_day(times: Times, month: int, log: Log) -> Times:
    """Moves a peak before 09:00 on a year's first day to the year that was ending.

    Older files give no time of day. There it shows when the new year has another peak and the
    old one none.
    """
    years, seconds = times.years(month), times.stamps.astype(int) % DAY
    day_before = Times(times.stamps - np.timedelta64(DAY, "s"), times.precision)
    is_extra = np.array([(years == year).sum() > 1 and year - 1 not in years for year in years])
    is_early = np.where(seconds > 0, seconds < DAY_START, is_extra)
    moved = (day_before.years(month) < years) & is_early
    for row in np.flatnonzero(moved):
        log.note(
            f"The peak of {times.label(int(row))} was counted in the water year that ends at 09:00."
        )
    return Times(np.where(moved, day_before.stamps, times.stamps), times.precision)
