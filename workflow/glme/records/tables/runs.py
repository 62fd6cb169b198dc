"""Runs of data rows, each with the text that stands above it."""

import math
import re
from dataclasses import dataclass

import numpy as np

from glme.records.cells import (
    has_digit,
    has_word,
    is_comment,
    is_datum,
    is_time,
    is_year,
    share,
    spread,
)
from glme.records.date_spellings import NO_DATE, Date, readings, split_clock
from glme.records.grid import Grid, Row
from glme.records.quantity import quantity_of
from glme.records.tables.header import Header, read_header
from glme.records.vocabulary import (
    AUXILIARY,
    NO_VALUE,
    SUMMARY,
    fold,
    is_unit,
    names_time,
    stem,
    unit_in,
)

_MOST_GAPS = 1000  # more empty lines than that only space the rows
_SYMBOLS = {"q", "hq", "value", "values"}  # names of a bare column


@dataclass(frozen=True)
class Run:
    above: int  # the row at which the text above it starts
    start: int
    stop: int
    size: int
    widths: frozenset[int]
    times: list[tuple[Date, Date, Date]]  # of its ends and some other rows, in each order
    is_timed: bool  # and not merely counted, as by two-digit years
    header: Header  # or a remark that looks like one
    header_text: str  # folded; empty unless it has a word for each column
    names_its_time: bool
    headings: list[str]
    is_apart: bool  # from the run above, by an empty line

    @property
    def years(self) -> list[int]:
        return [max(time)[0] for time in self.times]

    @property
    def has_months(self) -> set[bool]:
        return {max(time)[1] > 0 for time in self.times}

    @property
    def heading(self) -> str:
        return self.headings[-1] if self.headings else ""

    @property
    def label(self) -> str:
        return " ".join([self.heading, *self.header.names]).strip()

    @property
    def names_its_values(self) -> bool:
        return any(quantity_of(name) or unit_in(name) for name in self.header.names)

    @property
    def is_section(self) -> bool:
        """True under a line such as [AM Values], or under the name of a bare column."""
        is_name = (
            fold(self.heading) in _SYMBOLS or quantity_of(self.heading) or unit_in(self.heading)
        )
        if self.widths == {1} and is_name:
            return True
        return any(re.fullmatch(r"\[.*\]", text) and not is_unit(text) for text in self.headings)

    @property
    def is_introduced(self) -> bool:
        return self.heading.endswith(":") or len(set(self.headings)) > 2

    def follows(self, other: "Run", years: float = math.inf) -> bool:
        """Whether its times go on from the other's, within so many years."""
        if not (self.times and other.times) or self.is_timed != other.is_timed:
            return years == math.inf and self.is_timed == other.is_timed
        longer = max(self, other, key=lambda run: run.size if len(run.times) > 1 else 0)
        steps = np.sign(np.diff(longer.years))
        if steps.min(initial=0) < 0 < steps.max(initial=0):  # in no order
            return years == math.inf
        ends = (other.times[-1], self.times[0])[:: -1 if steps.sum() < 0 else 1]
        repeats = len(set(longer.times)) < len(longer.times)
        return any(
            (before < after or (repeats and before == after)) and after[0] - before[0] <= years
            for before, after in zip(*ends, strict=True)
            if NO_DATE not in (before, after)
        )


def find_runs(
    grid: Grid, marked: np.ndarray, place: int, top: int, header_line: int | None
) -> list[Run]:
    """A run ends at a line of text, or at an empty line after which the rows have another shape."""
    is_data, is_text = marked.copy(), np.zeros(len(grid), bool)
    is_hashed = ((grid.initials == "#") | (grid.initials == "`"))[grid.codes_at(0)]
    first = np.argmax(marked & ~is_hashed)
    for at in np.flatnonzero(~marked | is_hashed):
        row = grid.row(at)
        is_stray = is_damaged(row, place) or (marked[at] and not is_comment(row))
        # Merged cells give the year on the first of its rows only.
        is_data[at] = is_stray and (marked[at] or (at > first and not _cell(row, place)))
        is_text[at] = not is_stray
    rows = top + np.flatnonzero(is_data[top:])
    is_apart = np.diff(grid.lines[rows]) > np.diff(rows)
    breaks = np.diff(np.cumsum(is_text)[rows]) > 0
    for at in np.flatnonzero(is_apart)[:_MOST_GAPS]:
        breaks[at] |= _shape(grid.row(rows[at]), place) != _shape(grid.row(rows[at + 1]), place)
    parts = np.split(rows, np.flatnonzero(breaks) + 1)
    # A date alone on its line is a title.
    parts = [p for p in parts if len(p) > 1 or grid.widths[p[0]] >= min(grid.widths[rows].max(), 2)]
    runs: list[Run] = []
    for part in parts:
        above = runs[-1].stop if runs else top
        runs.append(_run(grid, above, part, place, None if runs else header_line))
    return runs


