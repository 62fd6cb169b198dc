"""The cells of a workbook, as the text that a CSV file would hold.

openpyxl reads xlsx, a row at a time and with dates before 1900. calamine does neither, but reads
what openpyxl cannot: xls, ods, and an xlsx whose widths or styles break the standard.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace

from glme.common.errors import InputError
from glme.records import limits
from glme.records.cells import is_datum, share, year_in
from glme.records.grid import Grid, batched
from glme.records.record import Log
from glme.records.vocabulary import fold
from glme.records.wording import SIDE_BY_SIDE, choices, option, quoted

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"

_FEWEST_DATA_ROWS = 5  # a sheet of notes may hold a few numbers
# How xlsx, ods and xls say that day numbers count from 1904, as on early Macs.
_FROM_1904 = re.compile(
    rb"""date1904=["'](1|true)|null-date [^>]*"1904-|\x22\0\x02\0\x01\0\x0e\0\x02\0"""
)
_STRICT = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)/")


def settings_part(archive: zipfile.ZipFile) -> str | None:
    """The member that makes a zip archive a workbook."""
    names = archive.namelist()
    if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
        return "content.xml"
    return "xl/workbook.xml" if "xl/workbook.xml" in names else None


class SeveralSheets(InputError):
    def __init__(self, cause: str, names: list[str]) -> None:
        super().__init__(cause)
        self.names = names


def read_sheets(data: bytes, wanted: str | None, log: Log) -> dict[str, Grid]:
    """The sheet that was asked for, or else the only one with data, or else a sheet a year."""
    sheets = _load(data, wanted)
    sizes = {name: size for name, grid in sheets.items() if (size := _data_rows(grid))}
    names = [name for name, size in sizes.items() if size >= _FEWEST_DATA_ROWS] or list(sizes)
    if not names:
        raise InputError(
            "the workbook has no numbers. If its cells are formulas, open it and save it again."
        )
    yearly = list(filter(year_in, sizes))
    if len(set(map(year_in, yearly))) == len(yearly) > max(len(names) / 2, 1):
        names = yearly
    elif len(names) > 1:
        raise SeveralSheets(
            f"several sheets hold data: {choices(names)}. "
            f"Choose one with {option('sheet', 'NAME')}. {SIDE_BY_SIDE}",
            list(sizes),
        )
    log.settle(sheet=None if names[1:] else names[0])
    log.note(f"Read the {'sheets' if names[1:] else 'sheet'} {choices(names)}.")
    for name in (name for name in sizes if name not in names):
        log.leave_out(f"the sheet {quoted(name)}", "not part of this series")
    return {name: sheets[name] for name in names}


def _load(data: bytes, wanted: str | None) -> dict[str, Grid]:
    try:
        if data.startswith(XLS_SIGNATURE):
            return _grids(_by_calamine(data, wanted), data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        settings = archive.read(part := settings_part(archive) or "")
        if part == "content.xml":
            _check_ods_size(settings)
            return _grids(_by_calamine(data, wanted), settings)
        data = _from_strict(archive) if _STRICT.search(settings) else data
        try:
            return _grids(_by_openpyxl(data, wanted), settings)
        except InputError:
            raise
        except (TypeError, ValueError, LookupError):  # it objects to much that holds no cell
            _check_xlsx_size(archive)
            return _grids(_by_calamine(data, wanted), settings)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the libraries have no one class, and a panic is no Exception
        raise InputError(
            f"the workbook is damaged or has a password ({error}). Save it as CSV or xlsx."
        ) from error


def _grids(sheets: Iterator[tuple[str, Iterable]], settings: bytes) -> dict[str, Grid]:
    grids, is_from_1904 = {}, _FROM_1904.search(settings) is not None
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        for name, rows in sheets:
            grid = Grid.of(batched(list(map(_text, row)) for row in rows))
            grids[name] = replace(grid, is_from_1904=is_from_1904)
            limits.check_size(0, sum(len(grid.codes) for grid in grids.values()))
    return grids


def _check_xlsx_size(archive: zipfile.ZipFile) -> None:
    """calamine would make every cell up to the furthest."""
    from openpyxl.utils import column_index_from_string

    for name in archive.namelist():
        if cells := re.findall(rb"""\sr=["']([A-Z]{1,3})(\d+)""", archive.read(name)):
            rows = max(int(row) for _, row in cells)
            width = max(column_index_from_string(letters.decode()) for letters, _ in cells)
            limits.check_size(rows, rows * width)


def _from_strict(archive: zipfile.ZipFile) -> bytes:
    """For reading cells, Strict Open XML differs from the usual kind only in its namespaces."""
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as usual:
        for name in archive.namelist():
            usual.writestr(
                name, _STRICT.sub(rb"schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return saved.getvalue()


def _check_ods_size(content: bytes) -> None:
    """One row or cell may stand for a million, and calamine would make them all."""

    def extent(xml: bytes, element: bytes, repeats: bytes) -> int:
        filled = (
            xml[: xml.find(b">", xml.rfind(b"value-type=")) + 1] if b"value-type=" in xml else b""
        )
        more = re.findall(rb'number-%s-repeated="(\d+)"' % repeats, filled)
        return filled.count(b"<table:table-" + element) + sum(int(times) - 1 for times in more)

    cells = 0
    for sheet in content.split(b"<table:table "):
        rows = extent(sheet, b"row", b"rows")
        widths = (extent(row, b"cell", b"columns") for row in sheet.split(b"<table:table-row"))
        limits.check_size(rows, cells := cells + rows * max(widths))


def _by_openpyxl(data: bytes, wanted: str | None) -> Iterator[tuple[str, Iterable]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for name in _select({s.title: s.sheet_state == "visible" for s in book.worksheets}, wanted):
        book[name].reset_dimensions()  # some programs declare a size that cuts the data short
        yield name, book[name].iter_rows(values_only=True)


def _by_calamine(data: bytes, wanted: str | None) -> Iterator[tuple[str, Iterable]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    shown = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in book.sheets_metadata
    }
    for name in _select(shown, wanted):
        yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _select(is_shown: dict[str, bool], wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name in is_shown if is_shown[name]]
    found = [name for name in is_shown if name == wanted]
    found = found or [name for name in is_shown if fold(name) == fold(wanted)]
    found = found or [name for place, name in enumerate(is_shown, 1) if str(place) == wanted]
    if not found:
        raise InputError(
            f"there is no sheet {quoted(wanted)}. Give {option('sheet', 'NAME')} "
            f"one of {choices(is_shown)}."
        )
    return found


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, dt.datetime):  # stored as a fraction of a day, so not to the second
        moment = (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
        return moment.removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):  # a time of day in a format that allows 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal keeps a stored 1.234 from looking like a thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(value)


def _data_rows(grid: Grid) -> int:
    rows = map(grid.row, range(min(len(grid), 1000)))
    return sum(any(map(is_datum, row)) or _is_unsplit(row[0]) for row in rows)


def _is_unsplit(cell: str) -> bool:
    return share(is_datum, re.split(r"[,;\s]+", cell)) >= 0.5
