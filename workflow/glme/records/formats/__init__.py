"""The file formats. To add one, write its two functions and give it a line here."""

from collections.abc import Callable
from typing import NamedTuple

from glme.records.document import Document
from glme.records.formats import (
    bom,
    dwd,
    ecad,
    eccc_idf,
    ehyd,
    ghcn,
    grdc,
    hydat,
    knmi,
    netcdf,
    nrfa,
    nrfa_peaks,
    plain,
    usgs,
    usgs_water_data,
    watstore,
)
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series


class Format(NamedTuple):
    name: str
    recognises: Callable[[Document], bool]
    read: Callable[[Document, ReadOptions, Log], Series]
    member: str = ""  # how the name of its data starts, among the other files of an archive
    has_only_peaks: bool = False


TABLE = Format("table", plain.recognises, plain.read)
# The first that recognises a file reads it. Those that are not one table come first.
FORMATS = (
    Format("NetCDF", netcdf.recognises, netcdf.read),
    Format("USGS peaks (WATSTORE)", watstore.recognises, watstore.read, has_only_peaks=True),
    Format("GHCN-Daily (.dly)", ghcn.is_dly, ghcn.read_dly),
    Format("NRFA annual maxima (.AM)", nrfa.recognises, nrfa.read, has_only_peaks=True),
    Format(
        "NRFA peaks over a threshold (.PT)",
        nrfa_peaks.recognises,
        nrfa_peaks.read,
        has_only_peaks=True,
    ),
    Format("Environment Canada IDF", eccc_idf.recognises, eccc_idf.read, has_only_peaks=True),
    Format("eHYD", ehyd.recognises, ehyd.read),
    Format("USGS peaks (RDB)", usgs.is_peaks, usgs.read_peaks, has_only_peaks=True),
    Format("USGS daily or instantaneous values", usgs.is_values, usgs.read_values),
    Format("USGS Water Data (CSV)", usgs_water_data.recognises, usgs_water_data.read),
    Format("GHCN-Daily (CSV, a row an element)", ghcn.is_long, ghcn.read_long),
    Format("GHCN-Daily (CSV)", ghcn.is_wide, ghcn.read_wide),
    Format("ECA&D", ecad.recognises, ecad.read),
    Format("DWD", dwd.recognises, dwd.read, member="produkt_"),
    Format("HYDAT", hydat.is_hydat, hydat.read_hydat),
    Format("Water Office (CSV)", hydat.is_water_office, hydat.read_water_office),
    Format("GRDC", grdc.recognises, grdc.read),
    Format("KNMI", knmi.recognises, knmi.read),
    Format("Bureau of Meteorology", bom.recognises, bom.read),
    TABLE,
)
