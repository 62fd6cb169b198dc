"""Where compiled kernels are kept, and how processes share that place."""

import contextlib
import functools
import getpass
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import platformdirs

# A module that compiled code reads defines kernels, entries or status flags.
_COMPILED = re.compile(rb"^(@\w*kernel|@\w*entry|def kernel|def _flag)", re.MULTILINE)


@functools.cache
def folder() -> Path:
    """A writable folder outside the package, named after the kernels' sources.

    Numba alone would miss an edit to a kernel in another file than the entry (numba #1833).
    """
    digest = hashlib.sha256(f"{sys.version} {metadata.version('numba')}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        text = source.read_bytes()
        if _COMPILED.search(text):
            digest.update(text)
    homes = [
        Path(os.environ.get("GLME_CACHE_DIR") or platformdirs.user_cache_dir("glme")),
        Path(tempfile.gettempdir(), f"glme-{_user()}"),
    ]
    for home in homes:
        place = home / digest.hexdigest()[:16]
        if _is_ours_to_write(home) and _is_ours_to_write(place):
            return place
    return Path(tempfile.mkdtemp(prefix="glme-"))


def holds(name: str) -> bool:
    """Whether the entry is compiled, and its files are still as they were written."""
    try:
        return (folder() / f"{name}.done").read_bytes() == _checksum(name)
    except OSError:
        return False


def _files(name: str) -> list[Path]:
    return [*folder().glob(f"{name}.py"), *sorted(folder().glob(f"__pycache__/{name}.*"))]


def _checksum(name: str) -> bytes:
    digest = hashlib.sha256()
    for file in _files(name):
        digest.update(file.read_bytes())
    return digest.hexdigest().encode()


@contextlib.contextmanager
def filling(name: str, source: str) -> Iterator[Path]:
    """The sole right to compile one entry, as two processes at once corrupt it (numba #4807).

    Numba caches beside a function's source. With the copy given here, equal installs share a cache.
    """
    from filelock import FileLock, Timeout

    if not (_is_ours_to_write(folder().parent) and _is_ours_to_write(folder())):
        folder.cache_clear()  # A cleaner removed it, and somebody else took its place.
    lock, copy = FileLock(folder() / f"{name}.lock"), folder() / f"{name}.py"
    try:
        lock.acquire(timeout=3)
    except Timeout:
        print("glme: waiting for another process to compile its kernels", file=sys.stderr)
        lock.acquire()
    try:
        if not holds(name):
            for damaged in _files(name):
                damaged.unlink()
            shutil.copyfile(source, copy)
        yield copy
        if not holds(name):
            (folder() / f"{name}.done").write_bytes(_checksum(name))
    finally:
        lock.release()


def _user() -> str:
    return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()


def _is_ours_to_write(place: Path) -> bool:
    try:
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=place).close()
    except OSError:
        return False
    # The cache holds machine code: never load it from a folder that another user made.
    return not hasattr(os, "getuid") or place.stat().st_uid == os.getuid()
