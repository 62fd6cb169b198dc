"""USGS Water Data, USGS stages, NRFA, GRDC, KNMI, Environment Canada, NCEI's units, DWD's spans."""

import pandas as pd
import pytest
from record_samples import ANNUAL, DAILY_MAXIMA, daily, maxima, says, text

PEAKS = "id,monitoring_location_id,parameter_code,unit_of_measure,value,time,water_year,qualifier"


def water_data_peaks(site="USGS-01234567"):
    def rows(t, v):
        flow = f"a{t},{site},00060,ft^3/s,{v},{t - 1}-11-05,{t},{'REGULATED' * (t > 2012)}"
        return f"{flow}\nb{t},{site},00065,ft,{t / 100},{t - 1}-11-05,{t},{'NOTMAXGH' * (t < 1987)}"

    more = (
        f"c,{site},00060,ft^3/s,9000,1900-01-01,1900,\"['HISTORIC', 'MONTHUNKNOWN']\"\n"
        f'd,{site},00065,ft,25.5,1984-11-05,1985,"GHNOTASSCPKQ,DATUMCHANGE"\n'
    )
    return text(PEAKS, rows, footer=more)


def test_water_data_peaks(read, refusal):
    flow = read(water_data_peaks())
    assert (maxima(flow), flow.unit, flow.title) == (ANNUAL, "cfs", "USGS 01234567")
    assert says(flow.left_out, "1900", "historic")
    assert says(flow.warnings, "regulation", "2013-2014")
    stage = read(water_data_peaks(), column="00065")
    assert maxima(stage) == {1985: 25.5} | {t: t / 100 for t in ANNUAL if t > 1986}
    assert (stage.unit, stage.quantity) == ("ft", "other")
    assert says(stage.warnings, "datum", "1985")
    assert "'00060', '00065'" in refusal(water_data_peaks(), column="rain")


def test_water_data_of_two_sites_or_saved_again(read, refusal):
    both = water_data_peaks("USGS-07654321") + water_data_peaks()
    assert "--station" in refusal(both)
    assert maxima(read(both, station="01234567")) == ANNUAL
    assert maxima(read(water_data_peaks().replace(",000", ","), column="value")) == ANNUAL
    assert maxima(read(water_data_peaks(), station="00060")) == ANNUAL


def test_a_peak_with_a_stand_in_date_keeps_its_water_year(read):
    content = text(PEAKS, "a,USGS-1,00060,ft^3/s,{v},{t}-12-31,{t},MONTHUNKNOWN")
    assert maxima(read(content)) == ANNUAL


def test_water_data_daily_values(read, refusal):
    header = "time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value"

    def means(t, v):
        status, qualifier = ("Provisional", "ICE") if t.year == 2001 else ("Approved", "")
        return f"a,USGS-1,00060,00003,{t},{v},{status},{qualifier}"

    content = daily(f"{header},approval_status,qualifier", means)
    record = read(content)
    assert (maxima(record), record.quantity) == (DAILY_MAXIMA, "flow")
    assert says(record.warnings, "provisional: 2001") and says(record.warnings, "ICE: 2001")
    assert says(record.notes, "daily means")
    sensors = content + daily("", "b,USGS-1,00060,00003,{t},99.5,Approved,")
    assert "'a', 'b'" in refusal(sensors)
    assert maxima(read(sensors, station="a")) == DAILY_MAXIMA
    content += daily("", "b,USGS-1,00060,00001,{t},99.5,Approved,")
    assert "'00060_00003', '00060_00001'" in refusal(content)
    assert maxima(read(content, column="00060_00003")) == DAILY_MAXIMA


def test_usgs_stages_are_the_highest_of_their_year(read):
    content = (
        "site_no,peak_dt,peak_va,peak_cd,gage_ht,gage_ht_cd,ag_dt,ag_gage_ht,ag_gage_ht_cd\n"
        "1,1990-03-01,100,,5.5,2,1990-02-01,7.5,1\n"
        "1,1991-03-01,200,,6.5,2,,,\n"
        '1,1992-03-01,300,,8.5,"3,6",,,\n'
    )
    record = read(content, column="gage_ht")
    assert maxima(record) == {1990: 7.5, 1992: 8.5}
    assert says(record.left_out, "1991", "not the year's highest")
    assert says(record.warnings, "backwater", "1990") and says(record.warnings, "changed", "1992")
    assert not says(read(content).warnings, "stage")


