"""Finds the table in a grid of cells."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise, repeat, zip_longest

import numpy as np

from glme.common.errors import InputError
from glme.records import limits
from glme.records.cells import has_digit, is_comment, is_datum, is_number, is_year
from glme.records.files.aligned import place_short_rows
from glme.records.grid import Grid, Row, batched
from glme.records.options import ReadOptions
from glme.records.table import SECTION, Column, Table, text_column
from glme.records.tables.body import Body, doubt_of_lines, find_body
from glme.records.tables.day_labels import year_columns
from glme.records.tables.footers import without_text_rows
from glme.records.tables.header import column_unit, read_header
from glme.records.tables.header_alignment import align_header
from glme.records.tables.runs import is_damaged
from glme.records.timing.years import year_of
from glme.records.vocabulary import STATION, stem

_MOST_REMARKS = 500  # lines


def find_table(grid: Grid, options: ReadOptions) -> Table:
    """With a doubt, if the options cut the record short."""
    table = table_in(grid, options)
    is_turned = table.lines[0] in table.header_lines
    if (options.data_lines or options.header_line) and not is_turned:
        table.doubts += doubt_of_lines(grid, table.lines, options)
    return table


def table_in(grid: Grid, options: ReadOptions) -> Table:
    if table := _with_days_down(grid, options):
        return table
    if (start := _row_of_years(grid, options)) is not None:
        return _turned(grid, start, options)
    return _upright(grid, options)


def _upright(grid: Grid, options: ReadOptions) -> Table:
    body = find_body(grid, options)
    is_data, between = np.zeros(len(grid), bool), _text_between(grid, body)
    is_data[body.rows] = True
    is_data[between] = False
    rows = np.flatnonzero(is_data)
    data = grid.take(rows)
    header = align_header(body.runs[0].header, data, body.doubts)

    widest = int(data.widths.max())
    limits.check_size(len(rows), len(rows) * widest)
    codes = [data.codes_at(place) for place in range(widest)]
    if grid.separator == " ":
        place_short_rows(grid, rows, codes)
    headings = zip(codes, chain(header.names, repeat("")), chain(header.units, repeat("")))  # noqa: B905
    columns = [
        Column(
            name or f"column {number}",
            number,
            grid.texts,
            cells,
            column_unit(name, unit),
            grid.is_from_1904,
        )
        for number, (cells, name, unit) in enumerate(headings, 1)
        if name or cells.any()
    ]
    if sections := _sections(body, rows):
        columns.append(replace(sections, number=widest + 1))

    others = np.flatnonzero(~is_data & ~np.isin(grid.lines, header.lines))
    above, below = others < rows[0], others > rows[-1]
    skipped = {
        "above the table": grid.lines[others[above]],
        "comments, headings or another table": grid.lines[others[~above & ~below]],
        "below the table": grid.lines[others[below]],
    }
    remarks = list(map(grid.text, others[:_MOST_REMARKS]))
    table = Table(columns, data.lines, grid.separator, header.lines, remarks, skipped, body.doubts)
    table.settled = _as_options(grid, body)
    return without_text_rows(table)


def _as_options(grid: Grid, body: Body) -> dict:
    """The options that name these lines. Data that end the file may grow, so their end is open."""
    run, first, last = body.runs[0], body.rows[0], body.rows[-1]
    if last - first >= len(body.rows):  # another table stands among them
        return {"header_line": None}
    lines = (
        int(grid.lines[first]),
        int(grid.lines[last]) if last < len(grid) - 1 else limits.MAX_ROWS,
    )
    line = run.header.lines[0] if run.header.lines else 0
    named = read_header(grid, range(run.start), np.arange(run.start, run.stop), 0, line)
    is_one_line = (named.names, named.units) == (run.header.names, run.header.units)
    return {"header_line": int(line) if is_one_line else None, "data_lines": lines}


def _text_between(grid: Grid, body: Body) -> list[int]:
    """Comments, headings and the header again. Other rows stay, to be read or refused."""
    first, found = body.runs[0], []
    header = set(map(grid.row, np.searchsorted(grid.lines, first.header.lines)))
    for run in body.runs[1:]:
        rows = {at: grid.row(at) for at in range(run.above, run.start)}
        has_header = run.names_its_time or not header.isdisjoint(rows.values())
        for at, row in rows.items():
            is_prose = first.is_timed and not any(c[:1].isdigit() or is_datum(c) for c in row)
            if is_comment(row) or is_prose or (has_header and not is_damaged(row, body.place)):
                found.append(at)
    return found


def _sections(body: Body, rows: np.ndarray) -> Column | None:
    """The heading that each row stands under. It may name a station, a quantity or a year."""
    first, *later = body.runs
    later = [
        run
        for run in later
        if (run.heading and (run.is_timed or run.header_text))
        or run.header_text not in ("", first.header_text)
    ]
    if not later:
        return None
    labels = [run.heading or run.label or "the top" for run in (first, *later)]
    under = np.searchsorted([run.start for run in later], rows, side="right")
    return text_column(SECTION, labels).take(under)


def _with_days_down(grid: Grid, options: ReadOptions) -> Table | None:
    """A header of years looks like data, so it is looked for before the data are."""
    for at in _first_rows(grid, options):
        first, *rest = row = grid.row(at)
        years = sum(is_year(str(year_of(cell))) for cell in rest)
        if not is_datum(first) and years >= max(2, len(row) / 3) and len(grid) > at + 50:
            with suppress(InputError):  # as the row may be a title
                table = _upright(grid, options.model_copy(update={"header_line": grid.lines[at]}))
                if year_columns(table):
                    return table
    return None


def _first_rows(grid: Grid, options: ReadOptions) -> range:
    """Where a row of years may stand. A table with years across has few rows."""
    start = int(np.searchsorted(grid.lines, options.header_line or 1))
    is_ruled_out = len(grid) > 1000 or options.header_line == 0
    return range(start, 0 if is_ruled_out else len(grid))[: 1 if options.header_line else 20]


def _row_of_years(grid: Grid, options: ReadOptions) -> int | None:
    """Where a table starts whose years run across the page, or that is one row of values."""
    if len(grid) == 1 and sum(map(is_number, grid.row(0))) >= 10:
        return 0
    _, last = options.data_lines or (1, limits.MAX_ROWS)
    rows = [at for at in _first_rows(grid, options) if _runs_through_years(grid.row(at))]
    return next((at for at in rows if grid.lines[at] < last), None)


def _runs_through_years(row: Row) -> bool:
    years = [int(cell[:4]) for cell in row if is_year(cell)]
    return sum(after - before == 1 for before, after in pairwise(years)) >= max(4, len(row) / 2)


def _turned(grid: Grid, start: int, options: ReadOptions) -> Table:
    first, last = options.data_lines or (1, grid.lines[-1])
    rows = [start, *(at for at in range(start + 1, len(grid)) if first <= grid.lines[at] <= last)]
    columns = zip_longest(*map(grid.row, rows), fillvalue="")
    turned = Grid.of(
        batched(cells for k, cells in enumerate(columns) if not (k and _is_attribute(cells)))
    )
    table = find_table(replace(turned, separator=grid.separator.strip(" ")), ReadOptions())
    return replace(
        table,
        lines=np.full(len(table), grid.lines[start]),
        header_lines=tuple(grid.lines[rows].tolist()),
        remarks=list(map(grid.text, range(start))),
        skipped={"above the table": grid.lines[:start]},
        settled={"header_line": int(grid.lines[start]) if len(grid) > 1 else None},
    )


def _is_attribute(cells: Row) -> bool:
    """A column such as the latitude or the area beside the years, which must not name the rows."""
    heading, *others = cells
    is_named = bool(heading) and not has_digit(heading) and stem(heading) not in STATION
    return is_named and any(others) and all(is_number(cell) for cell in others if cell)
