"""A program written against a release sees all that it saw then. More may have been added."""

import re
import warnings

import numpy as np
import programs_1
import programs_2
import pytest
from pins import CORRECTIONS, RELEASED, losses

import glme
from glme.pipeline.paths import PROJECT

PROGRAMS = {1: programs_1, 2: programs_2}


def places(found):
    return [loss.split(":")[0] for loss in found]


def test_a_loss_is_seen_and_an_addition_is_not():
    released = {"kept": {"a": 1.0}, "changed": [1.0, "ok"], "removed": True}
    now = {"kept": {"a": 1.0, "added": 2}, "changed": [1.001, "ok"]}
    assert places(losses(released, now)) == ["/changed/0", "/removed"]


def test_only_what_was_drawn_may_move_and_only_a_little():
    released = {"drawn": [100.0, 100.0], "exact": 100.0}
    now = {"drawn": [101.0, 103.0], "exact": 101.0}
    assert places(losses(released, now)) == ["/drawn/1", "/exact"]


def test_a_corrected_value_is_pinned_in_place_of_the_released_one():
    corrected = {"/level": 2.0}
    assert losses({"level": 1.0}, {"level": 2.0}, corrected=corrected) == []
    assert places(losses({"level": 1.0}, {"level": 1.0}, corrected=corrected)) == ["/level"]


def test_the_manual_gives_the_reason_for_each_correction():
    manual = (PROJECT / "docs/upgrading.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| \*\*(.+?)\*\*", manual, re.MULTILINE)
    assert [reason for reason in CORRECTIONS if reason not in listed] == []


@pytest.mark.parametrize(
    ("version", "name"),
    [(version, each.__name__) for version in PROGRAMS for each in PROGRAMS[version].PROGRAMS],
)
def test_a_released_program_sees_the_same(version, name):
    with warnings.catch_warnings():
        # netCDF4 and Zarr warn of their own affairs. A warning of glme's still fails the test.
        warnings.filterwarnings("ignore", "numpy.ndarray size changed|Consolidated metadata")
        seen = programs_1.as_json(getattr(PROGRAMS[version], name)())
    assert losses(RELEASED[version][name], seen, f"{version}/{name}") == []


@pytest.mark.parametrize("version", PROGRAMS)
def test_no_argument_has_become_required(version):
    now = PROGRAMS[version].names()
    for group in now.keys() - {"METHODS", "STATUSES", "InputError", "types"}:
        for name, released in RELEASED[version]["names"][group].items():
            if released is not True:
                defaults = now[group][name]["defaults"]
                added = defaults.keys() - released["defaults"].keys()
                assert "required" not in [defaults[argument] for argument in added], name


@pytest.mark.filterwarnings("ignore:`slopes` has no effect")
@pytest.mark.parametrize("time", [None, programs_1.YEARS], ids=["stationary", "trend"])
def test_every_method_works_wherever_the_released_ones_do(time):
    x = programs_1.STEADY if time is None else programs_1.RISING
    together = glme.fit_many([x, x[::-1]], glme.METHODS, time, weight=0.5, slopes="text")
    assert together.method.tolist() == [*glme.METHODS] * 2
    assert together.r100.notna().all()
    for method in glme.METHODS:
        seen = programs_1.use(glme.fit(x, method, time))
        assert np.isfinite([*seen["levels"], *seen["interval"], *seen["residuals"]]).all(), method


def test_every_method_can_lead_a_station(tmp_path):
    np.savetxt(tmp_path / "a.txt", programs_1.STEADY, "%.1f")
    for method in glme.METHODS:
        code, printed = programs_1.run("fit", str(tmp_path / "a.txt"), "--method", method)
        assert (code, "100-year" in printed) == (0, True), method
