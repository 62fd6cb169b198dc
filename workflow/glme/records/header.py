"""Finds the table in a grid: the titles above it, its header, its units and its body."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise, zip_longest

import numpy as np

from glme.errors import InputError
from glme.records import limits
from glme.records.cells import has_digit, has_word, is_datum, is_number, is_time, is_year, spread
from glme.records.table import Column, Grid, Row, Table
from glme.records.vocabulary import fold, is_unit, unit_in
from glme.records.wording import LineError

# What stands under a name and is none: a rule, a date pattern, or an RDB field format.
_DECORATION = re.compile(r"[-=_+:\s]*|\d+[sdn]|[(\[].*[)\]]|(?i:[ymd]{2,4}[-/.][-/.ymdhs: ]+)")
_NO_VALUE = {"", "na", "nan", "null", "none", "missing"}


def find_table(grid: Grid) -> Table:
    grid = _upright(grid)
    start = _first_data_row(grid.rows)
    body, skipped = _body(grid, start)
    width = Counter(len(row) for row in spread(body.rows)).most_common(1)[0][0]
    top, names, units = _header(grid.rows[:start], body.rows[0], width)
    if grid.separator == " " and len(names) == width - 1:  # R gives its row names no header
        names = ("", *names)
    _check_overflow(body, names)

    limits.check_shape(len(body.rows), max(map(len, body.rows)))
    cells = zip_longest(*body.rows, fillvalue="")
    columns = [
        Column(name or f"column {number}", number, np.array(column, object), _unit(name, unit))
        for number, (column, name, unit) in enumerate(zip_longest(cells, names, units), 1)
        if column and (name or any(column))
    ]
    skipped["above the table"] = grid.lines[:top]
    preamble = [", ".join(filter(None, row)) for row in grid.rows[:top]]
    return Table(columns, np.array(body.lines), grid.separator, preamble, skipped)


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("#", "```")) and not re.fullmatch(r"#[A-Z/0]+[!?]?|#+", row[0])


def _cell(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""


def _upright(grid: Grid) -> Grid:
    """Turns a table whose years run across the page, or a single row of values."""
    if not grid.rows or len(grid.rows) > 1000:
        return grid
    if len(grid.rows) == 1 and sum(map(is_number, grid.rows[0])) >= 10:
        start = 0
    else:
        start = next((i for i, row in enumerate(grid.rows[:20]) if _runs_through_years(row)), -1)
        if start < 0:
            return grid
    rows = list(zip_longest(*grid.rows[start:], fillvalue=""))
    return Grid(grid.separator, rows, [grid.lines[start]] * len(rows))


def _runs_through_years(row: Row) -> bool:
    years = [int(cell[:4]) for cell in row if is_year(cell)]
    return sum(after - before == 1 for before, after in pairwise(years)) >= max(4, len(row) / 2)


def _anchor(rows: list[Row]) -> tuple[int, Callable[[str], bool]]:
    """The column that best marks a row as data, and the test that its cells pass."""
    sample = [row for row in spread(rows) if not _is_comment(row) and any(map(is_datum, row[:50]))]
    for test, needed in ((is_time, 0.6), (is_datum, 0.0)):
        hits = Counter(i for row in sample for i, cell in enumerate(row[:50]) if test(cell))
        most = max(hits.values(), default=0)
        if most > needed * len(sample):
            place = min(i for i in hits if hits[i] >= 0.9 * most)
            is_alone = all(sum(map(bool, row)) == 1 for row in sample)
            return place, is_datum if is_alone else test
    raise InputError(
        "the file has no rows of numbers. It needs a column of values, with or without "
        "a column of years or dates."
    )


def _first_data_row(rows: list[Row]) -> int:
    place, test = _anchor(rows)

    def is_anchored(row: Row) -> bool:
        return not _is_comment(row) and test(_cell(row, place))

    anchored = (i for i, row in enumerate(rows) if is_anchored(row))
    start = next(anchored)
    # A lone date in a title is followed by the header, not by more data.
    while sum(map(bool, rows[start])) == 1 and _names_follow(rows[start + 1 : start + 3], place):
        start, before = next(anchored, start), start
        if start == before:
            break
    while start > 0 and _is_damaged_data(rows, start - 1, place):
        start -= 1
    return start


def _names_follow(rows: list[Row], place: int) -> bool:
    text_rows = (row for row in rows if not any(map(is_datum, row)) and not _is_comment(row))
    return any(sum(map(has_word, row)) > 1 and has_word(_cell(row, place)) for row in text_rows)


def _is_damaged_data(rows: list[Row], at: int, place: int) -> bool:
    """Keeps a first row with a mistyped year or a missing value from passing for the header."""
    row, cell = rows[at], _cell(rows[at], place)
    if _is_comment(row):
        return False
    if len(row) == 1:
        is_mistyped = re.fullmatch(r"[<>~]?[\d.,]+\s?\S{0,2}", cell) is not None
        return len(rows[at + 1]) == 1 and (
            is_mistyped or (fold(cell) in _NO_VALUE and len(cell) < 8)
        )
    if not any(map(is_datum, row)) or (has_word(cell) and not cell[0].isdigit()):
        return False
    has_names_above = at > 0 and has_word(_cell(rows[at - 1], place)) and all(rows[at - 1][:2])
    return has_digit(cell) or (has_names_above and len(rows[at - 1]) > 1)


def _body(grid: Grid, start: int) -> tuple[Grid, dict[str, list[int]]]:
    body, comments, repeats = Grid(grid.separator), [], []
    above = set(grid.rows[max(start - 3, 0) : start])
    for row, line in zip(grid.rows[start:], grid.lines[start:], strict=True):
        if row[0][:1] in "#`" and _is_comment(row):
            comments.append(line)
        elif row in above:
            repeats.append(line)
        else:
            body.rows.append(row)
            body.lines.append(line)
    return body, {"comments": comments, "the header again": repeats}


def _header(above: list[Row], first: Row, width: int) -> tuple[int, Row, Row]:
    """The row at which the header starts, the names and the units."""
    units: Row = ()
    filled = sum(map(bool, first))
    for at in range(len(above) - 1, max(len(above) - 5, -1), -1):
        row = (above[at][0].lstrip("# "), *above[at][1:])
        is_under_names = at > 0 and sum(map(bool, above[at - 1])) >= min(filled, 2)
        if all(map(_DECORATION.fullmatch, row)) or (is_under_names and _is_units(row)):
            units = row if any(map(is_unit, row)) else units
        elif _is_comment(above[at]) and (len(row) != width or re.search("[:=`]", row[0])):
            continue
        elif sum(map(bool, row)) >= min(filled, 2) or (len(row) == width and row[-1]):
            if is_under_names and _needs_groups(above[at - 1], row, filled):
                return at - 1, _join(above[at - 1], row), units
            return at, row, units
    return len(above), (), units


def _is_units(row: Row) -> bool:
    return all(is_unit(cell) or _DECORATION.fullmatch(cell) for cell in row)


def _needs_groups(upper: Row, row: Row, filled: int) -> bool:
    """True where names repeat or lack, and the row above can complete them."""
    names = [name for name in row if name]
    if _is_comment(upper) or len(upper) < len(row) - 1 or any(map(_is_sentence, upper)):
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


def _unit(name: str | None, below: str | None) -> str | None:
    return below.strip("()[] ") if below and is_unit(below) else unit_in(name or "")


def _check_overflow(body: Grid, names: Row) -> None:
    """Refuses a number that the separator has cut in two: 1990,1,234 under year,flow."""
    if body.separator not in (",", " ") or not names:
        return
    width = len(names)
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) > width and is_number(row[width]) and is_number(row[width - 1]):
            raise LineError(
                line,
                f"the row has {len(row)} cells and the header {width}, so a number may be split "
                f"at a {'comma' if body.separator == ',' else 'space'}. "
                "Put such numbers in quotes, or give every column a name.",
            )
