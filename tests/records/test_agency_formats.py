"""Each agency's layouts, on small files made here and on the real ones."""

import csv
import datetime as dt
import io
import zipfile
from calendar import month_abbr
from itertools import groupby, product

import pytest
from record_samples import ANNUAL, DAILY, DAILY_MAXIMA, daily, maxima, says, text, workbook

from glme.records import ReadOptions, read_maxima

FLAGGED = dt.date(1999, 6, 6)
PEAKS = [
    ("1858-00-00", "9000", "7,Bm"),
    ("1900-00-00", "410", "Bm"),
    ("1900-10-01", "520", "2"),
    ("1902-09-30", "630", "2,6"),
    ("1902-12-00", "740", "Bd"),
    ("1904-05-05", "", ""),
    ("1905-05-05", "0", ""),
]
PEAK_MAXIMA = {1900: 410, 1901: 520, 1902: 630, 1903: 740, 1905: 0}


def rdb_peaks(*sites):
    head = "# Sites:\n#  USGS 01234567 TEST RIVER, ME\n"
    head += "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\n5s\t15s\t10d\t8s\t33s\t8s\n"
    rows = ("\t".join(["USGS", site, *peak, "3.25"]) for site in sites for peak in PEAKS)
    return head + "\n".join(rows)


def watstore(*sites):
    cards = []
    for site in sites:
        cards += [f"Z{site:31}USGS", f"N{site:15}TEST RIVER, ME"]
        for date, flow, codes in PEAKS:
            digits = date.replace("-00", "").replace("-", "")
            cards.append(f"3{site:15}{digits:8}{flow:>7}{codes.replace(',', ''):12}{3.25:8}")
    return "\n".join(cards)


@pytest.mark.parametrize("write", [rdb_peaks, watstore])
def test_usgs_peaks(read, refusal, write):
    record = read(write("01234567"))
    assert maxima(record) == PEAK_MAXIMA
    assert (record.unit, record.title) == ("cfs", "USGS 01234567 TEST RIVER, ME")
    assert says(record.left_out, "1858", "historic", "9000")
    assert says(record.warnings, "regulation", "1902")
    assert read(write("01234567"), column="gage_ht").unit == "ft"

    both = write("07654321", "01234567")
    assert "--station" in refusal(both)
    assert maxima(read(both, station="01234567")) == PEAK_MAXIMA


def test_usgs_peaks_saved_from_a_spreadsheet(read):
    rows = [line.split("\t") for line in rdb_peaks("1234567").splitlines()]
    assert maxima(read(workbook(Peaks=rows))) == PEAK_MAXIMA


def rdb_values(site, names, row):
    header = "\t".join(["agency_cd", "site_no", "datetime", *(f"{n}\t{n}_cd" for n in names)])
    formats = "5s\t15s\t20d" + "\t14n\t10s" * len(names)
    return daily(f"# Data provided for site {site}\n{header}\n{formats}", f"USGS\t{site}\t{row}")


def test_usgs_daily_values_of_several_sites_and_parameters(read, refusal):
    first = rdb_values("0111", ["7_00065_00003", "8_00060_00003"], "{t}\t2.5\tA\t{v}\tA:e")
    second = rdb_values("0222", ["9_00060_00001", "9_00060_00003"], "{t}\t{v}\tP\tIce\tP")
    assert "'0111', '0222'" in refusal(first + second)
    flow = read(first + second, station="0111")
    assert (maxima(flow), flow.unit) == (DAILY_MAXIMA, "cfs")
    stage = read(first, column="00065")
    assert (set(stage.values), stage.unit) == ({2.5}, "ft")
    assert "--column" in refusal(first + second, station="0222")
    assert maxima(read(first + second, station="0222", column="9_00060_00001")) == DAILY_MAXIMA


def test_usgs_instantaneous_values(read):
    content = daily(
        "agency_cd\tsite_no\tdatetime\ttz_cd\t5_00060\t5_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s",
        "USGS\t0111\t{t} 00:00\tEST\t0.1\tA\nUSGS\t0111\t{t} 12:00\tEST\t{v}\tA",
    )
    assert maxima(read(content)) == DAILY_MAXIMA


def tenths(day):
    """A day's value and quality flag. The largest value of all failed a check."""
    return (5000, "X") if day == FLAGGED else (round(DAILY[day] * 10), "")


