"""Guesses which lines hold the data: those of the largest table."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from glme.common.errors import InputError
from glme.common.phrases import listing
from glme.records.cells import has_digit, is_comment, is_datum, is_time, is_year, spread, year_in
from glme.records.grid import Grid, Row
from glme.records.limits import MAX_ROWS
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.tables.joining import SMALL, Runs, is_alike, join_runs, size, weight
from glme.records.tables.runs import Run, find_runs, is_damaged
from glme.records.vocabulary import SUMMARY, fold, names_fact
from glme.records.wording import option, quoted, spans

_MANY_TEXTS = 5000


@dataclass(frozen=True)
class Body:
    runs: Runs
    rows: np.ndarray  # of the grid: the runs, and the stray rows among and right after them
    place: int  # of the column that marks a row as data
    doubts: list[str]


def find_body(grid: Grid, options: ReadOptions) -> Body:
    """The lines that are given; or the table under the header that is given; or the largest."""
    first, last = options.data_lines or (1, MAX_ROWS)
    allowed = (grid.lines >= max(first, (options.header_line or 0) + 1)) & (grid.lines <= last)
    tables, place, doubts = _tables(grid, allowed, options)
    main = tables[0] if options.header_line else max(tables, key=weight)
    others = [table for table in tables if table is not main]
    if not options.header_line:
        _refuse_rivals(grid, main, others)
        doubts += _doubts(grid, main, others)

    start, stop = main[0].start, len(grid) if options.data_lines else _end(grid, main[-1], place)
    allowed[:start] = allowed[stop:] = False
    for run in (run for table in others for run in table if start < run.start < stop):
        allowed[run.above : run.stop] = False
    return Body(main, np.flatnonzero(allowed), place, doubts)


def doubt_of_lines(grid: Grid, used: np.ndarray, options: ReadOptions) -> list[str]:
    """A warning, if the options that name lines leave out more of the table or of its years."""
    first, last = options.data_lines or (used.min(), used.max())
    outside = ((grid.lines < first) | (grid.lines > last)) & (grid.lines != options.header_line)
    tables: list[Runs] = []
    if any(any(map(is_datum, grid.row(at))) for at in spread(np.flatnonzero(outside))):
        with suppress(InputError):
            unaided = ReadOptions(station=options.station)
            tables = _tables(grid, np.ones(len(grid), bool), unaided)[0]
    ours = [t for t in tables if not all(outside[run.start : run.stop].all() for run in t)]
    ours += [t for t in tables if ours and _is_rival(t, ours[0]) and _may_be_one(ours[0], t)]
    is_ours = np.zeros(len(grid), bool)
    for run in (run for table in ours for run in table):
        is_ours[run.start : run.stop] = True
    if not len(lost := grid.lines[is_ours & outside]):
        return []
    whole = f"{min(lost[0], used.min())}-{max(lost[-1], used.max())}"
    return [
        f"Lines {listing(spans(lost))} look like more of the record, but the options leave them "
        f"out. To read them too, give {option('data_lines', whole)}."
    ]


def _tables(
    grid: Grid, allowed: np.ndarray, options: ReadOptions
) -> tuple[list[Runs], int, list[str]]:
    """The tables; the column that marks their rows; and a doubt, if facts were set aside."""
    place, test = _anchor(grid, np.flatnonzero(allowed), options)
    marked = _passes(grid, place, test) & allowed
    top = 0 if options.data_lines or options.header_line else _below_facts(grid, marked, place)
    runs = find_runs(grid, marked, place, top, options.header_line)
    doubts = []
    if marked[:top].any() and not runs[0].header_text:
        line = grid.lines[top - 1]
        doubts.append(
            f"Line {line} was taken for facts about the station. If it is part of the record, "
            f"give {option('data_lines', f'{line}-')}."
        )
    return [runs] if options.data_lines else join_runs(runs, bool(options.station)), place, doubts


def _below_facts(grid: Grid, marked: np.ndarray, place: int) -> int:
    """A header such as id,lat,lon owns the rows under it, unless their years run on."""
    first = int(np.argmax(marked))
    above = [at for at in range(first)[-6:] if names_fact(grid.row(at))]
    if not above or marked.sum() < 2:
        return 0
    if (end := above[-1] + 2) <= first:
        return next(at for at in count(end) if at == first or not is_damaged(grid.row(at), place))
    own, then = grid.texts[grid.codes_at(place)[first : first + 2]]
    years = [int(year_in(cell) or year_in(cell[:4]) or 0) for cell in (own, then)]
    is_next = own != then and len(own) == len(then) and abs(years[1] - years[0]) <= 1
    return 0 if is_next and grid.lines[end] == grid.lines[first] + 1 else end


def _anchor(
    grid: Grid, rows: np.ndarray, options: ReadOptions
) -> tuple[int, Callable[[str], bool]]:
    """The first column of times marks the rows of data, or else the first column of numbers."""
    sample = [row[:50] for row in map(grid.row, spread(rows)) if not is_comment(row)]
    sample = [row for row in sample if any(map(is_datum, row))]
    if not sample and (options.data_lines or options.header_line):
        key = "data_lines" if options.data_lines else "header_line"
        raise InputError(f"no row of numbers is left by {option(key, '...')}. Correct it.")
    if not sample:
        raise InputError(
            "the file has no rows of numbers. It needs a column of values, with or without "
            "a column of years or dates."
        )
    sample = [row for row in sample if not _is_labelled(row)] or sample
    wide = [row for row in sample if sum(map(bool, row)) > 1]
    sample = wide if len(wide) > len(sample) / 2 else sample
    if wide and _holds_times(sample, place := _leftmost(sample, is_time)):
        return place, is_time
    return _leftmost(sample, is_datum), is_datum


def _holds_times(sample: list[Row], place: int) -> bool:
    """Ten of its years run on, or most rows have a time there that is no flow such as 1841."""
    cells = [row[place] for row in sample if row[place:] and is_time(row[place])]
    years = [int(cell[:4]) for cell in cells if is_year(cell)]
    gaps = np.diff(sorted(set(years)))
    are_flows = place > 0 and len(gaps) > 0 and np.median(gaps) > SMALL
    is_usual = len(cells) > 0.6 * len(sample) and not are_flows
    return is_usual or sum(b - a == 1 for a, b in pairwise(years)) >= SMALL


def _is_labelled(row: Row) -> bool:
    """True for "Mean,12.5" and "Station:,4711", whose numbers would outvote a short table's."""
    return row[0][:1].isalpha() and (row[0].endswith(":") or fold(row[0]) in SUMMARY)


