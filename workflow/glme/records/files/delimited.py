"""Lines of text to cells, with the separator that the data lines themselves show."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise, repeat

import numpy as np

from glme.records import limits
from glme.records.cells import has_digit, has_word, is_datum, is_year, share, spread
from glme.records.files.aligned import split_on_spaces, tokens
from glme.records.grid import Batch, Grid, batched, each_line, pieces, sample_lines

_SEPARATORS = "\t;|, "  # in order of trust: commas and spaces also occur inside numbers
_ONE_NUMBER = re.compile(r"[-+\u2212]?(\d*|\d{1,3}([^\d\t;|]\d{3})+)([.,]\d+)?([eE][-+]?\d+)?")
_TWO_CELLS = re.compile(r"(\S+\s+)*([\d./-]+|\d\d?-\w+-\d+)\s+[-\d.']+|[\d./-]+[,;]")
_WHOLLY_QUOTED = re.compile(r'"(?:[^"]|"")*+"')


def unwrapped(text: str) -> str:
    """A spreadsheet that failed to split a file saves each line as one quoted cell."""
    suspects = (line for line in each_line(text) if line[:1].isdigit() or '"' in line)
    if '"' not in text or not all(map(_WHOLLY_QUOTED.fullmatch, suspects)):
        return text
    lines = each_line(text)
    return "\n".join(line[1:-1].replace('""', '"') if line[:1] == '"' else line for line in lines)


def split_text(text: str, data_lines: tuple[int, int] | None, header_line: int | None) -> Grid:
    """The separator is that of the lines that are named."""
    first, last = data_lines or (1, None)
    part = "\n".join(islice(each_line(text), first - 1, last)) if data_lines else text
    sample = sample_lines(part)
    if header_line and header_line < first:
        sample[:0] = islice(each_line(text), header_line - 1, header_line)
    separator = _find_separator(sample)
    batches: Iterator[Batch]
    if separator == " ":
        if len(text) > 2 * limits.MAX_CELLS:  # or it cannot hold too many
            limits.check_size(1, sum(len(piece.split()) for piece in pieces(text)))
        batches = split_on_spaces(text, sample)
    elif separator:
        limits.check_size(1, text.count(separator))
        batches = chain.from_iterable(_batches(piece, separator) for piece in pieces(text))
    else:
        batches = batched([line.strip().rstrip(",;").strip('"')] for line in each_line(text))
    return Grid.of(batches, separator, text)


def _batches(piece: str, separator: str) -> Iterator[Batch]:
    if '"' not in piece:
        letters = np.frombuffer(f"{piece}\n".encode(errors="replace"), np.uint8)
        marks = letters[(letters == ord(separator)) | (letters == ord("\n"))]
        widths = np.diff(np.flatnonzero(marks == ord("\n")), prepend=-1)
        return iter([(piece.replace("\n", separator).split(separator), widths)])
    lines = piece.split("\n")
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        return batched(rows if len(rows) == len(lines) else list(_records(lines, separator)))
    except csv.Error:  # a stray quote must not swallow the lines after it
        return batched(_split(line, separator) for line in lines)


def _records(lines: list[str], separator: str) -> Iterator[list[str]]:
    """A row for each line, where a quoted cell runs over several."""
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    last = 0
    for cells in reader:
        first, last = last + 1, reader.line_num
        is_whole_row = last > first and lines[first - 1].count(separator) >= len(cells) - 1
        if is_whole_row and any(_is_data(line[:5000], separator) for line in lines[first:last]):
            raise csv.Error("a quoted cell holds rows of data")
        yield cells
        yield from repeat([], last - first)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return tokens(line)
    if line.count('"') % 2:
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _find_separator(lines: list[str]) -> str:
    """The first separator that splits most data lines, or "" for a single column."""
    content = [line for line in lines if line and line[0] != "#"]
    sample = [line[:5000] for line in spread(content, 100) if has_digit(line)]
    # An empty first column, and not ,5 for a half under the one name of a bare column.
    if share(re.compile(",[^\t;|]*$").match, sample) > 0.9 and "," in content[0]:
        return ","
    if _is_one_column(content):
        return ""
    fits = [[mark for mark in _SEPARATORS if _is_data(line, mark)] for line in sample]
    scores = {mark: sum(mark in marks for marks in fits) for mark in _SEPARATORS}
    scores[" "] = fits.count([" "])  # spaces also pad the other separators
    best = max(scores.values())
    if best == 0:
        return ""
    return next(mark for mark, score in scores.items() if score >= 0.6 * best)


def _is_data(line: str, separator: str) -> bool:
    cells = [cell for cell in map(str.strip, _split(line, separator)) if cell]
    data = sum(map(is_datum, cells))
    if separator == " ":
        return len(cells) > 1 and data >= len(cells) / 3
    # The wrong separator leaves the right one behind: "1990 12" of "1990 12,5".
    leftovers = any(_TWO_CELLS.fullmatch(cell) and not is_datum(cell) for cell in cells)
    return len(cells) > 1 and data > 0 and not leftovers


def _is_one_column(lines: list[str]) -> bool:
    """Tells a column of numbers such as 12,5 or 1 234 from the pairs 1990,125 and 87 125."""
    lines = [line[:5000].strip() for line in lines[:500]]
    start = next((place for place, line in enumerate(lines) if is_datum(line.strip('"'))), None)
    with_digits = [line.strip('"') for line in lines if has_digit(line)]
    numeric = [line for line in with_digits if not line[0].isalpha() and not has_word(line)]
    is_numeric = len(numeric) > len(with_digits) / 2 and all(map(_ONE_NUMBER.fullmatch, numeric))
    if start is None or not is_numeric:
        return False
    return not _are_pairs(numeric, lines[start - 1] if start else "")


def _are_pairs(lines: list[str], header: str) -> bool:
    """The parts before the comma or space are years or count on, or the header has two names."""
    leads = [re.split(r"[,\s]", line)[0] for line in lines if re.search(r"[,\s]", line)]
    counts = [int(lead) for lead in leads if lead.isdecimal()]
    steps = sum(abs(after - before) == 1 for before, after in pairwise(counts))
    is_named = re.fullmatch(r"[^,]+,[^,\s][^,]*", header) and len(leads) == len(lines)
    return bool(leads and (all(map(is_year, leads)) or steps > 0.7 * len(leads) or is_named))
