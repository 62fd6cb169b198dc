"""The lower tail, from a file to a report, a region and a grid."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import glme
from glme.cli import app
from glme.stations.network.summary import summary_frame, summary_row
from glme.stations.regions.study import study_region
from glme.stations.report import terminal, write_report
from glme.stations.settings import load_settings
from glme.stations.station import study_station

DAYS = pd.date_range("1981-01-01", "2020-12-31", name="date")
YEARS = np.arange(1981, 2021)
RANDOM = np.random.default_rng(0)
SEASON = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 15) / 365.25)
FLOW = pd.Series((8 + 5 * SEASON) * RANDOM.lognormal(0, 0.4, len(DAYS)), DAYS, name="flow (m3/s)")
LOWS = 0.3 + 5 * RANDOM.weibull(2.2, 40)
TABLES = {
    "low flow (m3/s)": LOWS,
    "dry flow (m3/s)": np.where(np.arange(40) % 13, LOWS, 0),
    "mostly dry flow (m3/s)": np.where(np.arange(40) % 8, 0, LOWS),
    "minimum temperature (degC)": LOWS - 20 + 0.15 * np.arange(40),
}


def study(file, **flags):
    return study_station(file, load_settings(file, {"tail": "lower"} | flags))


@pytest.fixture
def daily(tmp_path):
    FLOW.drop(DAYS[200:203]).to_csv(file := tmp_path / "daily.csv")
    return file


def test_each_years_smallest_value_and_window_are_those_of_pandas(daily):
    by_year = FLOW.mask(DAYS.isin(DAYS[200:203])).groupby(DAYS.year)
    assert_allclose(minima := glme.read(daily, tail="lower"), by_year.min())
    weekly = by_year.apply(lambda year: year.rolling(7).mean().min())
    assert_allclose(glme.read(daily, tail="lower", duration="7D"), weekly)
    assert minima.attrs["reading"]["Smallest minima"].startswith(f"{minima.min():.12g}")
    with pytest.warns(UserWarning, match="tail='lower'"):
        glme.fit(minima, "lme")


def test_a_gap_makes_no_low_sum(tmp_path):
    rain = pd.Series(2.0, DAYS, name="rain (mm)").drop(DAYS[100::365])
    rain.to_csv(file := tmp_path / "rain.csv")
    assert set(glme.read(file, tail="lower", duration="5D")) == {10}


def test_rows_that_are_marked_as_minima_are_kept(tmp_path):
    kinds = {"minimum": LOWS, "mean": LOWS + 9, "maximum": LOWS + 50}
    rows = [pd.DataFrame({"year": YEARS, "kind": kind, "flow": x}) for kind, x in kinds.items()]
    pd.concat(rows).sort_values("year").to_csv(file := tmp_path / "a.csv", index=False)
    assert_allclose(glme.read(file, tail="lower"), LOWS)


def test_the_remedy_for_two_values_a_year_keeps_the_low_one(tmp_path):
    table = pd.DataFrame({"year": YEARS.repeat(2), "flow": np.c_[LOWS + 9, LOWS].ravel()})
    table.to_csv(file := tmp_path / "a.csv", index=False)
    with pytest.raises(glme.InputError, match="--duplicates min, first") as refusal:
        glme.read(file, tail="lower", step="annual")
    assert "max" not in str(refusal.value)
    assert_allclose(glme.read(file, tail="lower", step="annual", duplicates="min"), LOWS)


def test_a_split_season_is_warned_of_and_the_remedy_ends_that(tmp_path):
    cold = -15 * SEASON + np.random.default_rng(1).normal(0, 3, len(DAYS))
    pd.Series(cold, DAYS, name="tmin (degC)").to_csv(file := tmp_path / "a.csv")
    start = re.search(r"--year-start (\d+)", " ".join(study(file).cautions))[1]
    assert start in ("7", "8")
    assert "--year-start" not in " ".join(study(file, year_start=start).cautions)


@pytest.mark.parametrize("heading", TABLES)
def test_a_report_follows_the_tail(tmp_path, heading):
    pd.DataFrame({"year": YEARS, heading: TABLES[heading]}).to_csv(
        file := tmp_path / "a.csv", index=False
    )
    station = study(file)
    write_report(station, tmp_path)
    text = (tmp_path / "report.html").read_text() + terminal.as_text(station)
    text = re.sub(r'src="[^"]*"|maxima\.csv|maximum\s+likelihood', "", text)
    assert not re.findall(r"maxim\w+|exceed\w+|largest|too low|structure|--tail", text, re.I)
    assert "says nothing of minima" in text and len(station.analysis.fits) <= 3
    assert json.loads(terminal.as_json(station))["tail"] == "lower"
    assert summary_frame([summary_row(station) | {"station": "a"}])["tail"][0] == "lower"

    alone = glme.fit(TABLES[heading], "glme.bayes", YEARS if station.at else None, tail="lower")
    assert station.answer.design_level == pytest.approx(alone.design_level(100))
    drawn = pd.read_csv(tmp_path / "return_levels.csv")
    points = drawn[drawn.method == "observed"]
    assert points.period.max() == points.period[points.level == points.level.min()].max() > 50
    if "flow" in heading:
        assert not (drawn[["level", "lower", "design"]] < 0).any(axis=None)


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"threshold": 20}, "peaks"),
        ({"durations": ["1D", "7D"]}, "IDF"),
        ({"low_threshold": 0.01}, "censored"),
        ({"eta": 2}, "LH-moments"),
    ],
)
def test_a_station_refuses_what_does_not_go_with_minima(daily, flags, named):
    with pytest.raises(glme.InputError, match=f"minima.*{named}"):
        study(daily, **flags)


def test_a_trend_that_the_few_wet_years_cannot_give_still_has_a_report(tmp_path):
    table = pd.DataFrame({"year": YEARS, "flow": TABLES["mostly dry flow (m3/s)"]})
    table.to_csv(file := tmp_path / "a.csv", index=False)
    write_report(station := study(file, model="trend"), tmp_path)
    assert station.answer.design_level == 0 and np.isnan(station.fit.frozen().mean())


def test_a_region_pools_no_minima(tmp_path):
    for k, name in enumerate("abc"):
        table = pd.DataFrame({"year": YEARS, "flow": np.roll(LOWS, k) + k})
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.raises(glme.InputError, match=r"minima.*a region"):
        study_region(tmp_path, {"tail": "lower"})
    (tmp_path / "c.yaml").write_text("tail: lower\n")
    result = CliRunner().invoke(app, ["region", str(tmp_path)])
    assert "does not go with minima" in " ".join(result.output.split())


def test_a_grid_gives_each_cell_the_levels_of_a_station(tmp_path):
    cells = np.column_stack([FLOW, np.maximum(FLOW - 0.85, 0), 0 * FLOW, FLOW + 1]).reshape(
        -1, 2, 2
    )
    flow = xr.DataArray(
        cells, {"time": DAYS.to_numpy()}, ["time", "y", "x"], "q", {"units": "m3 s-1"}
    )
    flow.to_netcdf(source := tmp_path / "q.nc")
    flags = ["--tail", "lower", "--period", "2", "--map", str(tmp_path / "map.png")]
    result = CliRunner().invoke(
        app, ["grid", str(source), "--output", str(tmp_path / "o.nc"), *flags]
    )
    assert result.exit_code == 0, result.output
    levels = xr.load_dataset(tmp_path / "o.nc")
    minima = flow.groupby("time.year").min().to_numpy().reshape(40, 4).T
    expected = glme.fit_many(minima, "lme", tail="lower", periods=[2, 100])
    for name in ("r2", "r100", "dry", "mu"):
        assert_allclose(levels[name].to_numpy().ravel(), expected[name])
    assert levels.attrs["tail"] == "lower" and levels.usable.all() and levels.r100[1, 0] == 0


def test_real_low_flows_are_those_of_pandas(shared):
    file = shared / "stations" / "usgs_daily_deckers.txt"
    table = pd.read_csv(file, sep="\t", comment="#", dtype=str).iloc[1:]
    flow = pd.Series(table.iloc[:, 3].astype(float).to_numpy(), pd.to_datetime(table.datetime))
    by_year = (flow := flow.asfreq("D")).groupby(flow.index.year + (flow.index.month >= 4))
    station = study(file, durations="7D", year_start=4)
    expected = by_year.apply(lambda year: year.rolling(7).mean().min())
    assert_allclose(station.record.values, expected[station.record.years])
    assert station.method == "glme.bayes"
    with pytest.raises(glme.InputError, match="only the highest values"):
        study(shared / "stations" / "usgs_peaks_wabash.txt")
