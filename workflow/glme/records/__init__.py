"""Station files to annual maxima. `docs/files.md` says what is read and what is refused."""

from glme.records.options import ReadOptions
from glme.records.reader import read_maxima
from glme.records.record import Record

__all__ = ["ReadOptions", "Record", "read_maxima"]
