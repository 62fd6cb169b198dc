"""What `glme grid` writes and says."""

import threading
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from grid_samples import YEARS, dates, series, storms

import glme
from glme.grids.files import replacing
from glme.records.files.netcdf import holds_minima

ANNUAL = xr.DataArray(storms(40, 3), {"year": YEARS}, ["year", "cell"], "pr")


def store(path, name):
    path.mkdir(exist_ok=True)
    (path / name).touch()


def test_two_runs_on_one_path_take_turns(tmp_path):
    target = tmp_path / "levels.zarr"
    store(target, "old")
    seen = []

    def second():
        with replacing(target) as staged:
            seen.extend(path.name for path in target.iterdir())
            store(staged, "second")

    with replacing(target) as staged:
        store(staged, "begun")
        (other := threading.Thread(target=second)).start()
        other.join(0.3)
        store(staged, "ended")
    other.join()
    assert sorted(seen) == ["begun", "ended"]
    assert sorted(tmp_path.rglob("*")) == [target, target / "second"]


def test_the_old_store_comes_back_if_the_new_one_cannot_take_its_place(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("the disk is full")

    store(target := tmp_path / "levels.zarr", "old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(glme.InputError, match="disk is full"), replacing(target) as staged:
        store(staged, "new")
    assert sorted(tmp_path.rglob("*")) == [target, target / "old"]


@pytest.mark.parametrize("output", ["levels.nc", "levels.zarr"])
def test_a_gathered_grid_keeps_its_places(run, output):
    gathered = ANNUAL.assign_coords(cell=("cell", [0, 3, 5], {"compress": "lat lon"})).to_dataset()
    found = run(gathered.assign_coords(lat=[50.0, 51.0], lon=[3.0, 4.0, 5.0]), output=output)
    rows, columns = np.unravel_index(
        found.cell, [found.sizes[d] for d in found.cell.compress.split()]
    )
    assert [found.lat.values[rows].tolist(), found.lon.values[columns].tolist()] == [
        [50, 51, 51],
        [3, 3, 5],
    ]


@pytest.mark.parametrize("output", ["levels.nc", "levels.zarr"])
@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_stations_keep_their_names(run, kind, output):
    names = ["Alp", "Bärental", "Coombe Hill"]
    named = ANNUAL.to_dataset().assign(name=("cell", names, {"cf_role": "timeseries_id"}))
    assert run(named, format=kind, output=output).r100["name"].values.tolist() == names


def test_every_variable_has_the_projection(run):
    daily = series(dates(last=1992)).expand_dims(x=2).assign(crs=0)
    daily.pr.attrs["grid_mapping"] = "crs"
    found = run(daily)
    assert "incomplete_years" in found
    assert {each.attrs.get("grid_mapping") for each in found.data_vars.values()} == {"crs"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--weight", "2"], "weight has no effect"),
        (["--weight", "2", "--method", "glme.bayes"], "raises its prior to that power"),
        (["--weight", "2", "--method", "glme.bayes", "--prior", "none"], "weight has no effect"),
        (["--prior", "default"], "prior has no effect"),
        (["--slopes", "text"], "no trend and no covariate"),
        (["--slopes", "text", "--model", "trend"], "no effect on gmle.cd"),
        (["--completeness", "0.5"], "--completeness has no effect"),
        (["--year-start", "10"], "--year-start has no effect"),
        (["--step", "daily"], "--step has no effect"),
        (["--weight", "2", "--method", "glme.b.c1", "--slopes", "text", "--model", "trend"], None),
    ],
    ids=str,
)
def test_a_setting_with_no_effect_is_named_once(run, flags, words):
    run(ANNUAL, *flags)
    said = [line for line in run.result.stderr.splitlines() if line.startswith("Warning")]
    assert [words in line for line in said] == ([True] if words else [])


def test_fit_grid_warns_once_for_all_its_chunks():
    with pytest.warns(UserWarning, match="weight has no effect") as said:
        glme.fit_grid(ANNUAL.chunk(cell=1), "lme", "year", weight=2).compute()
    assert len(said) == 1
    with pytest.warns(UserWarning, match="`cores` has no effect"):
        glme.fit_grid(ANNUAL, "glme.ms", "year", weight="cv", cores=2)


@pytest.mark.parametrize("is_running", [False, True])
def test_a_running_total_is_warned_of(run, is_running):
    depths = np.random.default_rng(0).gamma(0.3, 2, (3660, 4, 2))
    times = np.datetime64("1991-01-01", "ns") + np.arange(4 * 3660) * np.timedelta64(6, "h")
    values = (depths.cumsum(axis=1) if is_running else depths).reshape(-1, 2)
    run(xr.DataArray(values, {"time": times}, ["time", "cell"], "precipitation", {"units": "mm"}))
    assert ("running total" in run.result.stderr) == is_running


def test_dry_years_are_not_offered_as_missing(run):
    dry = ANNUAL.copy()
    dry[3:, 0] = 0
    assert run(dry).usable.values.tolist() == [False, True, True]
    assert "1 cell, mostly_zero" in run.result.stdout
    assert "1 cell, zero_maximum" in run.result.stdout and "--missing" not in run.result.output


@pytest.mark.parametrize(
    ("methods", "expected"),
    [
        ("time: minimum", True),
        ("area: mean time: minimum (interval: 1 hour)", True),
        ("lat: time: minimum", True),
        ("valid_time:minimum", True),
        ("time: minimum within days", True),
        ("time: maximum within days time: minimum over days", True),
        ("time: minimum area: maximum", True),
        ("time: minimum within days time: maximum over days", False),
        ("time: maximum (comment: time: minimum before 1950)", False),
        ("area: minimum time: mean", False),
        ("depth: minimum", False),
        ("", False),
    ],
)
def test_which_cell_methods_give_minima(methods, expected):
    assert holds_minima(ANNUAL.assign_attrs(cell_methods=methods)) is expected


def test_minima_get_a_caution(run, saved):
    minima, words = ANNUAL.assign_attrs(cell_methods="time: minimum"), "nothing of low extremes"
    run(minima)
    assert run.result.stderr.count(words) == 1
    for read in (lambda: glme.fit_grid(minima, dim="year"), lambda: glme.read(saved(minima[:, 0]))):
        with pytest.warns(UserWarning, match=words):
            read()
