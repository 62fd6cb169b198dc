"""Units in headings, titles and NetCDF files, and what a duration makes of them."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from record_samples import says, text

from glme.common.time_spans import hours_of, span_in
from glme.records.units import COMMON, by_pint, find_unit, stated_unit

# The oldest netCDF4 warns on import, of what NumPy itself declares harmless.
pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

# By their size in mm/h.
RATES = {
    1: "mm/h|MM/HR|mm/hours|millimeter / hour|millimetres per hour|mm_per_hour|mm h⁻¹|mm.h-1|mmh"
    "|mmhr-1|mm/Std|mm/heure|мм/ч|l/m2/h|kg m-2 h-1",
    3600: "mm/second|mm s-1|kg m-2 s-1|kg s-1 m-2|kg m**-2 s**-1|kg/m^2/s|kg/(m2*s)|m-2.kg.s-1"
    "|kgm-2s-1|kg m^{-2} s^{-1}|1e-3 m s-1",
    3.6e6: "m s-1|m of water equivalent s**-1",
    3.6: "g/m2/s|um/s",
    60: "mm/min|mm/mn",
    6: "mm/10min|mm/10 minutes|mm/(10 min)",
    1 / 3: "mm/3hr|mm (3 h)-1",
    1 / 24: "mm/day|mm d-1|mm/Tag|mm/24h|kg m-2 day-1",
    25.4: "in/hr|inches per hour|in h-1",
    0.36: "l/s/ha|l/(s·ha)|L/s.ha|l s-1 ha-1",
}
SPELLINGS = [(each, size) for size, spellings in RATES.items() for each in spellings.split("|")]
TIMES = pd.date_range("1991-01-01", "1991-12-31 23:30", freq="30min", name="time")
# In mm/h. Its wettest hour has 25 mm.
RAIN = pd.Series(np.resize([1.0, 0, 2, 0, 0], len(TIMES)), TIMES)
RAIN.iloc[500:502] = 20, 30
DEPTHS = pd.DataFrame(
    np.random.default_rng(0).gumbel(15, 4, (30, 1)).round(1) * [0.5, 1, 3],
    pd.RangeIndex(1961, 1991, name="year"),
)


def in_mm(record):
    return record.values[0] * COMMON[record.unit].size


def table(*headings, sizes=1):
    return (DEPTHS / sizes).set_axis(headings, axis=1).to_csv()


@pytest.mark.parametrize(("spelling", "size"), SPELLINGS)
def test_a_rate_is_found_in_a_heading_and_understood_on_its_own(spelling, size):
    for unit in (stated_unit(spelling), find_unit(f"Rain at P 2 m ({spelling}), 1961-1990")):
        assert (unit.kind, unit.size) == ("rate", pytest.approx(size))


@pytest.mark.parametrize("heading", ["I / mm h-1", "I10mm/h", "Rain..mm.h.", "Rain in mm/h, Uccle"])
def test_a_rate_needs_no_brackets(heading):
    assert find_unit(heading) == stated_unit("mm/h")


@pytest.mark.parametrize("heading", ["Rain in 10 min", "P at A", "min", "ms", "t2m", "wind 10 m"])
def test_words_that_pint_would_take_for_units_are_none(heading):
    assert find_unit(heading) is None


@pytest.mark.parametrize("spelling", ["ms", "mm/blink", "points/h", "mm/0 h", "mm/h*10", "W m-2"])
def test_what_is_not_understood_is_not_guessed(spelling):
    assert stated_unit(spelling).kind == "unknown"


@pytest.mark.parametrize("spelling", COMMON)
def test_the_units_that_need_no_library_agree_with_it(spelling):
    kind, size, depth = by_pint(spelling)
    assert COMMON[spelling] == (kind, pytest.approx(size), depth)


@settings(max_examples=150, derandomize=True)
@given(st.lists(st.sampled_from([*"/()[]-.^*_ 0129hsm", "mm", "kg", "in", " per ", "-1"])))
def test_any_text_gives_a_size_that_can_be_multiplied_by(parts):
    assert 0 < stated_unit("".join(parts)).size < np.inf


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("time,Rain (millimeter / hour)", 1),
        ("time,rain [mm/hours]", 1),
        ("time,pr (kg s-1 m-2)", 3600),
        ("time,rain (mm/second)", 3600),
        ("time,precipitation (m/s)", 3.6e6),
        ("time,rain (mm/30min)", 2),
        ("time,rain (mm/10 min)", 6),
        ("time,rain (0.1 mm/h)", 0.1),
        ("time,rain\n,0.1 mm/h", 0.1),
        ("time,rain\n,mm/hours", 1),
        ("time,rain\n,kg m-2 s-1", 3600),
        ("time,rain\n,[kg m-2 s-1]", 3600),
        ("time,Rainfall per hour (mm)", 1),
        ("# Units: mm / hour\ntime,rain", 1),
        ("# rain: kg m-2 s-1\ntime,rain", 3600),
        ("Rainfall intensity in mm/h\ntime,value", 1),
        ("Mean rainfall (mm/year): 800\nRain up to 200 mm/h\ntime,rain (mm)", 2),
    ],
)
def test_half_hourly_rates_become_depths(read, header, size):
    rows = (RAIN / size).to_csv(header=False, float_format="%.10g")
    assert in_mm(read(f"{header}\n{rows}", durations="1h")) == pytest.approx(25)


def test_millimetres_in_ten_minutes_are_no_tenths(read):
    content = RAIN.astype(int).rename("rain (mm/10 min)").to_csv()
    assert read(content).values.tolist() == [30]


@pytest.mark.parametrize("name", ["rain rate", "rain (drops/blink)"])
def test_what_may_be_a_rate_is_warned_of(read, name):
    assert says(read(RAIN.rename(name).to_csv(), durations="1h").warnings, "may be a rate")


@pytest.fixture
def netcdf(tmp_path):
    def netcdf(unit, size=1):
        attrs = {"units": unit, "long_name": "precipitation"}
        xr.DataArray(RAIN / size, name="x", attrs=attrs).to_netcdf(tmp_path / "a.nc")
        return (tmp_path / "a.nc").read_bytes()

    return netcdf


@pytest.mark.parametrize(
    ("unit", "size"), [("kg s-1 m-2", 3600), ("m s-1", 3.6e6), ("0.1 mm/hr", 0.1)]
)
def test_the_unit_of_a_netcdf_variable(read, netcdf, unit, size):
    assert in_mm(read(netcdf(unit, size), durations="1h")) == pytest.approx(25)


def test_an_unknown_unit_is_refused_only_for_a_duration_and_the_remedy_works(read, refusal, netcdf):
    content = netcdf("mm/blink")
    assert read(content).values.tolist() == [30]
    assert "'mm/blink' is not understood" in refusal(content, durations="1h")
    assert read(content, durations="1h", measure="intensity").values.tolist() == [25]
    assert "no known unit" in refusal(RAIN.rename("Rain (Zoll/Std)").to_csv(), durations="1h")


def test_a_factor_on_a_rate_must_give_the_depth_of_a_step(read, refusal, netcdf):
    content = netcdf("kg m-2 s-1", 3600)
    assert read(content, durations="1h", factor=1800).values == pytest.approx([25])
    assert "--measure intensity" in refusal(content, durations="1h", factor=3600)
    told = read(content, durations="1h", factor=3600, measure="intensity")
    assert told.values == pytest.approx([25])


@pytest.mark.parametrize(
    ("headings", "sizes"),
    [
        (("10 min (mm)", "1 h (mm)", "24 h (cm)"), [1, 1, 10]),
        (("10 min (cm)", "1 h (mm)", "24 h (mm)"), [10, 1, 1]),
        (("P10min_mm", "P1h_in", "P24h_m"), [1, 25.4, 1000]),
        (("10 min [mm/h]", "1 h [mm]", "24 h [kg m-2]"), [1 / 6, 1, 1]),
        (("10 min (mm/min)", "1 h (mm/h)", "24 h (cm/day)"), [10, 1, 10]),
    ],
)
def test_each_column_is_converted_from_its_own_unit(read, headings, sizes):
    record = read(table(*headings, sizes=sizes))
    assert record.by_duration.to_numpy() == pytest.approx(DEPTHS.to_numpy())
    assert record.unit == "mm" and says(record.notes, "was converted")


def test_flows_are_converted_too(read):
    sizes = np.array([0.5, 1.2, 6]) * [1, 0.028316846592, 0.001]
    record = read(table("1 day (m3/s)", "3 days (cfs)", "7 days (l/s)", sizes=sizes))
    assert record.by_duration.iloc[0].tolist() == pytest.approx(DEPTHS[1][1961] / np.r_[1, 1.2, 2])


@pytest.mark.parametrize(
    ("headings", "options", "words"),
    [
        (("10 min (mm)", "1 h (mm)", "24 h (Zoll)"), {}, "unit of '24 h (Zoll)' is not known"),
        (("10 min (mm)", "1 h", "24 h (cm)"), {}, "unit of '1 h' is not known"),
        (("10 min (mm)", "1 h (mm)", "24 h (cm)"), {"factor": 0.1}, "one factor"),
        (("10 min (mm)", "1 h (mm)", "24 h (m3/s)"), {}, "different units"),
        (("1 day (°C)", "2 days (°C)", "3 days (°F)"), {}, "different units"),
        (("10 min", "1 h", "1,500 min"), {}, "thousands or decimals"),
        (("10", "60", "120"), {}, "head it with its unit"),
    ],
)
def test_tables_that_cannot_be_brought_to_one_unit(refusal, headings, options, words):
    assert words in refusal(table(*headings), **options)


@pytest.mark.parametrize(
    "day", ["1,440 min", "1.440 min", "1 440 min", "1\N{NO-BREAK SPACE}440 mn", "1'440 min", "24hs"]
)
def test_a_day_in_minutes(read, day):
    found = read(table("10mns", "1,5 h", day)).by_duration
    assert list(map(hours_of, found)) == pytest.approx([1 / 6, 1.5, 24])
    assert found.to_numpy() == pytest.approx(DEPTHS.to_numpy())


@pytest.mark.parametrize(
    ("heading", "span"),
    [
        ("0,167 h", "0.167 h"),
        ("1.333 h", "1.333 h"),
        ("10,080 min", "10080 min"),
        ("Gauge 2 120 min", "120 min"),
        ("1,440 h", None),
        ("1,000 min", None),
        ("08HS001", None),
    ],
)
def test_marks_in_a_duration(heading, span):
    assert span_in(heading) == span


@pytest.mark.parametrize(
    ("content", "hours"),
    [
        (table("5", "60", "1440"), [1 / 12, 1, 24]),
        (table("5", "30", "120").replace("year", "Duration (min)\nyear"), [1 / 12, 0.5, 2]),
        ("Dauer in Stunden\n" + table("1", "6", "24"), [1, 6, 24]),
    ],
    ids=["an hour and a day", "minutes", "hours"],
)
def test_bare_numbers_are_durations_where_the_file_makes_that_certain(read, content, hours):
    record = read(content)
    assert list(map(hours_of, record.by_duration)) == pytest.approx(hours)
    assert record.by_duration.to_numpy() == pytest.approx(DEPTHS.to_numpy())
    assert says(record.notes, "bare numbers")


def run(program):
    return subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)


def test_common_units_load_no_library(tmp_path):
    for number, unit in enumerate(["", "(mm)", "(mm/day)", "(cfs)", "(m³/s)", "(ft)", "(°C)"]):
        content = text(f"Area in km2, 120 m high\nyear,value {unit}", "{t},{v}")
        (tmp_path / f"{number}.csv").write_text(content, "utf-8")
    done = run(
        "import glme, pathlib, sys\n"
        f"years = {{len(glme.read(f)) for f in pathlib.Path({str(tmp_path)!r}).iterdir()}}\n"
        "print(years, {'pint', 'xarray'} & set(sys.modules))"
    )
    assert done.stdout == "{30} set()\n", done.stderr


def test_the_users_own_use_of_pint_is_as_it_was():
    done = run(
        "import pint; from glme.records.units import by_pint\n"
        "theirs = pint.get_application_registry().get(); by_pint('mm/h')\n"
        "print(pint.get_application_registry().get() is theirs)\n"
        "from cf_xarray.units import units\n"
        "print(pint.get_application_registry().get() is units, format(units.Unit('m/s'), 'cf'))"
    )
    assert done.stdout == "True\nTrue m s-1\n", done.stderr
