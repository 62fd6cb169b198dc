"""Which runs of rows are one table."""

import math

from glme.records.quantity import quantity_of
from glme.records.tables.runs import Run
from glme.records.vocabulary import fold, unit_in
from glme.records.wording import LineError, quoted

SMALL = 10  # rows; fewer make a small table, beside one that is three times as long
_NEARBY = 3  # years

Runs = list[Run]  # of one table


def join_runs(runs: Runs, by_station: bool) -> list[Runs]:
    """Each run goes on with the table above it, or with the largest so far, or starts its own."""
    longest = max(run.size for run in runs)
    tables = [main := runs[:1]]
    for run in runs[1:]:
        gaps = (_Gap(table, run, longest) for table in (tables[-1], main))
        if gap := next((gap for gap in gaps if gap.is_bridged(by_station)), None):
            (table := gap.table).append(run)
        else:
            tables.append(table := [run])
        main = main if table is main else max(main, table, key=weight)
    return tables


def size(table: Runs) -> int:
    return sum(run.size for run in table)


def weight(table: Runs) -> int:
    """Rows with times outweigh rows without, which are often statistics."""
    return size(table) * (4 if table[0].is_timed or table[0].names_its_time else 1)


def is_alike(table: Runs, run: Run) -> bool:
    """Both have rows of one width, and not years in one and dates in the other."""
    kinds = [part.has_months for part in (table[-1], run) if part.is_timed]
    is_same_time = len(kinds) < 2 or not kinds[0].isdisjoint(kinds[1])
    return is_same_time and any(part.widths & run.widths for part in (*table[:SMALL], table[-1]))


class _Gap:
    """What stands between a table and the next run."""

    def __init__(self, table: Runs, run: Run, longest: int) -> None:
        self.table, self.first, self.last, self.run = table, table[0], table[-1], run
        self.is_alike, self.is_next = is_alike(table, run), run.follows(self.last, years=1)
        self.is_repeat = run.header_text == self.first.header_text != ""
        self.has_new_names = bool(run.header_text) and not self.is_repeat
        small = [rows < SMALL and 3 * rows <= longest for rows in (size(table[:SMALL]), run.size)]
        self.is_under_small, self.has_small = small[0], any(small)
        self.is_all_small = longest < SMALL

    def is_bridged(self, by_station: bool) -> bool:
        """Rows that fit go on with the table, unless it was a preamble, or they are announced."""
        if self._ends_preamble():
            return False
        if self._is_early_remark():
            return True
        if self.has_new_names and not self._is_remark():
            return self._is_renamed()
        if by_station and (self.is_repeat or (self.is_alike and not self.has_small)):
            return True  # the headings may name stations
        is_section = self.run.is_section and (self.run.heading,) != self.first.header.names
        return not is_section and self._fits()

    def _ends_preamble(self) -> bool:
        """A small table ends at "Values:", and at a title or a quantity's name where years break.

        A longer one ends at "Values:" only where the years break, and if its header names no time.
        """
        run, is_untimed = self.run, not self.first.names_its_time
        if run.is_introduced and not self.is_repeat:
            is_facts = is_untimed and bool(self.first.header_text)
            return self.is_under_small or (is_facts and not self.is_next)
        is_titled = run.is_apart and bool(run.label) and is_untimed
        is_named = self.has_new_names and run.names_its_values
        return self.is_under_small and not self.is_next and (is_titled or is_named)

    def _is_early_remark(self) -> bool:
        """Words after the first few rows are a remark, if rows of nearby years follow them."""
        run, first = self.run, self.first
        is_plain = not (run.names_its_time or run.is_section or run.is_introduced)
        is_headed = first.names_its_time or (self.is_all_small and bool(first.header_text))
        if not (is_plain and is_headed and self.is_alike and size(self.table[:SMALL]) < SMALL):
            return False
        gaps = [abs(new - old) for part in self.table for old in part.years for new in run.years]
        return run.is_timed == first.is_timed and 0 < min(gaps, default=0) <= _NEARBY

    def _is_remark(self) -> bool:
        """Words with no name for the time are no header, if the rows go on in order under them."""
        goes_on = self.is_alike and bool(self.run.times) and self.run.follows(self.last)
        is_under_data = self.first.names_its_time or self.first.size > 1 or self.is_next
        return goes_on and is_under_data and not self.run.names_its_time

    def _is_renamed(self) -> bool:
        """Under other names, a table goes on only with the next year, and as the same quantity."""
        if self.is_under_small or not (self.is_alike and self.is_next):
            return False
        _check_units(self.first, self.run)
        old, new = (quantity_of(*run.header.names) for run in (self.first, self.run))
        return old == new and not self.has_small

    def _fits(self) -> bool:
        """Rows fit by their shape or by their order; by both, if a heading sets a few apart."""
        if self.run.heading and self.has_small:
            years = 1 if self.is_repeat or self.run.is_introduced else math.inf
            return self.is_alike and self.run.follows(self.last, years)
        is_in_order = self.is_next if self.has_small else self.run.follows(self.last)
        return self.is_alike or self.is_repeat or is_in_order


def _check_units(first: Run, run: Run) -> None:
    for old, new in zip(*(map(unit_in, r.header.names) for r in (first, run)), strict=False):
        if old and new and fold(old) != fold(new):
            raise LineError(
                run.header.lines[0],
                f"the unit changes from {quoted(old)} to {quoted(new)}. "
                "Convert the values to one unit, under one header.",
            )
