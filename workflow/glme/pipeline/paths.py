"""Where the workflow's own files are, in a checkout and in an installed wheel."""

import shutil
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# The wheel carries the checkout's layout in `_project`; see pyproject.toml.
_BUNDLED = PACKAGE / "_project"
PROJECT = _BUNDLED if _BUNDLED.is_dir() else PACKAGE.parents[1]


def add_example_stations(workdir: Path) -> None:
    """Give a new working folder the example stations. Those that a user removed stay removed."""
    examples = PROJECT / "data" / "stations"
    stations = workdir / "data" / "stations"
    if stations.exists():
        return
    # Filled aside and then renamed, so that a kill cannot leave half a station.
    staging = stations.with_name(".stations.partial")
    staging.mkdir(parents=True, exist_ok=True)
    for example in examples.glob("*"):
        # Contents only: the installed files may be read-only.
        shutil.copyfile(example, staging / example.name)
    staging.rename(stations)
