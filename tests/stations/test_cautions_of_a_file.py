"""A report's cautions say neither less nor more than is true of its file."""

import numpy as np
import pandas as pd
import pytest

from glme.stations.regions.units import _known
from glme.stations.report import terminal
from glme.stations.settings import load_settings
from glme.stations.station import study_station

YEARS = range(1981, 2021)
VALUES = np.random.default_rng(0).gumbel(50, 10, 40).round(1)


@pytest.fixture
def study(tmp_path):
    def study(table, **flags):
        table.to_csv(file := tmp_path / "a.csv", index=False)
        return study_station(file, load_settings(file, flags))

    return study


@pytest.mark.parametrize(
    ("heading", "are_minima"),
    [
        ("7-day minimum flow", True),
        ("annual minimum temperature", True),
        ("Qmin (m3/s)", True),
        ("min_flow", True),
        ("TNn", True),
        ("Low flow", True),
        ("rain in 10 min", False),
        ("intensity (mm/min)", False),
        ("maximum of daily minimum temperature", False),
        ("flow", False),
    ],
)
def test_minima_are_not_fitted_as_floods_in_silence(study, heading, are_minima):
    station = study(pd.DataFrame({"year": YEARS, heading: VALUES}), methods=["lme"])
    assert any("nothing of low extremes" in text for text in station.cautions) == are_minima


def test_limits_that_are_fitted_as_limits_are_not_said_to_be_exact(study):
    table = pd.DataFrame({"year": YEARS, "flow": ["<30", *VALUES[1:]]})
    assert "exact" in " ".join(study(table).cautions)
    assert "exact" not in " ".join(study(table, censored=True).cautions)


def test_the_largest_value_on_record_may_be_of_a_year_that_is_left_out(study):
    days = pd.date_range("1981-01-01", "2011-02-01")
    rain = np.random.default_rng(0).exponential(5, len(days)).round(2)
    rain[-3] = 250
    station = study(pd.DataFrame({"date": days, "rain": rain}))
    text = " ".join(terminal.as_text(station).split())
    assert "The largest value on record is 250, in 2011, a year that is too incomplete" in text


@pytest.mark.parametrize(
    "spellings",
    [
        ("m³/s", "m3/s", "m3 s-1", "cumecs", "cubic metres per second"),
        ("ft³/s", "cfs", "ft3/sec"),
        ("l/s", "L s-1"),
        ("Ml/day", "ML/d"),
        ("mm", "millimetres", "mm/day", "kg m-2"),
        ("in", "inches", "in/d"),
        (None, "mm/h", "widgets"),
    ],
)
def test_a_region_knows_the_spellings_of_one_unit(spellings):
    assert {_known(each) for each in spellings} == {spellings[0]}
