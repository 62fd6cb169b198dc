"""Bring one batch of stations up to date, and write its receipt."""

import json
from pathlib import Path

import typer

from glme.pipeline.stations.batches import WORK, split, write_receipt
from glme.pipeline.stations.building import update_stations
from glme.pipeline.stations.listing import find_stations


def main(batch: str, count: int, datasets: str, receipt: Path) -> None:
    entries = split(find_stations(json.loads(datasets)), count).get(batch, [])
    write_receipt(receipt, update_stations(entries, WORK / batch))


if __name__ == "__main__":
    typer.run(main)
