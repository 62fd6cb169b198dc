"""Columns of text under their names."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from glme.common.errors import InputError
from glme.common.phrases import listing
from glme.records.cells import has_digit, spread
from glme.records.grid import encoded
from glme.records.vocabulary import fold, stem
from glme.records.wording import choices, option, quoted

SECTION = "section"  # the column that holds the headings of tables written one under another


@dataclass(eq=False)
class Column:
    name: str
    number: int  # its place in the file, from 1
    texts: np.ndarray  # all different; the first is empty
    codes: np.ndarray  # the place of each cell in `texts`
    unit: str | None = None
    is_from_1904: bool = False  # if it holds a workbook's day numbers

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: np.ndarray | slice) -> "Column":
        return replace(self, codes=self.codes[rows])

    @cached_property
    def cells(self) -> np.ndarray:
        return self.texts[self.codes]

    @property
    def is_named(self) -> bool:
        return self.name != f"column {self.number}"

    @cached_property
    def key(self) -> str:
        return stem(self.name)

    @cached_property
    def _distinct_codes(self) -> np.ndarray:
        rows = np.arange(len(self), dtype=np.int32)
        first_rows = np.empty(len(self.texts), np.int32)
        first_rows[self.codes[::-1]] = rows[::-1]  # the last assignment stands
        return self.codes[first_rows[self.codes] == rows]

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in order of first appearance."""
        return self.texts[self._distinct_codes].tolist()

    @property
    def kinds(self) -> np.ndarray:
        """The place of each cell in `distinct`."""
        places = np.empty(len(self.texts), np.int32)
        places[self._distinct_codes] = np.arange(len(self._distinct_codes))
        return places[self.codes]

    @cached_property
    def sample(self) -> list[str]:
        """Some of the different cells that have a digit."""
        return [cell for cell in spread(self.distinct) if has_digit(cell)]

    def map(self, convert: Callable[[str], Any], dtype: type) -> np.ndarray:
        """Converts each different cell once."""
        return np.array(list(map(convert, self.distinct)), dtype=dtype)[self.kinds]


@dataclass
class Table:
    columns: list[Column]
    lines: np.ndarray
    separator: str = ""
    header_lines: tuple[int, ...] = ()
    remarks: list[str] = field(default_factory=list)  # the text around the data
    skipped: dict[str, np.ndarray] = field(default_factory=dict)  # lines, by the reason
    doubts: list[str] = field(default_factory=list)  # about the layout, to warn of
    settled: dict[str, Any] = field(default_factory=dict)  # the options that say where it is

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: np.ndarray) -> "Table":
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, columns=[c.take(rows) for c in self.columns], lines=self.lines[rows])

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

    def label(self, column: Column) -> str:
        """What an option calls the column: its name, or its number if the name is shared."""
        return column.name if self.matches(column.name) == [column] else str(column.number)

    def at(self, columns: list[Column]) -> list[Column]:
        """Its own columns in the places of these, which may have other rows."""
        return [own for own in self.columns if own.number in {c.number for c in columns}]

    def choose(self, wanted: str, key: str) -> Column:
        """The column that the option `key` asks for."""
        found = self.matches(wanted)
        if not found:
            raise InputError(
                f"there is no column {quoted(wanted)}. Give {option(key, 'NAME')} "
                f"one of {choices(column.name for column in self.columns)}. "
                + previews(self.columns)
            )
        if len(found) > 1:
            numbers = " and ".join(str(column.number) for column in found)
            raise InputError(
                f"columns {numbers} are all named {quoted(wanted)}. "
                f"Choose by number with {option(key, found[0].number)}. {previews(found)}"
            )
        return found[0]


def filled_down(cells: np.ndarray, stated: np.ndarray) -> np.ndarray:
    """Each cell, or else the last stated one above it, as merged cells are meant."""
    return cells[np.maximum.accumulate(np.where(stated, np.arange(len(cells)), 0))]


def text_column(name: str, cells: Iterable[object]) -> Column:
    """A column that a reader makes, and that has no place in the file."""
    texts = map(str, cells)
    return Column(name, 0, *encoded(iter(lambda: list(islice(texts, 50_000)), [])))


def stacked(parts: list[Column]) -> Column:
    """One column under another, with the name of the first."""
    whole = text_column("", (cell for part in parts for cell in part.cells))
    return replace(parts[0], texts=whole.texts, codes=whole.codes)


def previews(columns: list[Column]) -> str:
    """A sentence with each column's first values, so that a user can tell which is which."""

    def preview(column: Column) -> str:
        filled = column.take(column.codes > 0).take(slice(100_000)).cells
        cells = list(islice(filter(has_digit, filled), 3)) or filled[:3]
        return f"{quoted(column.name)} has {' '.join(quoted(c, 20) for c in cells) or 'none'}"

    return f"As first values, {listing(map(preview, columns), limit=20)}."
