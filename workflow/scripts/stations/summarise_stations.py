"""Gather the batches' receipts into the summary, and clear away stations that are gone."""

import json
import sys
from pathlib import Path

from glme.common.notices import write_notices
from glme.render.files import write_csv
from glme.stations.network.batches import WORK
from glme.stations.network.summary import passed_over, problems, remove_stale_folders, summary_frame


def main(output: Path, notices: Path, *receipts: Path) -> None:
    rows = [row for receipt in receipts for row in json.loads(receipt.read_bytes())]
    remove_stale_folders(rows)
    for earlier in set(WORK.glob("*.json")) - set(receipts):
        earlier.unlink()
    summary = summary_frame(rows)
    write_csv(summary, output)
    write_notices(notices, [*passed_over(rows), *problems(summary)])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
