"""Gather the batches' receipts into the summary, and clear away stations that are gone."""

import sys
from pathlib import Path

from glme.pipeline.notices import write_notices
from glme.pipeline.stations.batches import read_receipt
from glme.pipeline.stations.summary import problems, remove_stale_folders, summary_frame
from glme.presentation.files import write_csv


def main(output: Path, notices: Path, *receipts: Path) -> None:
    rows = [row for receipt in receipts for row in read_receipt(receipt)]
    remove_stale_folders(rows)
    summary = summary_frame(rows)
    write_csv(summary, output)
    write_notices(notices, problems(summary))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