def test_usgs_peaks_with_columns_added_and_removed(read):
    content = text("note,peak_dt,peak_va\n,10d,8s", lambda t, v: f"x,{t - 1}-11-05,{v}")
    record = read(content)
    assert maxima(record) == ANNUAL
    assert says(record.warnings, "no column peak_cd")


def nrfa(row, rejected="1985,1986\n1999,1999", data=ANNUAL):
    head = "[STATION NUMBER]\n99001\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[End]\n"
    return text(f"{head}[AM Rejected]\n{rejected}\n[END]\n[AM Values]", row, data, "[END]\n")


@pytest.mark.parametrize(
    "row", ["05 Mar {t}, {v:8.3f},   .970", "{t}-03-05 10:15:00Z,{v},-9999", "05 Mar {t},{v}"]
)
def test_nrfa(read, row):
    record = read(nrfa(row))
    assert maxima(record) == {t: v for t, v in ANNUAL.items() if t not in (1986, 1987, 2000)}
    assert (record.unit, record.title, record.year_start) == ("m³/s", "NRFA 99001", 10)
    assert says(record.left_out, "2000", "rejected")


def test_nrfa_stages_and_faults(read, refusal):
    assert set(read(nrfa("05 Mar {t},{v},1.5"), column="stage").values) == {1.5}
    assert "line 8: a rejected period" in refusal(nrfa("05 Mar {t},{v}", "1985"))
    assert "is empty" in refusal(nrfa("", data={}))
    assert "second station" in refusal(nrfa("05 Mar {t},{v}") * 2)


@pytest.mark.parametrize(
    "peaks",
    [
        {"01 Oct 1990": 5, "03 Mar 1991": 6, "01 Oct 1991": 7},
        {"1990-10-01 08:45:00Z": 5, "1991-03-03 00:00:00Z": 6, "1991-10-01 09:00:00Z": 7},
    ],
)
def test_the_uk_water_year_turns_at_nine(read, peaks):
    assert maxima(read(nrfa("{t},{v}", data=peaks))) == {1990: 5, 1991: 6, 1992: 7}


GRDC = "# Title: GRDC STATION DATA FILE\n# River: TEST\n# Station: UPPER\n# Data Set Content: {}\n"


def test_grdc(read, refusal):
    head = GRDC.format("MEAN DAILY DISCHARGE")
    record = read(daily(f"{head}YYYY-MM-DD;hh:mm; Value", "{t};--:--; {v:9.3f}"))
    assert (maxima(record), record.unit, record.title) == (DAILY_MAXIMA, "m³/s", "TEST, UPPER")
    older = daily(
        f"{head}YYYY-MM-DD;hh:mm; Original; Calculated; Flag",
        "{t};--:--;-999.000;{v:.3f};1",
        "2002-01-01;--:--;500.000;500.000;99\n",
    )
    assert maxima(read(older)) == DAILY_MAXIMA
    assert says(read(older).left_out, "flag 99", "500")
    assert "monthly means" in refusal(older.replace("DAILY", "MONTHLY"))


@pytest.mark.parametrize("code", ["00060", "00065"])
def test_water_data_peaks_give_their_bounds(read, code):
    qualifiers = {1985: "['GREATERTHAN']", 1986: "LESSTHAN"}
    rows = text(PEAKS, lambda t, v: f"a,USGS-1,{code},ft,{v},{t}-03-05,{t},{qualifiers.get(t, '')}")
    assert read(rows).sides.tolist() == [1, -1] + [0] * 28


def test_water_data_daily_values_give_their_bounds(read):
    qualifiers = {72.3: "['ICE' 'GREATERTHAN']", 55.1: "LESS_THAN"}
    record = read(
        daily(
            "monitoring_location_id,parameter_code,statistic_id,time,value,qualifier",
            lambda t, v: f"USGS-1,00060,00003,{t},{v},{qualifiers.get(v, '')}",
        )
    )
    assert record.sides.tolist() == [0, 1, -1, 0]
    assert says(record.warnings, "only a bound: 1999-2000") and says(record.warnings, "ICE: 1999")


