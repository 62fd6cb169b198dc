"""The exports of Austria's eHYD, whose preamble has dated rows of its own."""

from glme.records.document import Document
from glme.records.formats.plain import read_table
from glme.records.limits import MAX_ROWS
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.vocabulary import fold


def recognises(document: Document) -> bool:
    labels = _labels(document)
    return "hzbnummer" in labels and labels.count("werte") == 1


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    first = _labels(document).index("werte") + 2
    return read_table(document.table_at(first, MAX_ROWS), options, log)


def _labels(document: Document) -> list[str]:
    return [fold(line.partition(":")[0]) for line in document.head[:300]]
