"""A column of text to numbers, with NaN for what is missing."""

import re
from collections import Counter

import numpy as np

from glme.common.phrases import listing
from glme.records.cells import has_digit
from glme.records.missing_codes import codes_among
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, Table
from glme.records.tables.decimal_mark import find_decimal_mark, to_float
from glme.records.vocabulary import TRACE, fold, is_unit
from glme.records.wording import LineError, option, quoted, spans

_PLAIN_SIGNS = {0x2212: "-", 0x2013: "-", 0xFF0D: "-", 0xFF0E: ".", 0xFF0C: ",", 0x2019: "'"}
_PLAIN_SIGNS |= {0xFF09: ")", 0xFF3D: "]"}
_MARKED_NUMBER = re.compile(
    r"(?P<bound>[<>≤≥~]?)\s*"
    r"(?P<number>[-+]?[.,]?\d(?:[\d.,']|\s(?=\d))*(?:[eE][-+]?\d+)?)"
    r"\s*(?P<suffix>.*)"
)
# Letters that agencies use as flags; not O, I or l, which are mistyped digits, nor k or M.
_FLAG = re.compile(r"[*†‡#?]+|[)\]]|[(\[]?(?i:[a-er]|p|est\.?)[)\]]?")


def read_numbers(
    table: Table, column: Column, options: ReadOptions, log: Log, trace_is_zero: bool = False
) -> np.ndarray:
    codes = {code.strip().casefold() for code in options.missing}
    parts = {
        cell: _MARKED_NUMBER.fullmatch(cell.translate(_PLAIN_SIGNS))
        for cell in column.distinct
        if _is_attempted_number(cell) and cell.casefold() not in codes
    }
    spelled = {cell: match["number"] for cell, match in parts.items() if match}
    mark = find_decimal_mark(table, column, spelled, options, log)
    numbers = {cell: to_float(number, mark) for cell, number in spelled.items()}
    _check_readable(table, column, parts, numbers)
    _report_marks(column, [match for match in parts.values() if match], options, log)

    given = {to_float(code, mark) for code in codes}
    if codes & {"na", *map(str.casefold, column.distinct)} or given & set(numbers.values()):
        log.settle(missing=options.missing)
    coded = codes_among(set(numbers.values())) | given
    numbers = {cell: number for cell, number in numbers.items() if number not in coded}
    traces = [cell for cell in column.distinct if fold(cell) in TRACE and fold(cell) not in codes]
    if traces and trace_is_zero:
        numbers |= dict.fromkeys(traces, 0.0)
        log.note(f"A trace ({quoted(traces[0])}) was read as 0.")
    values = column.map(lambda cell: numbers.get(cell, np.nan), float)
    _report_missing(column, values, log)
    _drop_incomplete(table, column, values, log)
    return values


def _report_missing(column: Column, values: np.ndarray, log: Log) -> None:
    if absent := Counter(column.take(np.isnan(values)).cells.tolist()):
        kinds = (f"{quoted(cell) if cell else 'blank'} ({n:,})" for cell, n in absent.most_common())
        log.note(f"Missing in {quoted(column.name)}: {listing(kinds)}.")


def _drop_incomplete(table: Table, column: Column, values: np.ndarray, log: Log) -> None:
    """In Japan's tables, 91.0 ] rests on too few observations, and 91.0 ) on enough."""
    beside = [c for c in table.columns if c.number == column.number + 1 and len(c.distinct) < 9]
    for each in (column, *beside):
        marked = {c for c in each.distinct if c.endswith(("]", "\uff3d")) and "[" not in c}
        if marked and (rows := each.map(marked.__contains__, bool) & ~np.isnan(values)).any():
            log.warn(
                "The mark ] says that a value rests on too few observations. Such values, up to "
                f"{values[rows].max():g}, were left out: line {listing(spans(table.lines[rows]))}. "
                "To keep one, remove its mark."
            )
            values[rows] = np.nan


def _is_attempted_number(cell: str) -> bool:
    is_infinite = cell.lower().lstrip("+-") in ("inf", "infinity")
    is_error = cell.startswith("#")  # such as #DIV/0!
    return is_infinite or _is_hidden(cell) or (has_digit(cell) and not is_error)


def _is_hidden(cell: str) -> bool:
    """A spreadsheet shows its widest numbers so, and those are the largest."""
    return cell.startswith("###")


def _check_readable(
    table: Table, column: Column, parts: dict[str, re.Match | None], numbers: dict[str, float]
) -> None:
    """Text with no digit is a missing value. Text with one is a number or a mistake."""
    unit = column.unit and fold(column.unit)
    for cell, match in parts.items():
        suffix = match["suffix"] if match else ""
        unit = unit or (fold(suffix) if is_unit(suffix) else None)
        if _is_hidden(cell):
            cause = "may hide a number that was too wide for its column"
        elif not np.isfinite(numbers.get(cell, np.nan)):
            cause = "is not a number"
        elif is_unit(suffix) and fold(suffix) != unit:
            cause = "has another unit than the rest"
        elif suffix and not is_unit(suffix) and not _FLAG.fullmatch(suffix):
            cause = "is not a number"
        else:
            continue
        raise LineError(
            table.lines[np.argmax(column.cells == cell)],
            f"{quoted(cell)} in the column {quoted(column.name)} {cause}. Correct it, or, if it "
            f"means a missing value, give {option('missing', quoted(cell))}.",
        )


def _report_marks(column: Column, matches: list[re.Match], options: ReadOptions, log: Log) -> None:
    if suffixes := sorted({match["suffix"] for match in matches} - {""}):
        log.note(f"Marks after numbers were set aside: {listing(map(quoted, suffixes))}.")
    if (bounds := [match[0] for match in matches if match["bound"]]) and not options._fits_limits:
        log.warn(
            f"The column {quoted(column.name)} has inexact values, such as {quoted(bounds[0])}. "
            "Each is taken as exact, unless annual maxima are fitted as `censored`."
        )


def unit_in_cells(column: Column) -> str | None:
    matches = filter(None, map(_MARKED_NUMBER.fullmatch, column.sample))
    return next((match["suffix"] for match in matches if is_unit(match["suffix"])), None)


def side_of(cell: str) -> int:
    """1 if the true value is greater than the cell's number, -1 if it is less, and otherwise 0."""
    return cell.startswith((">", "≥")) - cell.startswith(("<", "≤"))