def dly():
    lines = []
    for month, dates in groupby(DAILY, key=lambda day: f"{day:%Y%m}"):
        cells = "".join("{:5} {:1}7".format(*tenths(day)) for day in dates)
        padded = (cells + "-9999   " * 3)[:248]
        lines += [f"USC00000001{month}TMAX{'  251  7' * 28}{'-9999   ' * 3}"]
        lines += [f"USC00000001{month}PRCP{padded}"]
    return "\n".join([*lines, f"USC00000001199901MDPR 4000  7{'-9999   ' * 30}"])


def ghcn_long(header):
    def row(t, _):
        rain = "USC00000001,{:%Y%m%d},PRCP,{},,{},7,0700".format(t, *tenths(t))
        return f"USC00000001,{t:%Y%m%d},TMAX,251,,,7,\n{rain}"

    return daily(header, row, "USC00000001,19990101,MDPR,4000,,,7,\n")


def ghcn_wide(write):
    def row(t, _):
        value, flag = tenths(t)
        total = write(4000) if t.day == 1 else ""
        return f'"USC00000001","{t}","4.5","A, ME US","{write(value)}",",{flag},7","{total}"'

    return daily('"STATION","DATE","LATITUDE","NAME","PRCP","PRCP_ATTRIBUTES","MDPR"', row)


GHCN = {
    "dly": dly(),
    "by station": ghcn_long(""),
    "by station, with a header": ghcn_long("ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,TIME"),
    "tenths": ghcn_wide("{:5}".format),
    "metric": ghcn_wide(lambda value: value / 10),
}


@pytest.mark.parametrize("content", GHCN.values(), ids=GHCN)
def test_ghcn(read, content):
    record = read(content)
    assert (maxima(record), record.unit) == (DAILY_MAXIMA, "mm")
    assert says(record.left_out, "1 value", "quality", "500")
    assert says(record.warnings, "multi-day")


def test_ghcn_in_inches_and_other_elements(read, refusal):
    inches = read(ghcn_wide(lambda value: value / 100))
    assert (inches.values.max(), inches.unit) == (8.88, "in")
    heat = read(dly(), column="tmax")
    assert (set(heat.values), heat.unit) == ({25.1}, "°C")
    assert "'TMAX', 'PRCP'" in refusal(dly(), column="SNOW")
    assert "line 3" in refusal(dly()[:700])


@pytest.mark.parametrize(
    ("element", "meaning", "unit", "factor"),
    [
        ("RR", "precipitation amount in 0.1 mm", "mm", 1),
        ("SD", "snow depth in 1 cm", "cm", 10),
        ("TX", "", "°C", 1),
    ],
)
def test_ecad(read, element, meaning, unit, factor):
    def row(t, _):
        value, flag = tenths(t)
        return f"    12,{100 + t.year % 2:6},{t:%Y%m%d},{value:5},{bool(flag):5}"

    preamble = (
        f"EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 01-02-2020\n\n"
        f"24-28 {element}   : {meaning}\n\n"
        "This is the blended series of station A, B (STAID: 12).\n\n"
    )
    record = read(daily(f"{preamble}STAID, SOUID,    DATE,   {element}, Q_{element}", row))
    assert maxima(record) == pytest.approx({t: v * factor for t, v in DAILY_MAXIMA.items()})
    assert (record.format, record.unit, record.title) == ("ECA&D", unit, "A, B")


DWD = {
    "precipitation": daily(
        "STATIONS_ID;MESS_DATUM;QN_6; RS; RSF;eor", "  44;{t:%Y%m%d}; 5; {v}; 4;eor"
    ),
    "climate": daily(
        "STATIONS_ID;MESS_DATUM;QN_3; FX; RSK; TXK;eor", "44;{t:%Y%m%d};5;-999;{v};9.1;eor"
    ),
    "hours": daily(
        "STATIONS_ID;MESS_DATUM;QN_8; R1;RS_IND;WRTR;eor",
        "44;{t:%Y%m%d}00;3;0.0;0;-999;eor\n44;{t:%Y%m%d}12;3;{v};1;-999;eor",
    ),
    "months": text(
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_6;MO_RR;MX_RS;eor",
        lambda t, v: "\n".join(f"44;{t}{m:02}01;{t}{m:02}28;5;200.5;{v};eor" for m in range(1, 13)),
        DAILY_MAXIMA,
    ),
}


