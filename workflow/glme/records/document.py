"""Opens a file by its content: text, a workbook or NetCDF, alone or in a zip or gzip archive."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from glme.common.errors import InputError
from glme.records import limits
from glme.records.encoding import decode
from glme.records.files import netcdf
from glme.records.files.delimited import split_text, unwrapped
from glme.records.files.netcdf_station import Variable, as_table
from glme.records.files.workbook import XLS_SIGNATURE, read_sheets, settings_part
from glme.records.grid import Grid, each_line
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Table
from glme.records.tables.layout import find_table, table_in
from glme.records.tables.sheets import join_sheets, lines_a_sheet
from glme.records.wording import choices, option, quoted

_NOT_READ = {
    b"%pdf": "a PDF",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
    b'{"': "JSON",
    b"{\n": "JSON",
    b"[{": "JSON",
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError)


@dataclass
class Document:
    """A file's content, as lines, cells or a table. Each is worked out when a format asks."""

    text: str
    options: ReadOptions
    sheets: dict[str, Grid] = field(default_factory=dict)  # several only if there is one a year
    variables: dict[str, Variable] = field(default_factory=dict)  # of a NetCDF file
    found: Table | None = None  # the table, once a format has asked for it
    _grid: Grid | None = None

    @cached_property
    def head(self) -> list[str]:
        return list(islice(each_line(self.text), 2000))

    @cached_property
    def lines(self) -> dict[int, str]:
        """The lines that may hold data, by number."""
        first, last = self.options.data_lines or (1, None)
        lines = islice(enumerate(each_line(self.text), 1), first - 1, last)
        return {number: line for number, line in lines if line.strip()}

    @property
    def grid(self) -> Grid:
        if self._grid is None:
            self._grid = self._split(self.options)
        return self._grid

    @property
    def table(self) -> Table:
        if self.found is None and len(self.sheets) > 1:
            self.found = join_sheets(self.sheets, self.options)
        elif self.found is None:
            self.found = find_table(self.grid, self.options)
        return self.found

    def table_at(self, first: int, last: int, header_line: int | None = None) -> Table:
        """For a format that knows where its data are. The user still has the last word."""
        known = {"data_lines": (first, last), "header_line": header_line}
        given = self.options.model_dump(include=set(known), exclude_none=True)
        options = self.options.model_copy(update=known | given)
        return table_in(self._split(options), options)

    def _split(self, options: ReadOptions) -> Grid:
        first_sheet = next(iter(self.sheets.values()), None)
        return first_sheet or split_text(self.text, options.data_lines, options.header_line)

    def filled_lines(self) -> np.ndarray:
        if len(self.sheets) > 1:
            step, grids = lines_a_sheet(self.sheets), enumerate(self.sheets.values())
            return np.concatenate([grid.lines + place * step for place, grid in grids])
        if self._grid is not None:  # which is quicker, where a format has made it
            return self._grid.lines
        return np.flatnonzero([bool(line.strip()) for line in each_line(self.text)]) + 1

    def place_of(self, line: int) -> str:
        """Where lines count on through several sheets, a sentence that says which is meant."""
        if len(self.sheets) < 2:
            return ""
        place, row = divmod(line, lines_a_sheet(self.sheets))
        return f"Line {line} is row {row} of the sheet {quoted(list(self.sheets)[place])}."


def open_document(
    path: Path, options: ReadOptions, log: Log, members: tuple[str, ...] = ()
) -> Document:
    """`members` are the starts of the names that agencies give to the data in their archives."""
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(limits.MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"the file cannot be opened: {error.strerror}.") from error
    limits.check_bytes(len(data))

    try:
        data = _unpack(data, options.sheet, members, log)
        is_workbook = _is_zip(data) and settings_part(_open_zip(data))
    except _DAMAGE as error:
        raise InputError(f"the workbook or archive is damaged ({error}). Save it again.") from error
    if is_workbook or data.startswith(XLS_SIGNATURE):
        sheet = None if "sheet" in log.settled else options.sheet  # or it chose from an archive
        return _from_sheets(read_sheets(data, sheet, log), options, log)
    if data.startswith(netcdf.SIGNATURES):
        text, variables = as_table(data, log)
        return Document(text, options, variables=variables)

    start = data[:200].lstrip().lower()
    for signature, kind in _NOT_READ.items():
        if start.startswith(signature):
            raise InputError(
                f"the file is {kind}, which glme does not read. Save it as CSV or xlsx."
            )
    text = decode(data, options.encoding, log)
    if not text or text.isspace():
        raise InputError("the file is empty. Export or copy it again.")
    limits.check_lines(text)
    return Document(unwrapped(text), options)


def _from_sheets(sheets: dict[str, Grid], options: ReadOptions, log: Log) -> Document:
    """A single column may hold lines of text that the spreadsheet did not split."""
    document = Document("", options, sheets)
    if len(sheets) > 1:
        log.note(
            f"Lines count on through the sheets. {document.place_of(lines_a_sheet(sheets) + 2)}"
        )
    sheet, firsts = document.grid, document.grid.codes_at(0)
    if len(sheets) > 1 or np.count_nonzero(sheet.codes) > np.count_nonzero(firsts):
        return document
    lines = [""] * sheet.lines[-1]
    for line, cell in zip(sheet.lines, sheet.texts[firsts], strict=True):
        lines[line - 1] = cell.replace("\n", " ")
    return Document("\n".join(lines), options)


def _unpack(data: bytes, wanted: str | None, members: tuple[str, ...], log: Log) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
        limits.check_bytes(len(data), "unpacks to")
    elif _is_zip(data) and not settings_part(archive := _open_zip(data)):
        member = _data_member(archive.namelist(), wanted, members)
        if member == wanted:
            log.settle(sheet=wanted)
        log.note(f"Read {quoted(member)} from the archive.")
        data = archive.read(member)
    return data


def _is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _open_zip(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never returns more than a member declares, so the declared sizes bind.
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), "unpacks to")
    return archive


def _data_member(names: list[str], wanted: str | None, members: tuple[str, ...]) -> str:
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError(
            "the file is an office document but not xlsx, xls or ods. Save it as CSV or xlsx."
        )
    if wanted in names:
        return str(wanted)
    files = [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]
    files = [name for name in files if name.startswith(members)] or files
    if len(files) != 1:
        raise InputError(
            f"the archive holds {choices(files)}. Choose one with {option('sheet', 'NAME')}."
        )
    return files[0]
