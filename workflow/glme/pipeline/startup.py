"""What the Snakefile does before it declares any rule."""

import sys
from pathlib import Path
from typing import Any

from glme.errors import InputError
from glme.pipeline.config import Config, load_config
from glme.pipeline.download import find_missing
from glme.pipeline.notices import Notice
from glme.pipeline.paths import add_example_stations
from glme.pipeline.sources import load_sources


def start(overrides: dict[str, Any]) -> tuple[Config, dict[str, Notice]]:
    """The checked config, and a notice for each data set that cannot be had."""
    workdir = Path.cwd()
    try:
        config = load_config(workdir, overrides)
        add_example_stations(workdir)
        missing = find_missing(load_sources(), workdir, config)
    except InputError as refusal:
        print(f"Error: {refusal}", file=sys.stderr)
        sys.exit(2)
    return config, missing
