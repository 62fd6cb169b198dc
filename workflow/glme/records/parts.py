"""A file that holds several stations, opened once and read a station at a time."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from glme.common.errors import InputError
from glme.common.station_names import same_station_note, spellings
from glme.records import vocabulary
from glme.records.cells import is_number
from glme.records.document import Document
from glme.records.files.workbook import SeveralSheets
from glme.records.formats import Format
from glme.records.options import ReadOptions
from glme.records.reader import format_of, naming, open_file, read_document, read_maxima
from glme.records.record import Log, Record
from glme.records.table import Column, Table
from glme.records.tables.stacked import (
    SeveralStations,
    sole_station,
    stacks_stations,
    warn_of_other_names,
)
from glme.records.tables.value_column import measurements
from glme.records.timing.time_columns import find_clocks
from glme.records.wording import choices, option, quoted

# These find the table, so the stations of one file cannot differ in them.
_OF_THE_FILE = ("header_line", "data_lines", "sheet", "encoding")


@dataclass(frozen=True)
class Part:
    """A station of a file. `title` holds its other labels, and `read` takes its own options.

    If it is `stacked`, it shares its columns with the others.
    """

    name: str
    title: str
    read: Callable[[ReadOptions], Record]
    stacked: bool = False


@dataclass(frozen=True)
class Contents:
    """The `record` and any `id` of a file with one station, or the `parts` of one with several."""

    record: Record | None = None
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    id: str = ""


def open_stations(
    path: Path, options: ReadOptions, side_by_side: bool = False, is_region: bool = False
) -> Contents:
    """Stations are told apart by a column that is headed as theirs, or stand `side_by_side`.

    Where the user has said that the file `is_region`, that column may have any heading.
    """
    log = Log()
    with naming(path):
        try:
            splitter = _Splitter(path, open_file(path, options, log), copy.deepcopy(log))
        except SeveralSheets as sheets:
            if not side_by_side:
                raise
            return Contents(
                None, [Part(name, "", partial(_read_sheet, path, name)) for name in sheets.names]
            )
        if side_by_side:
            return splitter.by_column()
        try:
            record = read_document(splitter.document, options, log)
            table = splitter.document.found
            return Contents(record, id=sole_station(table) if table else "")
        except SeveralStations as several:
            found = splitter.by_rows(several, is_region)
    if found.parts[1:]:
        return found
    record = found.parts[0].read(options)  # one station, in several spellings
    return Contents(
        replace(
            record,
            notes=(*found.notes[1:], *record.notes),
            warnings=(*found.warnings, *record.warnings),
        )
    )


def _read_sheet(path: Path, name: str, options: ReadOptions) -> Record:
    return read_maxima(path, options.model_copy(update={"sheet": name}))


@dataclass(frozen=True)
class _Splitter:
    path: Path
    document: Document
    log: Log

    @cached_property
    def _format(self) -> Format:
        return format_of(self.document)

    def by_column(self) -> Contents:
        table, options = self.document.table, self.document.options
        if options.column or options.station:
            raise InputError(
                "with stations side by side, every column of values is read. Leave out "
                "`side_by_side`, or else `column` and `station`."
            )
        if stacks_stations(table):
            raise InputError("the stations are under each other here. Leave out `side_by_side`.")
        shared, found = _station_columns(table, options)
        parts = []
        for column in found:
            own = replace(table, columns=[c for c in table.columns if c is column or c in shared])
            name = column.name.removesuffix(f"({column.unit})").removesuffix(f"[{column.unit}]")
            parts.append(Part(name.strip(), "", self._reader(own, {"column": column.name})))
        others = [c.name for c in table.columns if c not in shared and c not in found]
        warning = (
            f"These columns seem to hold no station's values, and are not read: {choices(others)}. "
            "If one does, rename it."
        )
        return Contents(None, parts, [], [warning] if others else [])

    def by_rows(self, several: SeveralStations, is_region: bool) -> Contents:
        stations, keys, distinct = list(several.lines), several.keys, _ids(several, is_region)
        names = {each[distinct[0]] if distinct else "/".join(each): each for each in stations}
        headings = "/".join(keys[k].name for k in distinct[:1] or range(len(keys)))
        notes = [f"The stations are those under {quoted(headings)} in {self.path.name}."]

        self.log.lines.append(np.concatenate(list(several.lines.values())))  # each has its owner

        # A format that makes its own table is given the whole file for each station.
        table = self.document.found
        if table and not {id(key.codes) for key in keys} <= {id(c.codes) for c in table.columns}:
            table = None
        parts = []
        for name, group in (spellings(names) if table else {n: [n] for n in names}).items():
            station = names[name]
            if table:
                lines = np.concatenate([several.lines[names[each]] for each in group])
                read = self._reader(_labelled(table, lines, keys, station), {"station": None})
            else:
                read = self._reader(None, {"station": "/".join(station)})
            title = ", ".join(station[k] for k in several.named if station[k] != name and distinct)
            parts.append(Part(name, title, read, stacked=bool(table)))
            notes += [same_station_note(group)] if group[1:] else []
        return Contents(None, parts, notes + several.log.notes, several.log.warnings)

    def _reader(self, table: Table | None, choice: dict) -> Callable[[ReadOptions], Record]:
        def read(options: ReadOptions) -> Record:
            with naming(self.path):
                for key in _OF_THE_FILE:
                    if getattr(options, key) != getattr(self.document.options, key):
                        raise InputError(f"`{key}` belongs in the settings of the whole file.")
                own = options.model_copy(update=choice)
                document = replace(self.document, options=own, found=table or self.document.found)
                log = copy.deepcopy(self.log)
                if table:
                    warn_of_other_names(table, log)
                return read_document(document, own, log, self._format)

        return read


def _ids(several: SeveralStations, is_region: bool) -> list[int]:
    """The places of the keys that are headed as stations, and differ in every part."""
    stations = list(several.lines)
    if not (several.named or is_region):
        raise InputError(f"{several} If they are the stations of a region, head it 'station'.")
    distinct = [k for k in several.named if len({each[k] for each in stations}) == len(stations)]
    if 0 < len(several.named) < len(several.keys) and not distinct:
        series = next(cell for k, cell in enumerate(stations[0]) if k not in several.named)
        raise InputError(
            f"{several} For a region, take one series of every station, as with "
            f"--station {quoted(series)}."
        )
    return distinct


def _station_columns(table: Table, options: ReadOptions) -> tuple[list[Column], list[Column]]:
    """The columns that stations side by side share, of times and covariates; and their own."""
    times = [column for clock in find_clocks(table, options) for column in clock.columns]
    shared = [*times, *(c for name in options.covariates for c in table.matches(name))]
    found = [c for c in measurements(table, shared) if c.key not in vocabulary.SUMMARY]
    if not times or not found:
        raise InputError(
            "stations side by side need a column of years or dates, and a column of values "
            f"each. If it has times, name their column with {option('time_column', 'NAME')}."
        )
    above = table.skipped.get("above the table", ())
    is_header = vocabulary.names_time(times[0].name) or not len(above)
    if not is_header and all(is_number(column.name) for column in found):
        raise InputError(
            f"the line above the data starts with {quoted(times[0].name)}, and may not name "
            f"the stations. Give {option('header_line', 'LINE')} and "
            f"{option('data_lines', 'FIRST-')}."
        )
    return shared, found


def _labelled(table: Table, lines: np.ndarray, keys: list[Column], station: tuple) -> Table:
    """These lines, with the one spelling of their station on each of them."""
    cells = {key.number: cell for key, cell in zip(keys, station, strict=True)}
    part = table.take(np.isin(table.lines, lines))
    columns = [
        replace(c, texts=np.array(["", cells[c.number]], object), codes=np.ones_like(c.codes))
        if c.number in cells
        else c
        for c in part.columns
    ]
    return replace(part, columns=columns)
