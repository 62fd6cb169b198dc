"""The unit of each column, from its heading, the text around the table, or the settings."""

import math
import re
from collections.abc import Mapping

from glme.common.errors import InputError
from glme.common.time_spans import without_span
from glme.records.annual.steps import usual_gap
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.series import Series
from glme.records.units import COMMON, UNKNOWN, Unit, find_unit, is_ratio, spellings_in, stated_unit
from glme.records.vocabulary import fold, words
from glme.records.wording import choices, option

_NO_UNIT = {"", "1", "unknown", "none", "na"}
_SAYS_UNIT = {"unit", "units", "einheit", "eenheid", "unite", "unidad", "unidade", "unita"}
# "Up to 200 mm/h" and "Record (mm/h): 85" are values, and 800 mm/year is a climate.
_A_VALUE = re.compile(r"(?<![\d.,])(?!0[.,]0*1\b)[\d.,]*\d ?[cm]m\b|[:=;,\t] *[\d.,]*\d\W*$", re.I)
_SLOWEST_RATE = 0.1 / 25  # mm/h, under a tenth of a millimetre a day


def unit_of(series: Series, options: ReadOptions) -> Unit | None:
    """None if nothing names one."""
    label = stated_unit(options._unit) if options._unit else None
    if label == UNKNOWN and not is_ratio(options._unit or ""):
        label = None  # It may be any word.
    own = _in_file(series)
    if options.factor:
        return label or _after_factor(own, series, options.factor)
    return label if own is None or (own == UNKNOWN and label) else own


def units_of(columns: Mapping[str, Series], options: ReadOptions) -> dict[str, Unit | None]:
    """Of a table. A column that names none has that of the others, if they agree."""
    in_file = {duration: _in_file(series) for duration, series in columns.items()}
    stated = {(unit, columns[duration].divisor) for duration, unit in in_file.items() if unit}
    if len(stated) > 1 and options.factor:
        raise InputError(
            "the durations are in different units, so one factor cannot serve them all. Leave out "
            f"{option('factor', 'NUMBER')}."
        )
    names = [columns[duration].column.name for duration, unit in in_file.items() if not unit]
    unclear = [name for name in names if len(stated) > 1 or (stated and _has_remark(name))]
    if unclear:
        raise InputError(
            f"the unit of {choices(unclear)} is not known, and may differ from that of the other "
            "durations. Head each with its unit, as '24 h (mm)'."
        )
    usual = next((duration for duration in columns if in_file[duration]), None)
    return {
        duration: unit_of(columns[duration if in_file[duration] else usual or duration], options)
        for duration in columns
    }


def _has_remark(name: str) -> bool:
    return re.search(r"[(\[][^)\]]*\w", without_span(name)) is not None


def _in_file(series: Series) -> Unit | None:
    """A rate comes first, as "mm" may have been taken from "mm / h"."""
    # The unit from before any factor, less the tenths that are already applied.
    label = re.sub(r" / 10+$", "", series.file_unit or "")
    stated = None if fold(label) in _NO_UNIT else stated_unit(label)
    if series.quantity == "rain" and fold(label) == "cms":  # which for a river is m³/s
        stated = COMMON["cm"]
    headed = find_unit(f"{series.column.name} ({series.column.unit or ''})")
    found = [stated, headed, None if headed else _rate_in_remarks(series, stated)]
    return min(filter(None, found), key=lambda unit: unit.kind == "depth", default=None)


def _rate_in_remarks(series: Series, stated: Unit | None) -> Unit | None:
    """From a line that gives this column's unit, or else from the title of a lone series."""
    for line in series.table.remarks:
        said = words(line)
        is_legend = said[: len(name := words(series.column.name))] == name
        is_general = not series.other_measurements and (
            _SAYS_UNIT.intersection(said[:3])
            or (stated is None and (quantity_of(line) == "rain" or "intensit" in line.lower()))
        )
        if (is_legend or is_general) and (rate := _rate_in(line)):
            return rate if stated is None or stated.depth == rate.depth else None
    return None


def _rate_in(line: str) -> Unit | None:
    """Of a line of prose, if it names one rate and no other unit."""
    spellings = set(spellings_in(line))
    if len(spellings) != 1 or not is_ratio(*spellings) or _A_VALUE.search(line):
        return None
    unit = find_unit(line)
    is_rate = unit and unit.kind == "rate" and unit.size > _SLOWEST_RATE
    return unit if is_rate or unit == UNKNOWN else None


def _after_factor(own: Unit | None, series: Series, factor: float) -> Unit | None:
    """A factor leaves a rate in no known unit, unless it gives the depth of one time step."""
    if own is None or own.kind not in ("rate", "unknown"):
        return own if series.unit else None
    if own.kind == "rate" and series.times is not None:
        in_mm = own.size * 24 * usual_gap(series.times)
        for depth in ("mm", own.depth):
            if math.isclose(factor * COMMON[depth].size, in_mm, rel_tol=1e-4):
                return COMMON[depth]
    return UNKNOWN
