"""What the releases' programs saw, and how far today's results may differ from that."""

import json
from pathlib import Path

import pytest

# For results that rest on draws or resamples, which another set of draws would move a little.
DRAWN = {"rel": 0.02, "abs": 0.005}
EXACT = {"rel": 1e-5, "abs": 1e-8}


def _read(name):
    return json.loads(Path(__file__).with_name(f"{name}.json").read_text())


RELEASED = {version: _read(f"version_{version}") for version in (1, 2)}
# By the heading in docs/upgrading.md that gives the reason: each place, with its right value.
CORRECTIONS = _read("corrections")
CORRECTED = {place: value for places in CORRECTIONS.values() for place, value in places.items()}


def losses(released, now, place="", corrected=CORRECTED):
    """The places where `now` lacks or changes something that was released."""
    released = corrected.get(place, released)
    if isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        released, now = dict(enumerate(released)), dict(enumerate(now))
    if isinstance(released, dict) and isinstance(now, dict):
        return [
            loss
            for key, value in released.items()
            for loss in losses(value, now.get(key, "(absent)"), f"{place}/{key}", corrected)
        ]
    if isinstance(released, float):
        tolerance = DRAWN if "drawn" in place.split("/") else EXACT
        released = pytest.approx(released, nan_ok=True, **tolerance)
    return [] if now == released else [f"{place}: {released} became {now}"]


def released_files(version, of_studies=False):
    """The files of a built folder, with their columns or keys."""
    folders = ("results/studies/", "results/measurements/", "results/networks/")
    files = RELEASED[version]["results"].items()
    return {name: seen for name, seen in files if name.startswith(folders) == of_studies}