def _leftmost(sample: list[Row], test: Callable[[str], bool]) -> int:
    hits = Counter(place for row in sample for place, cell in enumerate(row) if test(cell))
    return min((place for place in hits if hits[place] >= 0.9 * max(hits.values())), default=0)


def _passes(grid: Grid, place: int, test: Callable[[str], bool]) -> np.ndarray:
    """The rows whose cell passes. Among many, one stands for all of its length and first sign."""
    codes = grid.codes_at(place)
    used = np.flatnonzero(np.bincount(codes))
    texts, passed = grid.texts[used], np.zeros(len(grid.texts), bool)
    if len(used) > _MANY_TEXTS:
        looks = np.fromiter(map(len, texts), int) << 21 | grid.initials[used].view(np.uint32)
        good = [looks[at] for at in spread(range(len(used)), 1000) if test(texts[at])]
        passed[used] = np.isin(looks, np.unique(good))
    unknown = used[~passed[used]]
    passed[unknown] = [test(text) for text in grid.texts[unknown]]
    return passed[codes]


def _lines(grid: Grid, *tables: Runs) -> str:
    first, last = min(t[0].start for t in tables), max(t[-1].stop for t in tables) - 1
    return f"{grid.lines[first]}-{grid.lines[last]}"


def _may_be_data(table: Runs, main: Runs) -> bool:
    return table[0].is_timed or not main[0].is_timed or size(table) > size(main)


