"""A NetCDF file of one station or of several."""

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.document import Document
from glme.records.files.netcdf_station import STATION
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.numbers import read_numbers
from glme.records.tables.stacked import select_station
from glme.records.tables.suspects import screen_codes
from glme.records.tables.value_column import find_value_column, measurements
from glme.records.timing.years import from_year_labels
from glme.records.wording import choices, option, quoted

_TIMES = vocabulary.YEAR | {"month", "day", "hour", "date", "time"}


def recognises(document: Document) -> bool:
    return bool(document.variables)


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    table, variables = document.table, document.variables
    options = options.model_copy(update={"decimal": "point"})
    if table.columns[-1].name == STATION and STATION not in variables:
        table = select_station(table, [table.columns[-1]], options.station, log)
    elif options.station and table.matches(options.station):  # a variable for each station
        options = options.model_copy(update={"column": options.station})
    elif options.station and options.station not in next(iter(variables.values())).ids:
        raise InputError(
            f"no station or variable is named {quoted(options.station)}. Leave out "
            f"{option('station', 'ID')}, or give it one of {choices(variables)}."
        )
    taken = [c for c in table.columns if c.name not in variables or c.key in _TIMES]
    column = find_value_column(table, taken, options, (), log)
    if column.name not in variables:
        raise InputError(
            f"{quoted(column.name)} holds no measurements. Give {option('column', 'NAME')} one of "
            f"{choices(variables)}."
        )
    unit, quantity, title, _, axis, remarks = variables[column.name]
    log.note(f"Values are from {quoted(column.name)}.")
    log.extend(remarks)
    times, seconds, calendar, year_start = axis.take(table.lines - 2)
    if options.first_year and seconds is None:
        times = from_year_labels(table.columns[0], options, log)
    series = Series(
        table,
        column,
        times,
        read_numbers(table, column, options, log),
        unit,
        [other for other in measurements(table, taken) if other is not column],
        title=title,
        quantity=quantity,
        year_start=year_start,
        calendar=calendar,
        seconds=seconds,
    )
    screen_codes(series, options, log)
    return series
