"""What the Snakefile asks: which batches there are, and whether each must run again."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from glme.pipeline.stations.folders import Row, read_seal
from glme.pipeline.stations.listing import RESULTS, SUMMARY, Entry

WORK = RESULTS / ".batches"
# The paper's stations have a batch of their own, so that no other waits for a download.
PAPER_BATCH = "paper"


def split(entries: Iterable[Entry], count: int) -> dict[str, list[Entry]]:
    """The batches that are not empty. A station's batch depends on its name alone."""
    batches: dict[str, list[Entry]] = {}
    for entry in entries:
        batch = PAPER_BATCH if entry.is_from_paper else str(zlib.crc32(entry.name.encode()) % count)
        batches.setdefault(batch, []).append(entry)
    return dict(sorted(batches.items()))


def datasets_in(batch: Sequence[Entry]) -> list[str]:
    return [entry.name for entry in batch if entry.is_from_paper]


def input_patterns(entry: Entry) -> list[str]:
    """Snakemake fills the name in again, and so takes no braces in it for a wildcard."""
    return [
        str(file.parent / file.name.replace(entry.name, "{station}", 1)) for file in entry.inputs
    ]


def signature(entries: Sequence[Entry]) -> str:
    """Changes when a station is added, removed or written to. No file is opened for it.

    It stands in for the files as the job's inputs, in whose names Snakemake would read wildcards.
    """
    states = [
        (entry.name, [] if entry.is_from_paper else list(map(_state, entry.inputs)))
        for entry in entries
    ]
    return hashlib.sha256(json.dumps(states).encode()).hexdigest()


def write_receipt(receipt: Path, rows: list[Row]) -> None:
    receipt.write_text(json.dumps(rows), encoding="utf-8")


def read_receipt(receipt: Path) -> list[Row]:
    return json.loads(receipt.read_bytes())


def discard_untrue(receipts: Iterable[Path]) -> None:
    """Have Snakemake rebuild a report that was deleted or cut short, which it cannot see."""
    for receipt in receipts:
        try:
            reported = [row["station"] for row in read_receipt(receipt) if row.get("report")]
        except (OSError, ValueError):
            continue  # Absent, or left by a killed job: Snakemake knows to make it.
        if not all(read_seal(RESULTS / name) for name in reported):
            SUMMARY.unlink(missing_ok=True)
            receipt.unlink(missing_ok=True)


def _state(file: Path) -> tuple[object, ...]:
    try:
        status = file.stat()
    except OSError:
        return (file.name,)
    # The change time catches a copy that kept an older file's modification time.
    return (file.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
