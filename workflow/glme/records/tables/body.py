"""Tells the rows of data from the titles, comments and headings around them."""

import re
from collections import Counter
from collections.abc import Callable

from glme.errors import InputError
from glme.records.cells import has_digit, has_word, is_datum, is_time, spread
from glme.records.table import Grid, Row
from glme.records.vocabulary import SUMMARY, fold

_NO_VALUE = {"", "na", "nan", "null", "none", "missing", "inf", "div0"}


def first_data_row(rows: list[Row]) -> int:
    place, test = _anchor(rows)

    def is_anchored(row: Row) -> bool:
        return not is_comment(row) and test(_cell(row, place))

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


def split_body(grid: Grid, start: int) -> tuple[Grid, dict[str, list[int]], dict[int, str]]:
    """The rows of data, the lines that are skipped, and headings by the row they stand above."""
    body, comments, repeats, headings = Grid(grid.separator), [], [], {}
    above = set(grid.rows[max(start - 3, 0) : start]) - {grid.rows[start]}
    for at, row in enumerate(grid.rows[start:], start):
        if row[0][:1] in "#`" and is_comment(row):
            comments.append(grid.lines[at])
        elif row in above:
            repeats.append(grid.lines[at])
            before = grid.rows[at - 1]
            if _is_heading(before) and before not in above:
                if body.rows and body.rows[-1] is before:
                    body.rows.pop()
                    repeats.append(body.lines.pop())
                headings[len(body.rows)] = " ".join(before).strip("# ")
        else:
            body.rows.append(row)
            body.lines.append(grid.lines[at])
    return body, {"comments": comments, "the header again": repeats}, headings


def is_comment(row: Row) -> bool:
    return row[0].startswith(("#", "```")) and not re.fullmatch(r"#[A-Z/0]+[!?]?|#+", row[0])


def _cell(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""


def _anchor(rows: list[Row]) -> tuple[int, Callable[[str], bool]]:
    """The column that best marks a row as data, and the test that its cells pass."""
    sample = [row for row in spread(rows) if not is_comment(row) and any(map(is_datum, row[:50]))]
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


def _names_follow(rows: list[Row], place: int) -> bool:
    text_rows = (row for row in rows if not any(map(is_datum, row)) and not is_comment(row))
    return any(sum(map(has_word, row)) > 1 and has_word(_cell(row, place)) for row in text_rows)


def _is_damaged_data(rows: list[Row], at: int, place: int) -> bool:
    """Keeps a first row with a mistyped year or a missing value from passing for the header."""
    row, cell = rows[at], _cell(rows[at], place)
    if is_comment(row):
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


def _is_heading(row: Row) -> bool:
    is_total = fold(row[0]) in SUMMARY
    is_data = sum(map(is_datum, row)) > 1 or any(map(is_time, row[1:]))
    return has_word(row[0]) and not is_total and not is_data
