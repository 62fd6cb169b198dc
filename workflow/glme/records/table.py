"""Cells of text: a grid as the file has them, and a table once its header is known."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from glme.errors import InputError
from glme.records.cells import has_digit, spread
from glme.records.vocabulary import fold, stem
from glme.records.wording import choices, option, quoted

Row = tuple[str, ...]
SECTION = "section"  # the column that holds the headings of tables written one under another
PREAMBLE = "above the table"


@dataclass
class Grid:
    """The rows that are not empty, each with its line number."""

    separator: str = ""
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def add(self, line: int, cells: Iterable[str]) -> None:
        row = tuple(map(str.strip, cells))
        if any(row):
            self.rows.append(row)
            self.lines.append(line)

    def part(self, start: int, stop: int | None) -> "Grid":
        return Grid(self.separator, self.rows[start:stop], self.lines[start:stop])


@dataclass(eq=False)
class Column:
    name: str
    number: int  # its place in the file, from 1
    cells: np.ndarray  # of str
    unit: str | None = None

    @property
    def is_named(self) -> bool:
        return self.name != f"column {self.number}"

    @cached_property
    def key(self) -> str:
        return stem(self.name)

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in order of first appearance."""
        return list(dict.fromkeys(self.cells.tolist()))

    @cached_property
    def sample(self) -> list[str]:
        """Some of the different cells that have a digit."""
        return [cell for cell in spread(self.distinct) if has_digit(cell)]

    def map(self, convert: Callable[[str], Any], dtype: type) -> np.ndarray:
        """Converts each different cell once."""
        converted = {cell: convert(cell) for cell in self.distinct}
        return np.array([converted[cell] for cell in self.cells.tolist()], dtype=dtype)


@dataclass
class Table:
    columns: list[Column]
    lines: np.ndarray
    separator: str = ""
    preamble: list[str] = field(default_factory=list)  # the lines above the header
    skipped: dict[str, list[int]] = field(default_factory=dict)  # lines, by the reason

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: np.ndarray) -> "Table":
        if rows.dtype == bool and rows.all():
            return self
        columns = [replace(column, cells=column.cells[rows]) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def without_preamble(self) -> "Table":
        """For a format that always has one, so that it is not reported as left out."""
        skipped = {why: lines for why, lines in self.skipped.items() if why != PREAMBLE}
        return replace(self, skipped=skipped)

    def get(self, *names: str) -> Column | None:
        """The column with the first of these names that the table has, in any case or spacing."""
        keys = map(fold, names)
        return next((column for key in keys for column in self.columns if column.key == key), None)

    def __getitem__(self, name: str) -> Column:
        column = self.get(name)
        if column is None:
            raise InputError(f"the column {quoted(name)} is missing. Export the file again.")
        return column

    def has(self, *names: str) -> bool:
        return all(self.get(name) for name in names)

    def matches(self, wanted: str) -> list[Column]:
        """The columns that a user may mean, by the strictest comparison that finds any."""
        tests: list[Callable[[Column], bool]] = [
            lambda column: column.name == wanted,
            lambda column: fold(column.name) == fold(wanted) != "",
            lambda column: column.key == fold(wanted) != "",
            lambda column: str(column.number) == wanted,
        ]
        return next((found for test in tests if (found := list(filter(test, self.columns)))), [])

    def choose(self, wanted: str, key: str) -> Column:
        """The column that the option `key` asks for."""
        found = self.matches(wanted)
        if not found:
            raise InputError(
                f"there is no column {quoted(wanted)}. Give {option(key, 'NAME')} "
                f"one of {choices(column.name for column in self.columns)}."
            )
        if len(found) > 1:
            numbers = " and ".join(str(column.number) for column in found)
            raise InputError(
                f"columns {numbers} are all named {quoted(wanted)}. "
                f"Choose by number with {option(key, found[0].number)}."
            )
        return found[0]


def filled_down(cells: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """Each cell, or else the last stated one above it, as merged cells are meant."""
    return cells[np.maximum.accumulate(np.where(stated, np.arange(len(cells)), 0))]


def text_column(name: str, cells: Iterable[object]) -> Column:
    """A column that a reader makes, and that has no place in the file."""
    return Column(name, 0, np.array([str(cell) for cell in cells], dtype=object))
