"""Tables with spaces between the columns, where an empty cell leaves no trace but its place."""

import re
from collections import Counter

from glme.records.cells import has_word, is_date, is_datum, spread
from glme.records.table import Grid
from glme.records.wording import LineError

# A quoted text, a date with a month name or a time of day, or anything else up to a space.
_NAMED_DATE = r"(?:\d\d? [^\W\d]\S{2,8}|[^\W\d]\S{2,8} \d\d?,) \d{4}(?!\S)"
_TOKEN = re.compile(rf'"[^"]*"|(?:{_NAMED_DATE}|[^ \t]+)(?: \d\d?:\d\d\S*(?: [AP]M)?)?')

Span = tuple[int, int]


def tokens(line: str) -> list[str]:
    found: list[str] = []
    for token in _TOKEN.findall(line):
        is_whole = " " not in token or token[0] == '"' or is_date(token)
        found += [token.strip('"')] if is_whole else token.split()
    return found


def split_on_spaces(lines: list[str]) -> Grid:
    rows = [line.split() if _is_simple(line) else tokens(line) for line in lines]
    usual = _usual_width(rows)
    grid, spans = Grid(" "), None
    for number, (line, row) in enumerate(zip(lines, rows, strict=True), 1):
        if 1 < len(row) < usual and _is_data(row) and not any(map(has_word, row[:1])):
            spans = spans or _column_spans(lines, usual)
            row = _place(line, spans, number)
        elif len(row) > usual and not _is_data(row):
            row = _header_cells(line, usual)
        grid.add(number, row)
    return grid


def _usual_width(rows: list[list[str]]) -> int:
    """The most cells that rows commonly have. The others have empty cells, or are titles."""
    widths = [len(row) for row in spread(rows) if _is_data(row)]
    common = [width for width, times in Counter(widths).items() if times > 1 + len(widths) / 10]
    return max(common or widths[-1:] or [1])


def _is_simple(line: str) -> bool:
    return line.isascii() and not re.search('[":A-Za-z]', line)


def _is_data(row: list[str]) -> bool:
    return bool(row) and row[0][:1] != "#" and sum(map(is_datum, row)) >= len(row) / 3


def _header_cells(line: str, width: int) -> list[str]:
    """Names may have spaces: "Year  Peak flow (cfs)". A line that does not fit stays whole."""
    text = line.strip().lstrip("#").strip()
    ways = [
        re.split(r"\s{2,}|\t", text),
        re.split(r"\s+(?![\s(\[])", text),
        re.split(r"(?<![Dd]ate)\s+", text),
        text.split(maxsplit=1),
    ]
    fitting = [cells for cells in ways if len(cells) == width and not is_datum(cells[0])]
    if not fitting:
        return tokens(line) if is_datum(text.split()[0]) else [line]
    first, *rest = fitting[0]
    return ["#" + first if line.lstrip().startswith("#") else first, *rest]


def _column_spans(lines: list[str], width: int) -> list[Span]:
    """From where to where each column reaches in the complete rows."""
    complete = [line for line in spread(lines, 2000) if _is_data(tokens(line))]
    places = [[match.span() for match in _TOKEN.finditer(line)] for line in complete]
    columns = zip(*(row for row in places if len(row) == width), strict=True)
    return [(min(a for a, _ in column), max(b for _, b in column)) for column in columns]


def _place(line: str, spans: list[Span], number: int) -> list[str]:
    row = [""] * len(spans)
    for match in _TOKEN.finditer(line):
        under = [i for i, (a, b) in enumerate(spans) if match.start() < b and a < match.end()]
        if len(under) != 1 or row[under[0]]:
            raise LineError(
                number,
                f"the row has fewer than the usual {len(spans)} cells, and the spaces do not "
                "show which is empty. Write NA in the empty cell, or save the table as CSV.",
            )
        row[under[0]] = match[0]
    return row
