"""Decides whether 1,234 and 1.234 are thousands or decimals."""

import re
from collections.abc import Iterable
from statistics import median

import numpy as np

from glme.records.cells import is_date, is_number
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, Table
from glme.records.wording import LineError, option, quoted

_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SPELLINGS = {
    mark: re.compile(
        # Digits plain, or grouped in threes (or the Indian way); then decimals and an exponent.
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other}'\s]\d{{2,3}})*[{other}'\s]\d{{3}})"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in _OTHER.items()
}


def to_float(text: str, mark: str | None) -> float:
    """The number, or NaN if it cannot be written so. With no mark, whichever one fits."""
    for decimal in mark or _OTHER:
        if _SPELLINGS[decimal].fullmatch(text):
            try:
                return float(re.sub(rf"[{_OTHER[decimal]}'\s]", "", text).replace(",", "."))
            except ValueError:
                break
    return np.nan


def find_decimal_mark(
    table: Table, column: Column, numbers: dict[str, str], options: ReadOptions, log: Log
) -> str | None:
    """The column's decimal mark, or None if each number shows its own. `numbers` is by cell."""
    shown = _marks_shown(numbers.values())
    doubtful = [cell for cell, number in numbers.items() if _EITHER.fullmatch(number)]
    if options.decimal:
        if shown or doubtful:
            log.settle(decimal=options.decimal)
        return "." if options.decimal == "point" else ","
    if not doubtful:
        if len(shown) == 1:
            log.settle(decimal=_NAMES[min(shown)])
        if "," in shown:
            log.note(f"The column {quoted(column.name)} has decimal commas.")
        return None

    example = numbers[doubtful[0]]
    mark = min(shown) if len(shown) == 1 else None
    is_proven = mark is not None
    if not shown:
        mark = _likely_mark(table, list(numbers.values()))
    if mark is None:
        raise LineError(
            table.lines[np.argmax(column.cells == doubtful[0])],
            f"{quoted(example)} could be {to_float(example, '.'):g} or {to_float(example, ','):g}, "
            f"and the other numbers do not settle it. Give {option('decimal', 'point or comma')}.",
        )
    log.settle(decimal=_NAMES[mark])
    if mark == "," or "," in example:
        reading = f"Numbers such as {quoted(example)} were read as {to_float(example, mark):g}."
        if is_proven:
            log.note(reading)
        else:
            log.warn(f"{reading} If that is wrong, give {option('decimal', 'point or comma')}.")
    elif not is_proven:
        log.note(f"The point in numbers such as {quoted(example)} was read as a decimal point.")
    return mark


def _marks_shown(numbers: Iterable[str]) -> set[str]:
    """The decimal marks of the numbers that can be read in only one way."""
    shown = set()
    for number in numbers:
        fitting = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(number)]
        if len(fitting) == 1:
            shown.add(fitting[0])
    return shown


def _likely_mark(table: Table, numbers: list[str]) -> str | None:
    """For a column in which every mark is followed by exactly three digits."""
    doubtful = [number for number in numbers if _EITHER.fullmatch(number)]
    signs = {number[-4] for number in doubtful}
    if len(signs) > 1:
        return None
    sign = signs.pop()
    # Beside 870 and 950, 1.020 is a thousand.
    whole = [int(number) for number in numbers if number.isdecimal() and 0 < len(number) <= 3]
    as_decimals = median(abs(to_float(number, sign)) for number in doubtful)
    if len(whole) > 1 and median(whole) > max(100, 5 * as_decimals):
        return None if (sign, table.separator) == (".", ",") else _OTHER[sign]

    if elsewhere := _mark_elsewhere(table, sign):
        return elsewhere
    if table.separator == ";":  # as spreadsheets save where the comma is the decimal mark
        return "," if sign == "," else None
    return "." if sign == "." or table.separator == "," else None


def _mark_elsewhere(table: Table, sign: str) -> str | None:
    """That of the other columns, or of a coordinate or a missing-value code above the table."""
    cells = (cell for column in table.columns for cell in column.sample)
    shown = _marks_shown(cell for cell in cells if is_number(cell) and not is_date(cell))
    if len(shown) == 1:
        return shown.pop()
    written = re.findall(r"\d([.,])\d{4,}(?![.,\d])|-99+([.,])0+", " ".join(table.remarks))
    return sign if set(map("".join, written)) == {sign} else None
