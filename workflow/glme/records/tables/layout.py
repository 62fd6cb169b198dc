"""Finds the table in a grid of cells."""

import re
from collections import Counter
from itertools import chain, pairwise, repeat, zip_longest

import numpy as np

from glme.records import limits
from glme.records.cells import is_number, is_time, is_year, spread
from glme.records.table import PREAMBLE, SECTION, Column, Grid, Row, Table, filled_down
from glme.records.tables.body import first_data_row, split_body
from glme.records.tables.footers import without_text_rows
from glme.records.tables.header import column_unit, read_header
from glme.records.vocabulary import DATE, YEAR, stem
from glme.records.wording import LineError

_THOUSANDS = re.compile(r"(^|,)-?\d{1,3},\d{3}([.,]|$)")


def find_table(grid: Grid) -> Table:
    grid = _upright(grid)
    start = first_data_row(grid.rows)
    body, skipped, sections = split_body(grid, start)
    width = Counter(len(row) for row in spread(body.rows)).most_common(1)[0][0]
    top, names, units = read_header(grid.rows[:start], body.rows[0], width)
    is_first_named = bool(names) and stem(names[0]) in YEAR | DATE and is_time(body.rows[0][0])
    if grid.separator == " " and len(names) == width - 1 and not is_first_named:
        # R gives its row names no header.
        names = ("", *names)
    _check_overflow(body, names)

    widest = max(map(len, body.rows))
    limits.check_shape(len(body.rows), widest)
    cells = np.array([row + ("",) * (widest - len(row)) for row in body.rows], object).T
    headings = zip(cells, chain(names, repeat("")), chain(units, repeat("")), strict=False)
    columns = [
        Column(name or f"column {number}", number, column, column_unit(name, unit))
        for number, (column, name, unit) in enumerate(headings, 1)
        if name or any(column)
    ]
    skipped = {PREAMBLE: grid.lines[:top], **skipped}
    preamble = [", ".join(filter(None, row)) for row in grid.rows[:top]]
    if sections and top:
        sections[0] = " ".join(grid.rows[top - 1]).strip("# ")
        labels = np.array([sections.get(row, "") for row in range(len(body.rows))], object)
        columns.append(Column(SECTION, widest + 1, filled_down(labels, labels != "")))
    table = Table(columns, np.array(body.lines), grid.separator, preamble, skipped)
    return without_text_rows(table)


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


def _check_overflow(body: Grid, names: Row) -> None:
    """Refuses a number that the separator has cut in two: 1990,1,234 under year,flow."""
    if body.separator not in (",", " ") or not names:
        return
    width = len(names)
    shortest = min(map(len, spread(body.rows)))
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) <= width:
            continue
        ends_in_numbers = is_number(row[width - 1]) and is_number(row[width])
        is_longer = any(row[width:]) or len(row) > shortest
        if ends_in_numbers or (is_longer and _THOUSANDS.search(",".join(row))):
            raise LineError(
                line,
                f"the row has {len(row)} cells and the header {width}, so a number may be split "
                f"at a {'comma' if body.separator == ',' else 'space'}. "
                "Put such numbers in quotes, or give every column a name.",
            )
