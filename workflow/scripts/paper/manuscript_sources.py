"""Copy the manuscript's sources, and write the results that they show beside the copies."""

import json
import shutil
from pathlib import Path

import typer

from glme.evidence.manuscript import MACROS, study_blocks
from glme.paper.audit.tables import read_cells
from glme.paper.manuscript import generated_tex
from glme.render.files import read_csv, write_text


def main(
    output: Path,
    audit: Path,
    simulation: Path,
    available: str,
    facts: str,
    studies: str,
    sources: list[Path],
) -> None:
    for source in sources:
        # Contents only: the installed files may be read-only.
        shutil.copyfile(source, output.with_name(source.name))
    names = ["claims", "differences", "slope_recipes"]
    frames = {name: read_csv(audit / f"{name}.csv") for name in names}
    frames["cells"] = read_cells(audit / "cells.csv")
    blocks = study_blocks({Path(file).stem: read_csv(file) for file in json.loads(studies)})
    macros = json.loads(facts) | MACROS
    text = generated_tex(frames, read_csv(simulation), json.loads(available), macros, blocks)
    write_text(text, output)


if __name__ == "__main__":
    typer.run(main)
