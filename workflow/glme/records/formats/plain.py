"""Any other table."""

from collections.abc import Sequence

from glme.records.document import Document
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import Table
from glme.records.tables.statements import apply_statements
from glme.records.tables.suspects import screen_codes
from glme.records.tables.tabular import read_series


def recognises(document: Document) -> bool:
    return True


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    return read_table(document.table, options, log)


def read_table(
    table: Table, options: ReadOptions, log: Log, preferred: Sequence[str] = ()
) -> Series:
    """For a file whose codes and unit are known only from what it says and holds."""
    series = read_series(table, options, log, preferred)
    apply_statements(series, options, log)
    screen_codes(series, options, log)
    return series
