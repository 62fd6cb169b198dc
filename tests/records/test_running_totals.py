"""Running totals are refused, and the depths of single time steps never are."""

import warnings

import numpy as np
import pandas as pd
import pytest
from record_samples import says

import glme


def rain(step, wet, seed=0, daily_swing=0.0):
    """Spells that cover the share `wet` of the time, stamped at each step's end."""
    random = np.random.default_rng(seed)
    times = pd.date_range(
        "1991-01-01",
        "1992-01-01" if step in ("15min", "1h") else "1996-01-01",
        freq=step,
        name="time",
    )[1:]
    storms = pd.Series(random.standard_normal(len(times))).ewm(halflife=4).mean()
    storms = storms / storms.std() + daily_swing * np.sin((times.hour - 9) / 24 * 2 * np.pi)
    depths = (storms - storms.quantile(1 - wet)).clip(lower=0) ** 2
    return pd.Series(depths.to_numpy(), times, name="tp (mm)")


def running(depths, cycle="24h", reset="0h"):
    starts = (depths.index - pd.Timedelta(reset) - pd.Timedelta("1s")).floor(cycle)
    return depths.groupby(starts).cumsum()


@pytest.mark.parametrize("wet", [0.05, 0.5, 1])
@pytest.mark.parametrize(
    ("step", "cycle", "reset"),
    [
        ("1h", "24h", "0h"),
        ("1h", "24h", "9h"),
        ("1h", "12h", "6h"),
        ("3h", "6h", "0h"),
        ("6h", "24h", "0h"),
        ("12h", "24h", "0h"),
        ("15min", "1h", "0h"),
        ("24h", "720h", "0h"),
    ],
)
def test_a_running_total_is_refused(refusal, step, cycle, reset, wet):
    totals = running(rain(step, wet), cycle, reset).round(4)
    assert "running total" in refusal(totals.to_csv(), durations="2D")


def test_its_maxima_are_warned_of_with_no_duration_too(read):
    depths = rain("1h", 0.3).round(4)
    assert says(read(running(depths).to_csv()).warnings, "running total")
    assert not says(read(depths.to_csv()).warnings, "running total")


def test_noise_gaps_order_and_summer_time_do_not_hide_one(refusal):
    totals = running(rain("1h", 0.3))
    totals += np.random.default_rng(0).uniform(0, 1e-4, len(totals))
    totals.index += pd.to_timedelta(totals.index.month.isin(range(4, 11)).astype(int), "h")
    totals = totals[~totals.index.duplicated()].sample(frac=0.97, random_state=0)
    content = totals.sort_index(ascending=False).rename_axis("time").to_csv()
    assert "running total" in refusal(content, durations="6h")


def test_the_remedy_gives_the_depths_and_overruling_it_is_warned_of(read):
    depths = rain("6h", 0.9).round(2)
    totals = running(depths).round(2)
    steps = totals.diff().where(totals.index.hour != 6, totals).round(2)
    assert read(steps.to_csv(), durations="1D").values.max() == pytest.approx(
        depths.rolling(4).sum().max()
    )
    assert says(read(totals.to_csv(), durations="1D", measure="depth").warnings, "far too large")


@pytest.mark.parametrize("step", ["15min", "1h", "6h", "12h", "24h"])
@pytest.mark.parametrize(("wet", "swing"), [(0.03, 0), (0.3, 0.5), (1, 0), (1, 0.5)])
def test_the_depths_of_single_steps_are_summed(read, step, wet, swing):
    depths = rain(step, wet, seed=1, daily_swing=swing).round(1)
    expected = depths.rolling("2D").sum().max()
    assert read(depths.to_csv(), durations="2D").values.max() == pytest.approx(expected)


def test_days_that_are_spread_over_their_hours_are_summed(read):
    days = rain("24h", 0.4)["1991"].round(1)
    hours = (days / 24).resample("1h").ffill()
    assert read(hours.to_csv(), durations="1D").values == pytest.approx([days.max()])


@pytest.mark.parametrize(
    "name",
    [
        "dwd_nieder_fulda.txt",
        "ecad_rr_de_bilt.txt",
        "ghcn_USC00361920.dly",
        "ghcn_cdo_blue_hill.csv",
    ],
)
def test_real_gauges_are_summed(shared, name):
    with warnings.catch_warnings(action="ignore"):
        day, summed = (glme.read(shared / "stations" / name, durations=d) for d in ((), "1D"))
    assert summed.tolist() == pytest.approx(day.tolist())
