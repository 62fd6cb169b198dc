"""The "produkt" files of the Deutscher Wetterdienst's Climate Data Center."""

from dataclasses import replace

import numpy as np

from glme.records.annual.year_rule import CLOSED_DAYS
from glme.records.document import Document
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.tabular import read_series
from glme.records.timing.dates import from_dates
from glme.records.timing.times import DAY
from glme.records.vocabulary import fold

# Precipitation in each product: daily, climate, hourly, by minutes, and the largest daily value
# of a month or a year.
_RAIN = ("RS", "RSK", "NIEDERSCHLAGSHOEHE", "R1", "RWS_10", "RS_05", "RS_01", "MX_RS", "JA_MX_RS")
_UNITS = {
    **dict.fromkeys(map(fold, _RAIN), "mm"),
    **dict.fromkeys(("txk", "tnk", "tmk", "tgk", "tttu"), "°C"),
    **dict.fromkeys(("fx", "fm", "f", "fx911", "fx10"), "m/s"),
    **dict.fromkeys(("shtag", "nshtag", "shktag"), "cm"),
}
_SECOND, _MINUTE = np.timedelta64(1, "s"), np.timedelta64(60, "s")
_DATES = ("MESS_DATUM", "MESS_DATUM_BEGINN")


def recognises(document: Document) -> bool:
    return document.table.has("STATIONS_ID") and document.table.get(*_DATES) is not None


def read(document: Document, options: ReadOptions, log: Log) -> Series:
    table = document.table
    columns = [c for c in table.columns if c.key != "messdatumende" and c.key[:2] != "qn"]
    series = read_series(replace(table, columns=columns), options, log, _RAIN)
    series.unit = _UNITS.get(series.column.key)
    if series.unit:
        series.quantity = "rain" if series.unit == "mm" else "other"
    series.title = f"DWD station {series.table['STATIONS_ID'].cells[0]}"
    if series.times and table.has("MESS_DATUM_ENDE", "RS_01"):
        # One row stands for a whole dry spell, up to and including its last minute.
        ends = table["MESS_DATUM_ENDE"].take(np.searchsorted(table.lines, series.table.lines))
        series.ends = from_dates(ends, series.table.lines, options, log).stamps + _MINUTE
        series.step = "finer"
        series.cautions["The maximum is from a row that spans several minutes"] = (
            series.ends > series.times.stamps + _MINUTE
        )
    if series.column.key == "mxrs":
        series.step = "monthly"
    if series.unit in ("mm", "m/s"):
        _close_days(series, log)
    return series


def _close_days(series: Series, log: Log) -> None:
    """Rain and wind over an hour or less are stamped at its end, so 00:00 is the day before's."""
    stamp = series.table.get(*_DATES)
    if series.times is None or stamp is None or len(stamp.distinct[0]) <= len("YYYYMMDD"):
        return
    stamps = series.times.stamps
    is_closing = stamps.view(np.int64) % DAY == 0
    if series.ends is not None:
        is_closing &= series.ends == stamps + _MINUTE
        series.ends = series.ends - is_closing * _SECOND
    elif stamp.key != "messdatum":
        return
    series.times = replace(series.times, stamps=stamps - is_closing * _SECOND)
    log.note(CLOSED_DAYS)
