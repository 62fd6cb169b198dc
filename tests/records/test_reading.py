"""What a reading shows of itself, and the reader for Python users."""

import pandas as pd
import pytest
from record_samples import ANNUAL, text

import glme
from glme import records
from glme.common.errors import InputError


def test_the_lines_used_and_the_first_and_largest_values(read):
    content = "Gauge 12\n\nyear,rain\n1993,NA\n1992,5\n1991,8.5\n1990,6\n1989,7\n"
    assert read(content).reading == {
        "Lines used": "3-8",
        "Column": "'rain'",
        "First values": "5 (1992, line 5); 8.5 (1991, line 6); 6 (1990, line 7)",
        "Largest maxima": "8.5 (1991, line 6); 7 (1989, line 8); 6 (1990, line 7)",
    }


def test_other_stations_lines_are_accounted_for(read):
    content = text("site,year,flow", "A,{t},{v}") + text("", "B,{t},{v}")
    record = read(content, station="B")
    assert record.reading["Lines used"] == "1, 32-61"
    assert record.left_out == (("lines 2-31", "not part of this series"),)


def test_read_gives_a_series_by_year(tmp_path):
    path = tmp_path / "peaks.csv"
    path.write_text(text("Gauge 12\nyear,flow (cfs),soi", "{t},{v},0.5"))
    series = glme.read(path, covariates="soi")
    assert series.to_dict() == ANNUAL
    assert (series.index.name, series.attrs["unit"], series.attrs["title"]) == ("year", "cfs", None)
    assert "Values are from 'flow (cfs)', times from 'year'." in series.attrs["notes"]
    assert series.attrs["left_out"] == ("line 1 (above the table)",)
    assert series.attrs["covariates"] == {"soi": [0.5] * 30}
    assert pd.concat([series, series]).attrs == series.attrs


def test_read_warns_and_refuses(tmp_path):
    path = tmp_path / "bare.txt"
    path.write_text("3.5\n1.25\n")
    with pytest.warns(UserWarning, match="record is short"):
        assert glme.read(path).to_dict() == {0: 3.5, 1: 1.25}
    with pytest.raises(InputError, match="`colum` is wrong: use one of column"):
        glme.read(path, colum="a")
    with pytest.raises(InputError, match="`factor` is wrong"):
        glme.read(path, factor=0)


def test_read_documents_every_option():
    assert all(f"`{name}`" in glme.read.__doc__ for name in records.ReadOptions.model_fields)
