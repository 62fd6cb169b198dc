"""A record is called flow, rain or something else only where its file says so."""

import pytest
from record_samples import daily, text
from test_agency_formats import DWD, dly, rdb_peaks, rdb_values, watstore

from glme.records.quantity import quantity_of

LABELS = {
    "flow": ["Peak flow", "Q (m³/s)", "q_cfs", "ft^3/s", "m3 s-1", "Débit", "Wind River flow"],
    "rain": ["Rainfall (mm)", "precip_in", "Niederschlagshöhe", "ปริมาณฝน", "rain24h"],
    "other": ["T (°C)", "hPa", "m/s", "USD", "SeaLevel", "Flood damage", "gage_ht", "River stage"],
    None: ["mm", "value", "", "Wind River", "Ukraine", "rain and wind", "12 m above sea level"],
}


@pytest.mark.parametrize(
    ("label", "quantity"), [(label, kind) for kind, labels in LABELS.items() for label in labels]
)
def test_one_label(label, quantity):
    assert quantity_of(label) == quantity


@pytest.mark.parametrize(
    ("quantity", "labels"),
    [
        ("other", "txx TNn txxETCCDI tx90p tasmax t2m mx2t TX Tmean sfcWindmax km_h-1"),
        ("rain", "rx1day Rx5day_mm rx1dayETCCDI RX3h prcptot r95pTOT pr tp(m/s)"),
        ("flow", "ML/day Q/m³/s l/s/km2 m3/h cusecs"),
        (None, "Austin,TX Hobart,TAS mm/h"),
    ],
)
def test_indices_variables_and_units(quantity, labels):
    assert {label: quantity_of(label) for label in labels.split()} == dict.fromkeys(
        labels.split(), quantity
    )


def test_labels_that_disagree_say_nothing():
    assert quantity_of("Port Pirie", None, "sea level") == "other"
    assert quantity_of("Stage", "cfs") is None


USGS = rdb_values("0111", ["7_00065_00003", "8_00045_00006"], "{t}\t2.5\tA\t{v}\tA")
HYDAT = daily("ID,PARAM,Date,Value", "01AB001,2,{t},1.5\n01AB001,1,{t},{v}")
FILES = [
    (text("year,flow", "{t},{v}"), None, "flow"),
    (text("year,depth (mm)", "{t},{v}"), None, None),
    (rdb_peaks("01234567"), None, "flow"),
    (watstore("01234567"), "gage_ht", "other"),
    (USGS, "00045", "rain"),
    (USGS, "00065", "other"),
    (dly(), None, "rain"),
    (dly(), "TMAX", "other"),
    (DWD["climate"], None, "rain"),
    (DWD["climate"], "TXK", "other"),
    (daily("SOUID,DATE,RR,Q_RR", "1,{t:%Y%m%d},{t.day},0"), None, "rain"),
    (daily("SOUID,DATE,SD,Q_SD", "1,{t:%Y%m%d},{t.day},0"), None, "other"),
    (HYDAT, None, "flow"),
    (HYDAT, "level", "other"),
]


@pytest.mark.parametrize(("content", "column", "quantity"), FILES, ids=range(len(FILES)))
def test_the_quantity_of_a_file(read, content, column, quantity):
    assert read(content, column=column).quantity == quantity
