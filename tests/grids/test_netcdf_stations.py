"""CF's layouts of several stations, and values that are stored unsigned."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from grid_samples import YEARS, as_cell, as_station, by_year, command, series, storms

import glme

NAMES = ["Alp", "Bärental, upper", "0071", "Dale", "Esk"]
VALUES = storms(5, 40)
LENGTHS = np.array([40, 31, 35, 40, 33])
IS_KEPT = np.arange(40) < LENGTHS[:, None]
OWNERS, PLACES = np.nonzero(IS_KEPT)
DAYS, UNITS = np.arange(40) * 365.25 + 180, {"units": "days since 1981-01-01"}
MIXED = np.argsort(PLACES, kind="stable")
LAYOUTS = {
    "orthogonal": {
        "pr": (("time", "n"), np.where(IS_KEPT, VALUES, np.nan).T),
        "time": ("time", DAYS, UNITS),
    },
    "incomplete": {
        "pr": (("n", "obs"), np.where(IS_KEPT, VALUES, np.nan)),
        "time": (("n", "obs"), np.where(IS_KEPT, DAYS, np.nan), UNITS),
    },
    "contiguous": {
        "pr": ("obs", VALUES[IS_KEPT]),
        "time": ("obs", DAYS[PLACES], UNITS),
        "row_size": ("n", LENGTHS, {"sample_dimension": "obs"}),
    },
    "indexed": {
        "pr": ("obs", VALUES[IS_KEPT][MIXED]),
        "time": ("obs", DAYS[PLACES][MIXED], UNITS),
        "owner": ("obs", OWNERS[MIXED], {"instance_dimension": "n"}),
    },
}


def stations(layout):
    ids = {"code": ("n", NAMES, {"cf_role": "timeseries_id"}), "lat": ("n", np.arange(5.0))}
    return xr.Dataset(ids | {"opened": ("n", DAYS[:5], UNITS)} | LAYOUTS[layout])


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_station_can_be_chosen(saved, layout, kind):
    path = saved(stations(layout), format=kind)
    with pytest.raises(glme.InputError, match=r"5 stations.*--station.*glme region"):
        as_station(path)
    for name, values, length in zip(NAMES, VALUES, LENGTHS, strict=True):
        assert as_station(path, station=name) == by_year(YEARS[:length], values[:length])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_they_are_the_region_that_a_table_of_them_is(saved, tmp_path, layout):
    table = {"station": np.array(NAMES)[OWNERS], "year": YEARS[PLACES], "pr": VALUES[IS_KEPT]}
    pd.DataFrame(table).to_csv(tmp_path / "in.csv", index=False)
    found, expected = (
        pd.read_csv(io.StringIO(command("region", path, "--format", "csv").stdout))
        for path in (saved(stations(layout)), tmp_path / "in.csv")
    )
    assert set(found.station) == set(NAMES)
    pd.testing.assert_frame_equal(found, expected)


def test_one_station_goes_by_its_id_too(saved):
    for place in (3, [3]):
        path = saved(stations("orthogonal").isel(n=place))
        assert as_station(path) == as_station(path, station="Dale") == by_year(YEARS, VALUES[3])
        with pytest.raises(glme.InputError, match="no station or variable is named 'Alp'"):
            as_station(path, station="Alp")


def test_a_dimension_of_stations_needs_no_role_but_members_are_no_stations(saved):
    plain = xr.DataArray(VALUES, {"station": [11, 12, 13, 14, 15], "year": YEARS}, name="pr")
    assert as_station(saved(plain), station="13") == by_year(YEARS, VALUES[2])
    with pytest.raises(glme.InputError, match="glme grid"):
        as_station(saved(plain.rename(station="member")))


def test_two_stations_of_one_name_are_refused(saved):
    twins = stations("orthogonal")
    twins.code[1] = "Alp"
    with pytest.raises(glme.InputError, match="two stations have one name"):
        as_station(saved(twins), station="Alp")


def test_a_ragged_array_is_no_grid(run):
    with pytest.raises(glme.InputError, match="glme region"):
        run(stations("contiguous"))


@pytest.mark.parametrize("read", [as_station, as_cell])
@pytest.mark.parametrize(
    "limits",
    [
        {"valid_range": np.int32([0, 65000])},
        {"valid_range": np.uint16([0, 65000]).astype("i2")},
        {"valid_min": np.int32(0), "valid_max": np.int32(65000)},
    ],
)
def test_shorts_that_their_range_makes_unsigned(saved, read, limits):
    counts = np.append((storms(39) * 1000).round(), 65535).astype("u2")
    packed = series(YEARS, counts.astype("i2"))
    packed.pr.attrs |= limits
    assert counts[:-1].max() > 32767
    assert read(saved(packed)) == by_year(YEARS[:-1], counts[:-1])
