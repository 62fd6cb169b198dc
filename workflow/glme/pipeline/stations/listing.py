"""Which stations there are, and what each one's folder is called."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from glme.errors import InputError
from glme.pipeline.notices import Notice
from glme.presentation.catalogue import DATASETS
from glme.presentation.printable import printable
from glme.studies.station_settings import SUFFIXES, settings_files

SOURCE = Path("data/stations")
RESULTS = Path("results/stations")
SUMMARY = RESULTS / "summary.csv"

# What editors, office programs and file managers leave behind, and notes to the reader.
_NO_DATA = re.compile(r"\..*|~\$.*|.*~|#.*#|thumbs\.db|desktop\.ini|readme(\.\w+)?", re.I | re.S)
_RESERVED = (SUMMARY.name, *DATASETS)
_LONGEST_NAME = 200  # bytes


@dataclass(frozen=True)
class Entry:
    name: str
    file: Path

    @property
    def folder(self) -> Path:
        return RESULTS / self.name

    @property
    def is_from_paper(self) -> bool:
        return self.name in DATASETS

    @property
    def inputs(self) -> list[Path]:
        return [self.file, *settings_files(self.file)]

    @property
    def flags(self) -> dict[str, str]:
        """The settings of the paper's two stations, which have no file of them."""
        about = DATASETS.get(self.name)
        return {"title": about.title, "unit": about.unit} if about else {}


def find_stations(datasets: Sequence[str] = ()) -> list[Entry]:
    """The user's stations, and these data sets of the paper."""
    files = [path for path in _contents() if not (path.is_dir() or _is_settings(path))]
    entries = [Entry(name, file) for file, name in name_folders(files).items()]
    entries += [Entry(name, Path(f"results/data/{name}.csv")) for name in datasets]
    return sorted(entries, key=lambda entry: entry.name)


def named(entries: Sequence[Entry], name: str) -> Entry:
    for entry in entries:
        if entry.name == name:
            return entry
    raise InputError(f"There is no station {name!r}. {SUMMARY} lists the names.")


def overlooked(entries: Sequence[Entry]) -> Iterator[Notice]:
    """What lies among the stations and has no effect, though its owner may think so."""
    used = {file for entry in entries for file in entry.inputs}
    for path in _contents():
        if path.is_dir():
            yield Notice(printable(f"{path} is a folder and is not read. Put files in {SOURCE}."))
        elif path not in used:
            yield Notice(
                printable(f"{path} applies to no station. The settings of a.csv go in a.yaml.")
            )


def name_folders(files: Sequence[Path]) -> dict[Path, str]:
    """A file's stem; where that is not its own, its whole name; and failing that, a mark too.

    >>> list(name_folders([Path("a.csv"), Path("b.csv"), Path("b.txt")]).values())
    ['a', 'b.csv', 'b.txt']
    """
    choices = {file: _choices(file) for file in files}
    names = {file: next(choices[file]) for file in files}
    while True:
        taken = Counter(map(_folded, [*names.values(), *_RESERVED]))
        clashing = [file for file in files if taken[_folded(names[file])] > 1]
        if not clashing:
            return names
        names |= {file: next(choices[file]) for file in clashing}


def _choices(file: Path) -> Iterator[str]:
    yield _as_folder(file.stem)
    yield _as_folder(file.name)
    mark = os.fsencode(file.name)
    while True:
        mark = hashlib.sha256(mark).digest()
        yield f"{_as_folder(file.name)}-{mark.hex()[:6]}"


def _as_folder(name: str) -> str:
    one_line = printable(name).replace("\n", "?")
    return one_line.encode()[:_LONGEST_NAME].decode(errors="ignore")


def _folded(name: str) -> str:
    """Names that are one name on macOS or Windows, where the results may be sent."""
    return unicodedata.normalize("NFC", name).casefold().rstrip(". ")


def _is_settings(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def _contents() -> list[Path]:
    return sorted(path for path in SOURCE.glob("*") if not _NO_DATA.fullmatch(path.name))
