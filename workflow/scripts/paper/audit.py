"""Compare the built results with the paper, and give notice of any unexplained difference."""

from pathlib import Path

import pandas as pd
import typer

from glme.common.notices import Notice, write_notices
from glme.paper.audit.cells import compare_cells, unexplained
from glme.paper.audit.claims import judge_claims
from glme.paper.audit.differences import list_differences, slope_recipes
from glme.paper.audit.results import Results
from glme.paper.audit.tables import describe_unexplained
from glme.render.files import read_csv, write_csv


def main(printed: Path, folder: Path, notices: Path, files: list[Path]) -> None:
    frames = {file.stem: read_csv(file) for file in files}
    results = Results(frames, pd.read_csv(printed, dtype=str))
    cells = compare_cells(results)
    write_csv(cells, folder / "cells.csv")
    write_csv(judge_claims(results), folder / "claims.csv")
    write_csv(list_differences(results, cells), folder / "differences.csv")
    write_csv(slope_recipes(results), folder / "slope_recipes.csv")

    faults = describe_unexplained(unexplained(cells))
    see = f"See {(folder / 'cells.csv').as_posix()}."
    write_notices(notices, [Notice(f"{fault} {see}", fails_strict=True) for fault in faults])


if __name__ == "__main__":
    typer.run(main)
