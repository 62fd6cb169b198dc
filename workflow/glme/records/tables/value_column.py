"""Finds the column of values."""

import re
from collections.abc import Sequence

from glme.common.errors import InputError
from glme.common.phrases import listing
from glme.records import vocabulary
from glme.records.cells import has_digit, is_date, share
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, Table, previews
from glme.records.wording import SIDE_BY_SIDE, choices, option

_STARTS_AS_NUMBER = re.compile(r"[-+\u2212<>~(]?\s?[.,]?\d++(?![-/:]+\w|[A-Z]{2}\d|\.\d\d?\.$)")
_NOT_VALUES = vocabulary.STATION - {"gauge", "gage", "river"} | vocabulary.DAY_OF_YEAR


class SeveralColumns(InputError):
    """The columns of these `names` hold measurements, and the `others` seem not to."""

    def __init__(self, message: str, names: Sequence[str] = (), others: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names, self.others = names, others


def find_value_column(
    table: Table, taken: Sequence[Column], options: ReadOptions, preferred: Sequence[str], log: Log
) -> Column:
    """The column asked for, the format's usual one, or the only one that holds measurements."""
    if options.column:
        return table.choose(options.column, "column")
    if usual := table.get(*preferred):
        return usual
    covariates = [column for name in options.covariates for column in table.matches(name)]
    found = measurements(table, [*taken, *covariates])
    if len(found) > 1:
        names = [column.name for column in found]
        numbers = listing(str(column.number) for column in found)
        by_number = f", by its number: {numbers}" if len(set(names)) < len(names) else ""
        raise SeveralColumns(
            f"several columns could hold the values: {choices(names)}. "
            f"Choose one with {option('column', 'NAME')}{by_number}. {previews(found)} "
            "If each is a duration, head it with its unit, as '10 min' or '24 h'. " + SIDE_BY_SIDE,
            names,
            [column.name for column in table.columns if column not in (*taken, *found)],
        )
    if not found:
        raise InputError(
            f"none of the columns {choices(column.name for column in table.columns)} holds "
            f"measurements. If one does, name it with {option('column', 'NAME')}. "
            + previews(table.columns)
        )
    others = [
        c for c in table.columns if c not in (*taken, *covariates, *found) and _holds_numbers(c)
    ]
    if others:
        names = [column.name for column in others]
        log.note(f"Taken for codes, counts or constants, and not read: {choices(names)}.")
    return found[0]


def measurements(table: Table, taken: Sequence[Column]) -> list[Column]:
    free = [column for column in table.columns if column not in taken]
    if not taken and len(free) > 1:  # times that were not understood are no values
        free = [column for column in free if not vocabulary.names_time(column.name)]
    numeric = [column for column in free if _holds_numbers(column)]
    found = [column for column in numeric if len(free) == 1 or not _is_auxiliary(column)]
    return [column for column in found if not _is_filler(column)] or found


def _holds_numbers(column: Column) -> bool:
    def is_numeric(text: str) -> bool:
        return bool(_STARTS_AS_NUMBER.match(text)) and not (len(text) > 7 and is_date(text))

    return share(is_numeric, column.sample) >= 0.5


def _is_auxiliary(column: Column) -> bool:
    """True for "Quality" and "Rain flag", and not for "Long Creek" or "Rain in 3 days"."""
    if column.key in vocabulary.AUXILIARY | _NOT_VALUES:
        return True
    words = vocabulary.words(column.name)
    if vocabulary.AUXILIARY.isdisjoint(words) or any(re.search("[.,]", c) for c in column.sample):
        return False
    has_few_values = len(column.distinct) <= min(40, len(column) / 3)
    return has_few_values or (words[-1] in vocabulary.AUXILIARY and not has_digit(column.name))


def _is_filler(column: Column) -> bool:
    """A constant, such as a catchment's area, or the numbers of the rows."""
    cells = [cell for cell in column.texts[column.codes[:1000]] if cell]
    counts = ([str(n) for n in range(start, start + len(cells))] for start in (0, 1))
    is_constant = len(column.distinct) == 1 and len(column) > 2
    return is_constant or (len(cells) > 2 and cells in counts)
