"""The European Climate Assessment & Dataset: one element a file, with its quality code."""

import re

from glme.records.document import Document
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import Column, Table
from glme.records.tables.tabular import read_series

# The divisor that gives each unit, for a file that has lost its preamble.
_SCALES = {
    "rr": (10, "mm"),
    "sd": (1, "cm"),
    "pp": (10, "hPa"),
    "ss": (10, "hours"),
    **dict.fromkeys(("tx", "tn", "tg"), (10, "°C")),
    **dict.fromkeys(("fg", "fx"), (10, "m/s")),
}


def recognises(document: Document) -> bool:
    table = document.table
    if not table.has("DATE") or not table.get("SOUID", "STAID"):
        return False
    return bool(_elements(table) or (table.has("SOUID") and table.get(*_SCALES)))


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    table = document.table
    series = read_series(table, options, log, [*_elements(table), *_SCALES])
    if quality := series.table.get(f"Q_{series.column.name}"):
        is_valid = quality.map(lambda code: code in ("0", "0.0"), bool)
        series.discard(~is_valid, "marked suspect by ECA&D")
    series.divisor, series.unit = _scale(table, series.column)
    series.quantity = "rain" if series.column.key == "rr" else "other"
    names = re.search(r"series of (?:station )?(.+?) ?\(STAID", " ".join(table.remarks))
    series.title = names[1] if names else None
    return series


def _elements(table: Table) -> list[str]:
    return [column.name for column in table.columns if table.has(f"Q_{column.name}")]


def _scale(table: Table, column: Column) -> tuple[float, str | None]:
    """From the preamble's line, such as "17-21 RR : precipitation amount in 0.1 mm"."""
    pattern = re.compile(rf"\d+-\d+\s+{re.escape(column.name)}\s*:.* in (0\.0*1|1)? ?(.+)", re.I)
    match = next(filter(None, map(pattern.match, table.remarks)), None)
    if match is None:
        return _SCALES.get(column.key, (1, None))
    return round(1 / float(match[1] or 1)), _SCALES.get(column.key, (1, match[2]))[1]
