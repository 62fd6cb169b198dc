"""One record from a workbook that has a sheet a year."""

from dataclasses import replace

import numpy as np

from glme.common.errors import InputError
from glme.records.cells import year_in
from glme.records.grid import Grid
from glme.records.options import ReadOptions
from glme.records.table import SECTION, Table, stacked, text_column
from glme.records.tables.layout import find_table
from glme.records.vocabulary import fold
from glme.records.wording import choices, option, quoted


def lines_a_sheet(sheets: dict[str, Grid]) -> int:
    """Lines count on through the sheets, in round numbers: row 12 of the third may be 2012."""
    return 10 ** len(str(max(grid.lines[-1] for grid in sheets.values())))


def join_sheets(sheets: dict[str, Grid], options: ReadOptions) -> Table:
    tables = {name: _table(name, grid, options) for name, grid in sheets.items()}
    (first_name, first), *_ = tables.items()
    for name, table in tables.items():
        if _names(table, name) != _names(first, first_name):
            raise InputError(
                f"the sheet {quoted(name)} has the columns {choices(c.name for c in table.columns)}"
                f", unlike {quoted(first_name)}. Make them alike, or read one with "
                f"{option('sheet', 'NAME')}."
            )
    columns = list(
        map(stacked, map(list, zip(*(t.columns for t in tables.values()), strict=False)))
    )
    headings = text_column(SECTION, (name for name, t in tables.items() for _ in t.lines))
    parts = list(enumerate(tables.values()))
    step = lines_a_sheet(sheets)
    return Table(
        [*columns, replace(headings, number=columns[-1].number + 1)],
        np.concatenate([table.lines + place * step for place, table in parts]),
        header_lines=tuple(n + place * step for place, table in parts for n in table.header_lines),
        remarks=[remark for table in tables.values() for remark in table.remarks],
        doubts=[f"In {quoted(name)}: {doubt}" for name, t in tables.items() for doubt in t.doubts],
        settled={"header_line": None},
    )


def _table(name: str, grid: Grid, options: ReadOptions) -> Table:
    try:
        return find_table(grid, options)
    except InputError as error:
        raise InputError(f"in the sheet {quoted(name)}, {error}") from None


def _names(table: Table, sheet: str) -> list[tuple[int, str]]:
    """By place, and without the sheet's year, as in "Rain 1990"."""
    year = year_in(sheet)
    named = [c for c in table.columns if c.is_named] or table.columns
    return [
        (table.columns.index(c), fold(c.name.replace(year, "") + (c.unit or ""))) for c in named
    ]