def _run(grid: Grid, above: int, rows: np.ndarray, place: int, header_line: int | None) -> Run:
    start = rows[0]
    while start > above and grid.lines[start - 1] != header_line:
        if not _is_damaged_first_row(grid, start - 1, place):
            break
        start -= 1
    width = int(np.bincount(grid.widths[rows]).argmax())
    header = read_header(grid, range(above, start), rows, width, header_line)
    top = np.searchsorted(grid.lines, header.lines[0]) if header.lines else start
    names_its_time = _names_its_time(header.names, place, grid.separator == " " and above > 0)
    header_text = fold(grid.text(top)) if names_its_time or _is_full(header.names, width) else ""
    headings = [
        " ".join(filter(None, row)).strip("# ")
        for row in map(grid.row, range(above, top if header_text else start))
        if _is_heading(row) and (header_text or not is_comment(row))
    ]
    times, is_timed = _times(grid, rows, place)
    widths = frozenset(np.flatnonzero(np.bincount(grid.widths[rows])).tolist())
    if (count := len(header.names)) > 2 and stem(header.names[-1]) in AUXILIARY:
        widths |= {count - 1, count}  # a flag, which rows may leave off
    return Run(
        above,
        start,
        rows[-1] + 1,
        len(rows),
        widths,
        times,
        is_timed,
        header,
        header_text,
        names_its_time,
        headings,
        is_apart=above > 0 and grid.lines[start] - grid.lines[above - 1] > start - above + 1,
    )


def _names_its_time(names: Row, place: int, may_be_prose: bool) -> bool:
    """The first name, or the one over the times, is a word for a year or a date."""
    is_english = may_be_prose and "data" in names[1:]  # "no data", and no Portuguese date
    return not is_english and any(map(names_time, names[place:][:1] + names[:1]))


def _is_full(names: Row, width: int) -> bool:
    """The columns have names, of which half are words, and the first is no total."""
    worded = sum(name[:1].isalpha() for name in names)
    is_full = len(names) >= width - 1 and worded >= max(width // 2, 2)
    return is_full and fold(names[0]) not in SUMMARY


def _times(grid: Grid, rows: np.ndarray, place: int) -> tuple[list[tuple[Date, Date, Date]], bool]:
    """Those of some rows, and whether they are times and not merely counts."""
    sample = map(grid.row, sorted({*rows[:2], *spread(rows, 8), rows[-1]}))
    cells = [cell for row in sample if len(row) > 1 and (cell := _cell(row, place))]
    is_timed = share(is_time, cells) > 0.5
    cells = list(filter(is_time if is_timed else re.compile(r"\d\d?").fullmatch, cells))
    return [readings(split_clock(c)[0]) or ((int(c[:4]), 0, 0),) * 3 for c in cells], is_timed


def _shape(row: Row, place: int) -> tuple[int, bool]:
    return len(row), is_year(_cell(row, place))


def _cell(row: Row, place: int) -> str:
    return row[place] if place < len(row) else ""


def is_damaged(row: Row, place: int) -> bool:
    """True for what may be a row of data, though its year or date is missing or mistyped."""
    cell = _cell(row, place)
    if is_comment(row) or (has_word(cell) and not cell[0].isdigit()):
        return False
    return any(map(is_datum, row)) or (has_digit(cell) and not has_word(cell))


def _is_damaged_first_row(grid: Grid, at: int, place: int) -> bool:
    """Keeps a first row with a mistyped year or a missing value from passing for the header."""
    row, cell = grid.row(at), _cell(grid.row(at), place)
    if len(row) == 1 and not is_comment(row):
        is_mistyped = re.fullmatch(r"[<>~]?[\d.,]+\s?\S{0,2}", cell) is not None
        is_missing = fold(cell) in NO_VALUE and len(cell) < 8
        return grid.widths[at + 1] == 1 and (is_mistyped or is_missing)
    if not (is_damaged(row, place) and any(map(is_datum, row))):
        return False
    before = grid.row(at - 1) if at else ()
    is_under_names = len(before) > 1 and has_word(_cell(before, place)) and all(before[:2])
    return has_digit(cell) or is_under_names


def _is_heading(row: Row) -> bool:
    first = next(filter(None, row))
    is_data = sum(map(is_datum, row)) > 1 and len(row) < 3 * sum(map(is_datum, row))
    is_named = has_word(" ".join(row[:2])) and fold(first) not in SUMMARY | NO_VALUE - {""}
    return (is_named or fold(first) in _SYMBOLS) and not is_data
