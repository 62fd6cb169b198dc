"""Finds the column of values."""

import re
from collections.abc import Sequence

from glme.errors import InputError
from glme.records import vocabulary
from glme.records.cells import is_date, share
from glme.records.options import ReadOptions
from glme.records.table import Column, Table
from glme.records.wording import choices, option

_STARTS_AS_NUMBER = re.compile(r"[-+\u2212<>~(]?\s?[.,]?\d+(?![\d]*[-/:]+\d|\d*[A-Z]{2}\d)")
_NOT_VALUES = vocabulary.STATION - {"gauge", "gage", "river"} | vocabulary.DAY_OF_YEAR


def find_value_column(
    table: Table, taken: Sequence[Column], options: ReadOptions, preferred: Sequence[str]
) -> Column:
    """The column asked for, the format's usual one, or the only one that holds measurements."""
    if options.column:
        return table.choose(options.column, "column")
    if usual := table.get(*preferred):
        return usual
    covariates = [column for name in options.covariates for column in table.matches(name)]
    free = [column for column in table.columns if column not in (*taken, *covariates)]
    numeric = [column for column in free if _holds_numbers(column)]
    found = [column for column in numeric if len(free) == 1 or not _is_auxiliary(column)]
    found = [column for column in found if not _is_filler(column)] or found
    if len(found) > 1:
        raise InputError(
            f"several columns could hold the values: {choices(column.name for column in found)}. "
            f"Choose one with {option('column', 'NAME')}."
        )
    if not found:
        raise InputError(
            f"none of the columns {choices(column.name for column in table.columns)} holds "
            f"measurements. If one does, name it with {option('column', 'NAME')}."
        )
    return found[0]


def _holds_numbers(column: Column) -> bool:
    def is_numeric(text: str) -> bool:
        return bool(_STARTS_AS_NUMBER.match(text)) and not (len(text) > 7 and is_date(text))

    return share(is_numeric, column.sample) >= 0.5


def _is_auxiliary(column: Column) -> bool:
    words = vocabulary.words(column.name)
    is_described = bool(vocabulary.AUXILIARY.intersection(words)) and not column.unit
    return is_described or column.key in _NOT_VALUES


def _is_filler(column: Column) -> bool:
    """A constant, such as a catchment's area, or the numbers of the rows."""
    cells = [cell for cell in column.cells[:1000] if cell]
    counts = ([str(n) for n in range(start, start + len(cells))] for start in (0, 1))
    is_constant = len(column.distinct) == 1 and len(column.cells) > 2
    return is_constant or (len(cells) > 2 and cells in counts)
