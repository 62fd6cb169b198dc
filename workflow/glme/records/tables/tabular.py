"""A table to a series: one station, one column of values, and the time of each row."""

import re
from collections.abc import Sequence

import numpy as np

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.cells import has_digit, is_number, year_in
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import SECTION, Column, Table
from glme.records.tables.blocks import join_blocks, warn_of_other_blocks
from glme.records.tables.numbers import read_numbers, unit_in_cells
from glme.records.tables.parameters import names_parameters, without_minima
from glme.records.tables.stacked import select_station, station_columns
from glme.records.tables.value_column import find_value_column, measurements
from glme.records.tables.wide import unfold
from glme.records.timing.clock import Clock
from glme.records.timing.time_columns import check_timeless, choose_clock, find_clocks
from glme.records.timing.times import Precision, Times
from glme.records.wording import LineError, choices, option, quoted

_LONGEST_GAP = 300  # years; a longer one is a mistyped year
_SUMMARY_WORDS = vocabulary.SUMMARY | {"days"}  # as in "Rainy days"
_PERIOD = re.compile(r"\d{4}\s?[-\u2013]\s?\d{4}|\d+[- ]?(yr|year)s?")  # 1981-2010, 100-year


def read_series(
    table: Table, options: ReadOptions, log: Log, preferred: Sequence[str] = ()
) -> Series:
    """`preferred` names the columns to read, best first, if the options name none."""
    for reason, lines in table.skipped.items():
        log.leave_out_lines(lines, reason)
    log.warnings += table.doubts
    log.settle(**table.settled)
    table = without_minima(unfold(join_blocks(table, log), options, log), options, log)
    parameters = list(filter(names_parameters, table.columns))
    table, keys, options = _one_station(table, parameters, options, log)

    clocks = find_clocks(table, options)
    taken = [*table.at(keys), *(column for clock in clocks for column in clock.columns)]
    column = find_value_column(table, taken, options, preferred, log)
    others = [other for other in measurements(table, taken) if other is not column]
    log.settle(column=table.label(column))
    times, has_water_years = None, False
    if clocks:
        clock = choose_clock(clocks, column, options)
        when = choices(part.name for part in clock.columns)
        log.note(f"Values are from {quoted(column.name)}, times from {when}.")
        log.settle(time_column=table.label(clock.main))
        if others:
            warn_of_other_blocks(clock, clocks, log)
        times = clock.read(table.lines, options, log)
        has_water_years = clock.year is not None and clock.year.key in vocabulary.WATER_YEAR
        dated = _dated_rows(table, clock, times, column, log)
        place = table.columns.index(column)
        table, times = table.take(dated), times.take(dated)
        column = table.columns[place]
        _check_years(times, table)
    else:
        check_timeless(table, column, options)
        _check_header(column, log)

    values = read_numbers(table, column, options, log, trace_is_zero=_is_daily(times))
    series = Series(table, column, times, values, _unit(table, column), others)
    series.has_water_years = has_water_years
    series.quantity = quantity_of(*(each.distinct[0] for each in table.at(parameters)))
    return series


def _one_station(
    table: Table, parameters: list[Column], options: ReadOptions, log: Log
) -> tuple[Table, list[Column], ReadOptions]:
    """Its rows, the columns that name it, and the options, with its column if it has its own."""
    clock = next(iter(find_clocks(table, options)), None)
    keys = station_columns(table, clock, parameters, options)
    headings = table.get(SECTION)
    if headings and headings not in keys and not all(map(year_in, headings.distinct)):
        log.warn(f"The tables under {choices(headings.distinct)} were read as one record.")
    if keys:
        table = select_station(table, keys, options.station, log)
    elif options.station:
        log.settle(station=options.station, column=options.column)
        options = _station_as_column(table, options)
    return table, keys, options


def _station_as_column(table: Table, options: ReadOptions) -> ReadOptions:
    """Stations side by side are columns, named for the station alone or with a variable."""
    wanted = vocabulary.words(f"{options.station} {options.column or ''}")
    exact = [] if options.column else table.matches(str(options.station))
    found = exact or [c for c in table.columns if set(wanted) <= set(vocabulary.words(c.name))]
    times = vocabulary.YEAR | vocabulary.DATE  # each station may have its own
    found = [c for c in found if times.isdisjoint(vocabulary.words(c.name)[-1:])] or found
    if len(found) == 1:
        return options.model_copy(update={"column": found[0].name})
    constants = [column.distinct[0] for column in table.columns if len(column.distinct) == 1]
    if any(str(options.station) in text for text in table.remarks + constants) and not found:
        return options
    raise InputError(
        f"no one station or column is named {quoted(str(options.station))}. Leave out "
        f"{option('station', 'ID')}, or give it one of {choices(c.name for c in table.columns)}."
    )


def _check_header(column: Column, log: Log) -> None:
    """Above a bare column, nothing tells a header from a first value with a remark."""
    if re.search(r"(^|\s)\d[\d.,]*$", column.name) and column.is_named:
        log.warn(f"{quoted(column.name)} was taken for the column's name, not for a value.")


def _dated_rows(table: Table, clock: Clock, times: Times, value: Column, log: Log) -> np.ndarray:
    """The rows with a valid time. A value without one is refused, unless it is a summary."""
    dated = ~np.isnat(times.stamps)
    last = np.flatnonzero(dated).max(initial=-1)
    for row in np.flatnonzero(~dated):
        label = " ".join(column.texts[column.codes[row]] for column in clock.columns).strip()
        cell = value.cells[row]
        is_padding = cell.startswith("-99") or not has_digit(cell)  # such as 31 February
        is_summary = not _SUMMARY_WORDS.isdisjoint(vocabulary.words(label))
        is_footer = row > last >= 0 and bool(not label[:1].isdigit() or _PERIOD.fullmatch(label))
        if is_padding or is_summary or (is_footer and not is_number(cell)):
            continue
        if not is_footer:
            raise LineError(
                table.lines[row],
                f"the value {quoted(cell)} has {quoted(label) if label else 'nothing'} for its "
                "time, which is not a valid year or date. Correct it, or remove the row.",
            )
        log.warn(f"Line {table.lines[row]} has the value {quoted(cell)} but no time: left out.")
    if last < 0:
        raise InputError(
            f"the column {quoted(clock.main.name)} holds no valid year or date. "
            f"Name another with {option('time_column', 'NAME')}."
        )
    log.leave_out_lines(table.lines[~dated], "no valid year or date")
    return dated


def _check_years(times: Times, table: Table) -> None:
    years = times.years()
    distinct = np.flatnonzero(np.bincount(years))
    if np.diff(distinct).max(initial=0) > _LONGEST_GAP:
        row = np.argmax(np.abs(years - np.median(years)))
        raise LineError(
            table.lines[row],
            f"the year {years[row]} is centuries from the others. Correct it, or remove the row.",
        )


def _is_daily(times: Times | None) -> bool:
    if times is None or times.precision.min() < Precision.DAY:
        return False
    return len(times.stamps) > 20 * int(np.count_nonzero(np.bincount(times.years())))


def _unit(table: Table, column: Column) -> str | None:
    units = table.get("unit", "units", "unit_of_measure")
    if units is None:
        return column.unit or unit_in_cells(column)
    stated = [unit for unit in units.distinct if unit]
    if len(stated) > 1:
        raise InputError(
            f"the values are in several units: {choices(stated)}. Convert them to one."
        )
    return stated[0] if stated else column.unit
