"""The NetCDF file of one station."""

from glme.records.document import Document
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.suspects import screen_codes
from glme.records.tables.tabular import read_series


def recognises(document: Document) -> bool:
    return bool(document.variables)


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    series = read_series(document.table, options.model_copy(update={"decimal": "point"}), log)
    if variable := document.variables.get(series.column.name):
        series.unit, series.quantity, series.title, seconds = variable
        series.seconds = None if seconds is None else seconds[series.table.lines - 2]
    screen_codes(series, options, log)
    return series
