"""`glme reproduce`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from glme.common.collector import spare_the_collector
from glme.common.errors import InputError


def reproduce(
    snakemake_args: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Targets and options for Snakemake."),
    ] = None,
    workdir: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder that holds data/ and results/.")
    ] = Path(),
    cores: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cores to use.  [default: all]")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Run few simulation trials, and label the outputs so.")
    ] = False,
    offline: Annotated[bool, typer.Option("--offline", help="Never use the network.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail if data is missing or a stage has a problem.")
    ] = False,
) -> None:
    """Build every table and figure of the paper, and a report for each station.

    \b
    Examples:
      glme reproduce                     the whole build, into ./results
      glme reproduce --quick --offline   a rough one, with no network
      glme reproduce -- --dry-run        what would run, and why
      glme reproduce -- --profile slurm  on a Slurm cluster
    """
    if os.name == "nt":
        raise InputError("The workflow needs bash. On Windows, run it under WSL.")
    spare_the_collector()
    from glme.pipeline.launch import launch

    asked = {"quick": quick, "offline": offline, "strict": strict}
    flags = [flag for flag, given in asked.items() if given]
    raise typer.Exit(launch(workdir, cores, flags, snakemake_args or []))
