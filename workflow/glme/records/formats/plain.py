"""Any other table."""

from glme.records.cells import whole_number
from glme.records.document import Document
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.suspects import screen_codes
from glme.records.tables.tabular import read_series


def recognises(document: Document) -> bool:
    return True


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    series = read_series(document.table, options, log)
    screen_codes(series, options, log)
    # Australia's Bureau of Meteorology says over how many days each total was gathered.
    if days := series.table.get("Period over which rainfall was measured"):
        series.cautions["The maximum is a multi-day total"] = days.map(whole_number, int) > 1
    return series