@pytest.mark.parametrize("content", DWD.values(), ids=DWD)
def test_dwd_as_text_and_as_the_published_archive(read, content):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("Metadaten_Geographie_00044.txt", "Stations_id;Hoehe\n44;12.5")
        archive.writestr("produkt_00044.txt", content)
    for record in (read(content), read(saved.getvalue())):
        assert (maxima(record), record.format, record.unit) == (DAILY_MAXIMA, "DWD", "mm")


def test_hydat_flows_and_levels(read):
    content = daily(
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        " ID,PARAM,Date,Value,SYM",
        "01AB001,2,{t:%Y/%m/%d},101.125,\n01AB001,1,{t:%Y/%m/%d},{v},B",
        "\nDISCLAIMER\n",
    )
    flow, level = read(content), read(content, column="level")
    assert (maxima(flow), flow.unit) == (DAILY_MAXIMA, "m³/s")
    assert says(flow.warnings, "ice", "1998-2001")
    assert (set(level.values), level.unit) == ({101.125}, "m")


def test_a_converted_file_is_not_converted_again(refusal):
    assert "unit is unknown" in refusal(daily("SOUID,DATE,RR,Q_RR", "1,{t:%Y%m%d},{v},0"))


def test_hydat_with_a_column_for_each_month(read):
    lines = ["ID,PARAM,TYPE,YEAR,DD," + ",".join(f"{month},SYM" for month in month_abbr[1:])]
    cells = {(day.year, day.month, day.day): value for day, value in DAILY.items()}
    for year, day in product(DAILY_MAXIMA, range(1, 32)):
        values = (f"{cells.get((year, month, day), '')},B" for month in range(1, 13))
        lines.append(f"01AB001,1,1,{year},{day},{','.join(values)}")
    assert maxima(read("\n".join(lines))) == DAILY_MAXIMA


def test_hydat_by_day_of_the_year(read):
    content = daily(" ID,PARAM,YEAR,DD,Value,SYM", "01AB001,1,{t:%Y,%j},{v},")
    assert maxima(read("\ufeff\ufeff" + content)) == DAILY_MAXIMA


def test_hydat_annual_extremes(read):
    content = text(
        "ID,PARAM,Year,HH:MM,MM--DD,MAX,SYM,HH:MM,MM--DD,MIN,SYM",
        "01AB001,1,{t},10:15,05--12,{v},,09:00,02--03,1.5,B",
    )
    assert maxima(read(content)) == ANNUAL


def test_hydat_with_a_row_for_each_month(read):
    lines = [
        "STATION_NUMBER,YEAR,MONTH,NO_DAYS,MAX,"
        + ",".join(f"FLOW{d},FLOW_SYMBOL{d}" for d in range(1, 32))
    ]
    for (year, month), dates in groupby(DAILY, key=lambda day: (day.year, day.month)):
        lines.append(f"01AB001,{year},{month},31,500," + ",".join(f"{DAILY[d]},B" for d in dates))
    assert maxima(read("\n".join(lines))) == DAILY_MAXIMA


def test_australian_multi_day_totals(read):
    content = daily(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,"
        "Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality",
        lambda t, v: f"IDCJAC0009,086071,{t:%Y,%m,%d},{v},{3 if v == 72.3 else 1},Y",
    )
    record = read(content)
    assert maxima(record) == DAILY_MAXIMA
    assert says(record.warnings, "multi-day total: 1999.")


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_real_files_give_their_expected_maxima(shared):
    manifest = rows_of(shared / "stations" / "MANIFEST.csv")
    assert len(manifest) == 10
    for entry in manifest:
        options = {"column": "daily_ams", "station": "2/32"} if "stacked" in entry["file"] else {}
        record = read_maxima(shared / "stations" / entry["file"], ReadOptions(**options))
        expected = rows_of(shared / "stations" / entry["expected_file"])
        assert maxima(record) == {int(r["year"]): float(r["value"]) for r in expected}, entry[
            "file"
        ]


def test_a_real_file_with_a_covariate(shared):
    path = shared / "stations" / "fremantle_with_soi.csv"
    record = read_maxima(path, ReadOptions(covariates=("SOI",)))
    assert record.values.tolist() == [float(row["SeaLevel"]) for row in rows_of(path)]
    assert record.covariates["SOI"].tolist() == [float(row["SOI"]) for row in rows_of(path)]
