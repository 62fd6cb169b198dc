"""How large a file may be. A century of hourly data is 880,000 rows and about 40 MB."""

from glme.errors import InputError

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


def check_shape(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(
            f"the file is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. {_REMEDY}"
        )


def check_lines(lines: list[str]) -> None:
    if max(map(len, lines)) > MAX_LINE:
        raise InputError(f"a line is past the limit of {MAX_LINE:,} characters. {_REMEDY}")
