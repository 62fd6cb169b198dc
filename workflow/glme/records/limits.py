"""How large a file may be. A century of hourly data is 880,000 rows and about 40 MB."""

from glme.common.errors import InputError

MAX_BYTES = 250_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
MAX_LINE = 100_000  # characters

_REMEDY = "Keep only the station and the columns that you need."


def check_bytes(size: int, verb: str = "holds") -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"the file {verb} more than the limit of {MAX_BYTES / 1e6:g} MB. {_REMEDY}"
        )


def check_size(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS + 1 or cells > MAX_CELLS:  # the last line end starts an empty row
        raise InputError(
            f"the file is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. {_REMEDY}"
        )


def check_lines(text: str) -> None:
    check_size(text.count("\n"))
    start = 0
    while len(text) - start > MAX_LINE:
        start = text.rfind("\n", start, start + MAX_LINE + 1) + 1
        if not start:
            raise InputError(f"a line is past the limit of {MAX_LINE:,} characters. {_REMEDY}")
