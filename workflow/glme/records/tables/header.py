"""The names and units of the columns, from the rows above the data."""

import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from glme.common.errors import InputError
from glme.records.cells import has_word, is_comment, is_date, is_number, is_sentence, is_time
from glme.records.files.aligned import column_spans, header_cells
from glme.records.grid import Grid, Row
from glme.records.vocabulary import is_unit, names_time, unit_in
from glme.records.wording import option

# What stands under a name and is none: a rule, a remark in brackets, or a date pattern.
_DECORATION = re.compile(r"[-=_+:\s]*|[(\[].*[)\]]|(?i:[ymd]{2,4}[-/.][-/.ymdhs: ]+)")
_DEPTH = 4  # rows above the data in which the names are looked for


class Header(NamedTuple):
    lines: tuple[int, ...] = ()
    names: Row = ()
    units: Row = ()


def read_header(grid: Grid, above: range, data: np.ndarray, width: int, line: int | None) -> Header:
    """`line` is where the user says that the names are, and 0 if there are none."""
    if line == 0 or not (above or line):
        return Header()
    if line and line not in grid.lines[above]:
        raise InputError(f"line {line} is empty. Correct {option('header_line', line)}.")
    above = range(int(np.searchsorted(grid.lines, line)), above.stop) if line else above[-6:]
    rows = list(map(grid.row, above))
    if grid.separator == " ":
        spans = column_spans(grid, data)
        rows, width = [header_cells(grid.text(at), spans) for at in above], len(spans)
    if line:
        units = next((row for row in rows[1:3] if _is_units(row) and any(map(is_unit, row))), ())
        return Header((line,), _uncommented(rows[0]), units)
    top, names, units = _find_names(rows, grid.row(data[0]), width)
    lines = [at for at in above[top:] if at == above[top] or not is_comment(grid.row(at))]
    return Header(tuple(grid.lines[lines].tolist()), names, units)


def column_unit(name: str, below: str) -> str | None:
    return below.strip("()[] ") if is_unit(below) else unit_in(name)


def _find_names(above: list[Row], first: Row, width: int) -> tuple[int, Row, Row]:
    units: Row = ()
    filled = sum(map(bool, first))
    for at in reversed(range(len(above))[-_DEPTH:]):
        row = _uncommented(above[at])
        is_under_names = at > 0 and sum(map(bool, above[at - 1])) >= min(filled, 2)
        if _is_decoration(row) or (is_under_names and _is_units(row)):
            units = row if any(map(is_unit, row)) else units
        elif is_comment(above[at]) and (len(row) != width or re.search("[:=`]", row[0])):
            continue
        elif len(row) > 1 and (_is_statement(row, width) or _is_too_short(row, first)):
            break
        elif sum(map(bool, row)) >= min(filled, 2) or (len(row) == width and row[-1]):
            if is_under_names and _needs_groups(above[at - 1], row, filled):
                return at - 1, _join(above[at - 1], row), units
            return at, row, units
    return len(above), (), units


def _uncommented(row: Row) -> Row:
    return (row[0].lstrip("# "), *row[1:])


def _is_statement(row: Row, width: int) -> bool:
    """True for "Unit:;m3/s" and "data,last,2015-09-30", and for a row of data."""
    is_labelled = row[0].endswith(":") and not row[1].endswith(":") and not names_time(row[0])
    is_data = is_time(row[0]) and is_number(row[1])
    return is_labelled or is_data or (len(row) != width and is_date(row[-1]))


def _is_too_short(row: Row, first: Row) -> bool:
    """True for "UNIT cm" and "DATUM 80.1 cm" above a row of twice as many numbers."""
    is_header = any(map(names_time, row)) and not any(map(is_number, row))
    return not is_header and 2 * len(row) <= sum(map(is_number, first))


def _is_decoration(row: Row) -> bool:
    is_rdb_format = sum(re.fullmatch(r"\d+[sdn]", cell) is not None for cell in row) > len(row) / 2
    # 3s and 10s may name gusts, but then the row has a name for the time too.
    is_rdb_format &= any(re.fullmatch(r"\d+d", cell) for cell in row) or not has_word(row[0])
    return (is_rdb_format and not any(map(names_time, row))) or all(map(_DECORATION.fullmatch, row))


def _is_units(row: Row) -> bool:
    return all(is_unit(cell) or _DECORATION.fullmatch(cell) for cell in row)


def _needs_groups(upper: Row, row: Row, filled: int) -> bool:
    """True where names repeat or lack, and the row above can complete them."""
    names = [name for name in row if name]
    if is_comment(upper) or len(upper) < len(row) - 1 or any(map(is_sentence, upper)):
        return False
    return len(set(names)) < len(names) or len(names) < filled


def _join(groups: Row, names: Row) -> Row:
    """Names under a row of group names, each of which spans the empty cells to its right."""
    joined, group = [], ""
    for upper, lower in zip_longest(groups, names, fillvalue=""):
        group = upper or group
        joined.append(f"{group} {lower}".strip() if lower else upper)
    return tuple(joined)
