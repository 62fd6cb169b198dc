"""`glme reproduce`."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer


def reproduce(
    snakemake_args: Annotated[list[str] | None, typer.Argument()] = None,
    workdir: Path = Path(),
    cores: int | None = None,
    quick: bool = False,
    offline: bool = False,
    strict: bool = False,
) -> None:
    """Build every table and figure of the paper, and a report for each station."""
    from glme.pipeline.paths import PROJECT

    flags = {"quick": quick, "offline": offline, "strict": strict}
    config = [f"{name}=True" for name, on in flags.items() if on]
    command = [sys.executable, "-m", "snakemake", *(["--config", *config] if config else [])]
    command += ["-s", str(PROJECT / "Snakefile"), "-d", str(workdir)]
    command += ["--cores", str(cores or "all"), *(snakemake_args or [])]
    raise typer.Exit(subprocess.run(command).returncode)
