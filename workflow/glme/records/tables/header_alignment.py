"""Makes sure that each name of the header stands over its own column."""

import re
from itertools import zip_longest

import numpy as np

from glme.records.cells import is_number, is_time, share, spread, whole_number
from glme.records.date_spellings import seconds_of
from glme.records.grid import Grid, Row
from glme.records.tables.header import Header
from glme.records.vocabulary import DATE, HOUR, is_unit, names_time, stem
from glme.records.wording import LineError, option

_THOUSANDS = re.compile(r"(^|,)-?\d{1,3},\d{3}([.,]|$)")
_BY_NUMBER = f"give {option('header_line', 0)} and choose the column by its number"


def align_header(header: Header, body: Grid, doubts: list[str]) -> Header:
    """The header with a name, or an empty one, for each column. `body` holds the rows of data."""
    if not header.names:
        return header
    sample = [body.row(at) for at in spread(range(len(body)))]
    width, widest = int(np.bincount(body.widths).argmax()), int(body.widths.max())
    columns = [list(filter(None, cells)) for cells in zip_longest(*sample, [""] * width)][:width]
    names, units = list(header.names), list(header.units)
    if len(names) > widest:
        names = _rejoined(names)
    is_proven = True
    if len(names) < width and (unnamed := _unnamed_column(names, columns, body)):
        place, is_proven = unnamed
        names.insert(place, "")
        if len(units) < width:
            units.insert(place, "")

    counts = f"has {sum(map(bool, names))} names, and the rows have {width} cells"
    has_spare_numbers = any(share(is_number, cells) > 0.5 for cells in columns[len(names) :])
    if len(names) != width and _misses_the_time(names, columns, has_spare_numbers):
        raise LineError(header.lines[0], f"the header {counts}. Correct it, or {_BY_NUMBER}.")
    _check_overflow(body, len(names))
    if width > 2 and (has_spare_numbers or any(names[widest:]) or not is_proven):
        doubts.append(
            f"The header on line {header.lines[0]} {counts}. The names were matched from the "
            f"{'left' if is_proven else 'right'}. If they belong to other columns, {_BY_NUMBER}."
        )
    return header._replace(names=tuple(names), units=tuple(units))


def _misses_the_time(names: list[str], columns: list[list[str]], has_spare_numbers: bool) -> bool:
    """The name for the time stands to the right of all times, or over one part of a date."""
    timed = [at for at, cells in enumerate(columns) if share(is_time, cells) > 0.8]
    named = [at for at, name in enumerate(names) if names_time(name)]
    dated = (cells for name, cells in zip(names, columns, strict=False) if stem(name) in DATE)
    is_split = any(share(re.compile(r"\d{1,4}").fullmatch, cells) > 0.8 for cells in dated)
    return bool(named and timed and max(timed) < min(named)) or (has_spare_numbers and is_split)


def _rejoined(names: list[str]) -> list[str]:
    """Undoes the split of "Rain, mm" and "Flow (peak, m3/s)" at their commas."""
    joined = names[:1]
    for name in names[1:]:
        is_unit_of_last = is_unit(name) and not names_time(joined[-1])
        if is_unit_of_last or joined[-1].count("(") > joined[-1].count(")"):
            joined[-1] += f", {name}"
        else:
            joined.append(name)
    return joined


def _unnamed_column(
    names: list[str], columns: list[list[str]], body: Grid
) -> tuple[int, bool] | None:
    """The place of R's row names or of a time of day, and whether the cells prove it."""
    for place, cells in enumerate(columns[: len(names)]):
        if share(lambda cell: seconds_of(cell) >= 0, cells) > 0.8:
            return None if stem(names[place]) in HOUR else (place, True)
    if len(names) != len(columns) - 1:
        return None
    is_timed = [share(is_time, cells) > 0.8 for cells in columns]
    for place in (at for at, name in enumerate(names) if names_time(name)):
        if is_timed[place] or is_timed[place + 1]:
            return None if is_timed[place] else (0, True)
    numbers = [whole_number(body.row(at)[0]) for at in range(min(len(body), 20))]
    is_unique = len(set(columns[0])) == len(columns[0])
    is_quoted = re.match(r'"[^"]*".[^"]*$', body.text(0)) is not None
    if numbers == list(range(1, len(numbers) + 1)) or (is_unique and is_quoted):
        return 0, True
    if body.separator == " " or (body.separator != "," and is_unique):
        return (0, False) if share(is_number, columns[-1]) > 0.5 else None
    return None


def _check_overflow(body: Grid, width: int) -> None:
    """Refuses a number that the separator has cut in two: 1990,1,234 under year,flow."""
    if body.separator not in (",", " "):
        return
    shortest = body.widths.min()
    has_more = (body.codes_at(width) > 0) | (body.widths > max(width, shortest))
    for at in np.flatnonzero(has_more):
        row: Row = body.row(at)
        if (is_number(row[width - 1]) and is_number(row[width])) or _THOUSANDS.search(
            ",".join(row)
        ):
            no_header = f" If no number is, and no line names the columns, {_BY_NUMBER}."
            raise LineError(
                body.lines[at],
                f"the row has {len(row)} cells and the header {width}, so a number may be split "
                f"at a {'comma' if body.separator == ',' else 'space'}. Put such numbers in "
                f"quotes, or give every column a name.{no_header if has_more.all() else ''}",
            )
