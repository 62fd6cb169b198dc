"""The daily and hourly files of the Royal Netherlands Meteorological Institute."""

from dataclasses import replace

import numpy as np

from glme.records.document import Document
from glme.records.formats.plain import read_table
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import Column, text_column
from glme.records.wording import option

_RAIN = ("RD", "RH", "RHX")  # at a rain gauge, at a weather station, and its wettest hour
# The elements that are counted in tenths of a unit, for a file that has lost its legend.
_TENTHS = {
    **dict.fromkeys((*_RAIN, "EV24"), "mm"),
    **dict.fromkeys(("TG", "TN", "TX", "T10N", "T", "TD"), "°C"),
    **dict.fromkeys(("FG", "FHX", "FHN", "FXX", "FHVEC", "FH", "FF", "FX"), "m/s"),
    **dict.fromkeys(("PG", "PX", "PN", "P"), "hPa"),
}
_TRACE = "-1"


def recognises(document: Document) -> bool:
    return document.table.has("STN", "YYYYMMDD")


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    table = document.table
    traces = [c for c in table.columns if c.name.upper() in _RAIN and _TRACE in c.distinct]
    if _TRACE in options.missing or any(_TRACE in line for line in table.remarks if "<" in line):
        traces = []
    columns = [_without_traces(column) if column in traces else column for column in table.columns]
    series = read_table(replace(table, columns=columns), options, log, _RAIN)
    series.title = f"KNMI station {series.table['STN'].cells[0]}"
    element = series.column.name.upper()
    if any(column.name == series.column.name for column in traces):
        log.note(f"KNMI writes {_TRACE} for a trace, which was read as 0.")
    if series.unit is None and not series.has_fractions:
        if element in _TENTHS:
            series.divisor, series.unit = 10, _TENTHS[element]
        elif not options.factor:
            log.warn(
                "KNMI counts most elements in tenths, but this file has lost the lines that say "
                "so. The values were kept as they are. If they are tenths, give "
                f"{option('factor', 0.1)}."
            )
    if element in _RAIN and series.unit in ("mm", None):
        series.quantity = "rain"
    return series


def _without_traces(column: Column) -> Column:
    dry = text_column("", np.where(column.cells == _TRACE, "0", column.cells))
    return replace(column, texts=dry.texts, codes=dry.codes)
