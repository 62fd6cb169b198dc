"""The names and units of the columns, from the rows above the data."""

import re
from itertools import zip_longest

from glme.records.table import Row
from glme.records.tables.body import is_comment
from glme.records.vocabulary import is_unit, unit_in

# What stands under a name and is none: a rule, a remark in brackets, or a date pattern.
_DECORATION = re.compile(r"[-=_+:\s]*|[(\[].*[)\]]|(?i:[ymd]{2,4}[-/.][-/.ymdhs: ]+)")


def read_header(above: list[Row], first: Row, width: int) -> tuple[int, Row, Row]:
    """The row at which the header starts, the names and the units."""
    units: Row = ()
    filled = sum(map(bool, first))
    for at in range(len(above) - 1, max(len(above) - 5, -1), -1):
        row = (above[at][0].lstrip("# "), *above[at][1:])
        is_under_names = at > 0 and sum(map(bool, above[at - 1])) >= min(filled, 2)
        if _is_decoration(row) or (is_under_names and _is_units(row)):
            units = row if any(map(is_unit, row)) else units
        elif is_comment(above[at]) and (len(row) != width or re.search("[:=`]", row[0])):
            continue
        elif sum(map(bool, row)) >= min(filled, 2) or (len(row) == width and row[-1]):
            if is_under_names and _needs_groups(above[at - 1], row, filled):
                return at - 1, _join(above[at - 1], row), units
            return at, row, units
    return len(above), (), units


def _is_decoration(row: Row) -> bool:
    is_rdb_format = "15s" in row and any(re.fullmatch(r"\d+d", cell) for cell in row)
    return is_rdb_format or all(map(_DECORATION.fullmatch, row))


def _is_units(row: Row) -> bool:
    return all(is_unit(cell) or _DECORATION.fullmatch(cell) for cell in row)


def _needs_groups(upper: Row, row: Row, filled: int) -> bool:
    """True where names repeat or lack, and the row above can complete them."""
    names = [name for name in row if name]
    if is_comment(upper) or len(upper) < len(row) - 1 or any(map(_is_sentence, upper)):
        return False
    return len(set(names)) < len(names) or len(names) < filled


def _is_sentence(cell: str) -> bool:
    return len(cell.split()) > 6


def _join(groups: Row, names: Row) -> Row:
    """Names under a row of group names, each of which spans the empty cells to its right."""
    joined, group = [], ""
    for upper, lower in zip_longest(groups, names, fillvalue=""):
        group = upper or group
        joined.append(f"{group} {lower}".strip() if lower else upper)
    return tuple(joined)


def column_unit(name: str, below: str) -> str | None:
    return below.strip("()[] ") if is_unit(below) else unit_in(name)