@pytest.mark.parametrize(
    "rest", ["    19900105   25.00", "     105   25.00", "1950 1 5     25.006"]
)
def test_watstore_gives_the_highest_stage_of_a_year(read, rest):
    def card(year, flow):
        stage = f"{9.42:8.2f}2   {rest}" if year == 1990 else f"{year / 100:8.2f}"
        return f"303451500       {year}0305{flow:7.0f}{'':12}{stage}"

    record = read(text("Z03451500", card), column="gage_ht")
    assert maxima(record) == {year: year / 100 for year in ANNUAL} | {1990: 25}
    assert says(record.warnings, "datum", "1990") == rest.endswith("6")


def test_discarded_values_are_quoted_in_the_final_unit(read):
    rows = daily("SOUID,DATE,RR,Q_RR", lambda t, v: f"1,{t:%Y%m%d},{v * 10:.0f},{int(v == 88.8)}")
    assert says(read(rows).left_out, "the largest is 88.8 mm")
    assert says(read(rows, factor=0.01).left_out, "the largest is 8.88)")


def test_usgs_summer_time_is_no_gap(read):
    times = pd.date_range("1999-01-01", "2000-01-01", freq="h", tz="America/New_York")[:-1]
    storm = pd.Series(0.0, times)
    storm["1999-10-31 00:00":"1999-10-31 02:00"] = 1
    rows = (f"USGS\t01\t{t:%Y-%m-%d %H:%M}\t{t:%Z}\t{v}\tA\n" for t, v in storm.items())
    content = "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00045\t1_00045_cd\n" + "".join(rows)
    assert read(content, durations="6h").values.tolist() == [4]


def test_knmi(read):
    legend = (
        "# STN  LON(east)  LAT(north)\n# 260  5.180  52.100\n"
        "# FG : Windsnelheid (in 0.1 m/s)\n# RH : Neerslag (in 0.1 mm) (-1 voor <0.05 mm)\n"
    )
    rows = daily(
        "# STN,YYYYMMDD,   FG,   RH\n#",
        lambda t, v: f"  260,{t:%Y%m%d},{t.day:5},{round(v * 10) or -1:5}",
    )
    rain, wind = read(legend + rows), read(legend + rows, column="FG")
    assert (maxima(rain), rain.unit, rain.quantity) == (DAILY_MAXIMA, "mm", "rain")
    assert (set(wind.values), wind.unit) == ({3.1}, "m/s")
    for options in ({}, {"missing": "NA"}, {"factor": 0.1}):
        bare = read(rows, **options)
        assert (maxima(bare), bare.unit, bare.quantity) == (DAILY_MAXIMA, "mm", "rain")
    assert (
        read(rows, durations="3D").values.tolist()
        == read(legend + rows, durations="3D").values.tolist()
    )
    assert says(read(rows.replace("FG", "SP"), column="SP").warnings, "tenths", "--factor 0.1")


def test_environment_canada_idf(read):
    head = (
        " 2022/10/31\n=====\n TEST A          BC    1000000\n Years/Années : 1985 - 2014\n*****\n"
        "Table 1 : Annual Maximum (mm)/Maximum annuel (mm)\n*****\n"
        "     Year  5 min    1 h   24 h\n    Année"
    )
    later = (
        "   ------\n   # Yrs.     30     30     30\n     Mean    5.5   20.5 1500.5\n"
        "  Year/Année  Duration/Durée  Data/Données  100-yr/ans\n"
        + "".join(f"     {t}   5 min   15.2   14.9\n" for t in range(1990, 2002))
        + "Table 2a : Return Period Rainfall Amounts (mm)\n    5 min  8.6  12.1  14.9\n"
    )
    content = text(head, lambda t, v: f"     {t}  -99.9 {t / 100:6.2f} {v:6}", footer=later)
    record = read(content, column="24 h")
    assert (maxima(record), record.unit, record.title) == (ANNUAL, "mm", "TEST A (1000000)")
    assert record.warnings == ()
    whole = read(content)
    assert (maxima(whole), list(whole.by_duration)) == (ANNUAL, ["1 h", "24 h"])


def test_water_office(read):
    def rows(t, v):
        level = f"08AB001,{t},water level/niveau,330.5,"
        return level if t.year == 2001 else f"08AB001,{t},discharge/débit,{v},B\n{level}"

    content = daily(" ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole", rows)
    flow, level = read(content), read(content, column="level")
    assert maxima(flow) == {t: v for t, v in DAILY_MAXIMA.items() if t != 2001}
    assert says(flow.warnings, "ice")
    assert (maxima(level), level.unit) == (dict.fromkeys(DAILY_MAXIMA, 330.5), "m")


