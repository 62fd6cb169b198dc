"""Build one station, whose report was asked for by its path."""

import json
import sys
from pathlib import Path

from glme.pipeline.stations.batches import WORK
from glme.pipeline.stations.building import FAILED, update_stations
from glme.pipeline.stations.listing import find_stations


def main(datasets: str, report: str) -> None:
    folder = Path(report).parent
    entries = [entry for entry in find_stations(json.loads(datasets)) if entry.folder == folder]
    (row,) = update_stations(entries, WORK / f"only {folder.name}")
    if row["status"] == FAILED:
        sys.exit(row["message"])


if __name__ == "__main__":
    main(*sys.argv[1:])