def _is_rival(table: Runs, main: Runs) -> bool:
    """Another table of some size, but not a few bare lines such as "Opened,1950" above a header."""
    is_above = table[0].start < main[0].start and main[0].names_its_time
    is_preamble = is_above and size(table) < SMALL and not table[0].header_text
    is_large = size(table) > max(min(size(main) / 3, SMALL - 1), size(main) / 20, 1)
    return is_large and not is_preamble and _may_be_data(table, main)


def _may_be_one(main: Runs, other: Runs) -> bool:
    """They are alike, their headers name no two quantities, and their years differ."""
    years = [{year for run in table for year in run.years} for table in (main, other)]
    quantities = {quantity_of(*table[0].header.names) for table in (main, other)} - {None}
    is_apart = all(years) and years[0].isdisjoint(years[1])
    return is_apart and is_alike(main, other[0]) and len(quantities) < 2


def _refuse_rivals(grid: Grid, main: Runs, others: list[Runs]) -> None:
    if rivals := [table for table in others if _is_rival(table, main)]:
        shown = (
            f"lines {_lines(grid, table)} ({quoted(table[0].label or grid.text(table[0].start))})"
            for table in sorted([main, *rivals], key=lambda table: table[0].start)
        )
        remedy = f"Choose one with {option('data_lines', 'FIRST-LAST')}."
        if all(_may_be_one(main, table) for table in rivals):
            remedy += f" If they are one record, give --data-lines {_lines(grid, main, *rivals)}."
        raise InputError(f"the file has {len(rivals) + 1} tables: {listing(shown)}. {remedy}")


def _doubts(grid: Grid, main: Runs, others: list[Runs]) -> list[str]:
    """A table that is left out is warned of, if it may be part of the record or is not small."""
    doubts = []
    for table in (table for table in others if _may_be_data(table, main)):
        start = f"Lines {_lines(grid, table)} were taken for another table, and not read. If they"
        if _may_be_part(table, main):
            both = _lines(grid, table, main)
            doubts.append(f"{start} are part of the record, give {option('data_lines', both)}.")
        elif size(table) >= SMALL:
            own = _lines(grid, table)
            doubts.append(f"{start} are the record, give {option('data_lines', own)}.")
    return doubts[:3]


def _may_be_part(table: Runs, main: Runs) -> bool:
    """The years go on from one to the other, or they are alike with no clear header between."""
    upper, (lower, *_) = sorted([table, main], key=lambda runs: runs[0].start)
    goes_on = lower.follows(upper[-1], 1) and (upper is main or not lower.names_its_time)
    is_renamed = table[0].header_text not in ("", main[0].header_text)
    may_be_remark = bool(lower.header_text) and not lower.names_its_time
    is_doubted = goes_on or (is_alike(main, table[0]) and (may_be_remark or not is_renamed))
    return is_doubted and not lower.is_section


def _end(grid: Grid, last: Run, place: int) -> int:
    """A last row whose year is mistyped stays, so that it is refused and not lost."""
    is_dense = grid.lines[last.stop - 1] - grid.lines[last.start] < 2 * (last.size - 1)
    for at in range(last.stop, len(grid)):
        if is_comment(row := grid.row(at)):
            return at
        is_row = len(row) in last.widths and (len(row) == 1 or any(map(has_digit, row)))
        is_apart = is_dense and grid.lines[at] > grid.lines[at - 1] + 1
        is_other_separator = len(row) == 1 and is_time(re.split(r"[\s,;|]", row[0])[0])
        if not is_other_separator and (is_apart or not (is_row or is_damaged(row, place))):
            return at
    return len(grid)