def test_water_office_peaks(read):
    content = text(
        " ID,Parameter/Paramètre,Date,Timezone/Fuseau horaire,Type/Catégorie,Value/Valeur",
        "08AB001,discharge/débit,{t}-06-01 10:15,PST,maximum,{v}",
        footer="08AB001,discharge/débit,2015-02-01 03:00,PST,minimum,1.5\n",
    )
    assert maxima(read(content)) == ANNUAL


WHOLE = {t: round(v) for t, v in DAILY_MAXIMA.items()}
NCEI = {
    "padded tenths": ("PRCP", lambda v: f"{round(v * 10):5}", DAILY_MAXIMA, False),
    "bare tenths": ("PRCP", lambda v: round(v * 10), DAILY_MAXIMA, True),
    "tenths saved by pandas": ("PRCP", lambda v: f"{v * 10:.1f}", DAILY_MAXIMA, True),
    "whole millimetres": ("PRCP", lambda v: f"{round(v)}.0", WHOLE, True),
    "tenths of a degree": ("TMAX", lambda v: round(v * 10), DAILY_MAXIMA, False),
    "Fahrenheit": ("TMAX", round, WHOLE, False),
}


@pytest.mark.parametrize(("element", "write", "expected", "is_doubted"), NCEI.values(), ids=NCEI)
def test_ncei_units(read, element, write, expected, is_doubted):
    row = '"US10adam001","{}","{}"'
    record = read(daily(f'"STATION","DATE","{element}"', lambda t, v: row.format(t, write(v))))
    assert (record.format, maxima(record)) == ("GHCN-Daily (CSV)", expected)
    assert says(record.warnings, "--factor") == is_doubted


def test_a_factor_settles_a_converted_agency_file(read):
    record = read(daily("SOUID,DATE,RR,Q_RR", "1,{t:%Y%m%d},{v},0"), factor=1)
    assert maxima(record) == DAILY_MAXIMA


def test_dwd_rows_that_span_dry_spells(read):
    spans = [
        ("199901010000", "199906011159", 0),
        ("199906011200", "199906011200", 1.25),
        ("199906011201", "200011301159", 0),
        ("200011301200", "200011301200", 2.5),
        ("200011301201", "200103011159", 0),
        ("200103011200", "200103011200", 3.5),
        ("200103011201", "200112312359", -999),
    ]
    rows = (f"44;{start};{end};3;{value:.2f};eor" for start, end, value in spans)
    record = read("\n".join(["STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN;RS_01;eor", *rows]))
    assert maxima(record) == {1999: 1.25, 2000: 2.5}
    assert says(record.left_out, "2001", "16.3% complete")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("peak_dt,peak_va,peak_cd", "{date},{v},"),
        (PEAKS, "a,USGS-1,60,ft^3/s,{v},{date},{t},"),
        ("[AM Values]", "{date},{v},1.5"),
    ],
    ids=["RDB", "Water Data", "NRFA"],
)
def test_the_order_of_day_and_month_matters_in_a_water_year(read, refusal, header, row):
    content = text(header, lambda t, v: row.format(date=f"11/3/{t - 1}", t=t, v=v))
    assert "--date-order" in refusal(content)
    assert maxima(read(content, date_order="mdy")) == ANNUAL


def test_water_data_peaks_ordered_without_dates(read):
    header = "monitoring_location_id,parameter_code,value,water_year,qualifier"
    content = text(header, "USGS-1,00060,{v},{t},", footer="USGS-1,00060,9000,1980,HISTORIC\n")
    assert maxima(read(content)) == ANNUAL


def test_usgs_peaks_that_have_lost_their_dates(read):
    content = text("Year\tpeak_va\tpeak_cd\n\t8s\t33s\n1980\t9000\t2,7", "{t}\t{v}\t")
    assert maxima(read(content)) == ANNUAL


def test_an_older_grdc_file_with_nothing_calculated(read):
    header = "# Title: GRDC STATION DATA FILE\nYYYY-MM-DD;hh:mm; Original; Calculated; Flag"
    assert maxima(read(daily(header, "{t};--:--;{v:9.3f}; -999.000; -999"))) == DAILY_MAXIMA
