"""Compare the built results with the paper, and give notice of any unexplained difference."""

from pathlib import Path

import pandas as pd
import typer

from glme.pipeline.notices import Notice, write_notices
from glme.presentation.audit_tables import describe_unexplained
from glme.presentation.files import read_csv, write_csv
from glme.studies.audit.cells import compare_cells, unexplained
from glme.studies.audit.claims import judge_claims
from glme.studies.audit.differences import list_differences, slope_recipes
from glme.studies.audit.results import Results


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
