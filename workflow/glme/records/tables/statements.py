"""What a file says of its own values: their unit, and its codes for a gap or a trace.

The phrases are frozen, as a misread one changes every value. A new phrase may only lead to a
refusal that names the option to give.
"""
# ruff: noqa: RUF001

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glme.common.errors import InputError
from glme.common.phrases import count
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.record import Log
from glme.records.series import Series
from glme.records.table import Column, Table
from glme.records.tables.decimal_mark import to_float
from glme.records.vocabulary import fold, is_unit, words
from glme.records.wording import option, quoted

_UNITS = {
    "mm": r"mm|mill?im[eèí]t\w+",
    "cm": r"cm|centimet\w+",
    "m³/s": r"m\^?[3³]/s",
    "m/s": r"m/s|met\w+ per second",
    "hPa": "hpa",
    "hours": "hours?|uur|stunden?",
    "°C": r"°\s?c|(?:deg|grad)\w*\.? ?c(?:elsius)?|celsius",
    "in": r"inch(?:es)?|in(?=\s*(?:[)\]]|$))",
    "m": r"m|met(?:re|er)s?",
}
_UNIT = "(?P<unit>" + "|".join(_UNITS.values()) + r")(?![^\W_])"
_PART = (
    r"(?<![\d.])(?P<part>0[.,]0*1|1/10+|10\^?-1|10(?=th)|tenth|hundredth|tienden?|zehntel"
    r"|dixi[èe]mes?|d[ée]cim[ao]s)(?:th)?s?(?: of| de| van)?(?: an?)?[ _-]?"
)
_SCALES = [
    re.compile(_PART + _UNIT, re.I),
    re.compile(rf"(?<![^\W_]){_UNIT} ?[*x×/] ?(?P<part>10+)(?![\w²]| ?mi?n)", re.I),
]
# A scale with no unit, or with one that is not known here.
_FACTOR = re.compile(
    r"divided? by 10+\b|(?:scal\w+ factor|multipl\w+ by|\bin)\W*0[.,]0*1\b"
    r"|(?:tenth|hundredth)s",
    re.I,
)
# "Resolution 0.1 mm" and "days with over 0.1 mm" give no unit.
_NO_SCALE = re.compile(
    r"resol|auflös|accura|genau|precis|nearest|round|thresh|trace|bucket|than|least|below|under"
    r"|over|above|[<>≤≥]",
    re.I,
)
_UNIT_LABEL = r"\b(?:units?|einheit|eenheid|unit[éeà]|unidade?|enhet)\b[\w ]{0,15}?"
_SAYS_UNIT = re.compile(rf"(?:\b(?:in|en|em|as|are)|{_UNIT_LABEL}|[(\[])\W*(?:\w+ of )?$", re.I)
_LEGEND = re.compile(r"[#\s]*(?:\d+-\d+\s+)?(\w[\w ]*?)\s*(?:[:=,;\t]| - )")

_NUMBER = r"(?<![\w.,-])(-?\d+(?:[.,]\d+)?)(?![\w/-]|[.,]\d| ?%)"
_MEANS = (
    r"""["']?\s*(?:[=:-]|\((?=(?:missing|no data|trace)\D*\))"""
    r"|is|are|for|voor|means|marks|stands for|indicates|denotes)\W*?(?:an? )?"
)
_GAP = (
    r"(?:missing|\bgaps?\b|no[ _]?data|not available|no (?:observation|value)|fill[ _]?value"
    r"|fehl(?:wert|end|k)|lücke|ontbre|manquant|lacune|faltante|sin dato|sem dado|mancant)"
)
_TRACE = r"(?:<|under\b|below\b|less than|trace|spur)"
_INTRODUCES_CODE = re.compile(
    r"(\b(code[ds]?|as|by|set to|(flagged|marked|indicated|denoted|replaced|filled) with)|value)"
    r"\W*$"
)
_COUNT = re.compile(r"number|count|total|percent|anzahl|no\. of|(?:days|years|rows)\s*[:=]", re.I)


class Scale(NamedTuple):
    divisor: int
    unit: str | None
    source: str  # the words that give it
    is_certain: bool


def apply_statements(series: Series, options: ReadOptions, log: Log) -> None:
    measured = [series.column, *series.other_measurements]
    own, general = _remarks_on(series.column, measured, series.table)
    remarks = own + general
    for code in _codes(remarks, _TRACE):
        if code not in [to_float(given, None) for given in options.missing]:
            _replace(series, code, 0, "a trace", log)
    if "NA" not in map(str.upper, options.missing):
        for code in _codes(remarks, _GAP):
            _replace(series, code, np.nan, "a missing value", log)

    heading = f"{series.column.name} ({series.unit or ''})"
    scale = _scale([heading], is_own=True)
    if scale is None and (scale := _scale(own, is_own=True) or _scale(general, is_own=False)):
        is_certain = scale.is_certain and (
            len(measured) == 1 or scale.source in map(str.strip, own)
        )
        scale = scale._replace(is_certain=is_certain and series.unit is None)
    if scale is None:
        series.unit = series.unit or _plain_unit(own, general)
    else:
        _apply_scale(series, scale, options, log)


def _remarks_on(
    column: Column, measured: list[Column], table: Table
) -> tuple[list[str], list[str]]:
    """The lines that are about this column, and those that are about none in particular."""
    own: list[str] = []
    general: list[str] = []
    by_key = {other.key: other for other in table.columns}
    subject = None
    for line in (remark.replace("\N{NO-BREAK SPACE}", " ") for remark in table.remarks):
        if (legend := _LEGEND.match(line)) and fold(legend[1]) in by_key:
            subject = by_key[fold(legend[1])]
        elif not re.match(r"#?\s{4}", line) or re.match(r"[#\s]*\w+\s*[:=]", line):
            subject = None  # an indented line goes on from the one above
        said = f" {' '.join(words(line))} "
        named = [other for other in measured if f" {_bare_name(other)} " in said]
        if subject is column or (subject is None and column in named):
            own.append(line)
        elif subject is None and not named and not _is_of_another_quantity(line, column):
            general.append(line)
    return own, general


def _is_of_another_quantity(line: str, column: Column) -> bool:
    return len({quantity_of(line), quantity_of(column.name), None}) == 3


def _bare_name(column: Column) -> str:
    return " ".join(words(re.sub(r"[(\[].*", "", column.name))) or column.name


def _codes(remarks: list[str], meaning: str) -> set[float]:
    """The numbers in "-1 = trace", "missing: -9" and "missing values are coded 0"."""
    found = set()
    for line in remarks:
        if _COUNT.search(line):
            continue
        before = re.findall(rf"{_NUMBER}{_MEANS}(?:[a-z]+ ){{0,2}}?{meaning}", line, re.I)
        after = re.findall(rf"({meaning}[^\d<;]*?){_NUMBER}(?!{_MEANS}[a-z<])", line, re.I)
        found |= {code for code in before if meaning == _GAP or _is_unlikely(code)}
        found |= {
            code
            for text, code in after
            if text[0].isalpha() and (_is_unlikely(code) or _INTRODUCES_CODE.search(text))
        }
    return {to_float(code, None) for code in found}


def _is_unlikely(code: str) -> bool:
    return re.fullmatch(r"-.*|([789])\1+([.,](\1+|0+))?", code) is not None


def _replace(series: Series, code: float, value: float, meaning: str, log: Log) -> None:
    rows = series.column.map(lambda cell: to_float(cell, None) == code, bool)
    if rows.any():
        series.values[rows] = value
        read_as = "" if np.isnan(value) else f", which was read as {value:g}"
        log.note(f"The file says that {code:g} ({count(rows.sum(), 'row')}) is {meaning}{read_as}.")


def _scale(lines: list[str], is_own: bool) -> Scale | None:
    for line in lines:
        for match in _mentions(line, *_SCALES):
            unit = next(k for k, v in _UNITS.items() if re.fullmatch(v, match["unit"], re.I))
            legend = _LEGEND.match(line)  # of a column that may have been removed
            is_general = not legend or re.search(_UNIT_LABEL, legend[1], re.I)
            is_certain = is_own or bool(is_general and _SAYS_UNIT.search(line[: match.start()]))
            return Scale(_divisor(match["part"]), unit, line.strip(), is_certain)
        for match in _mentions(line, _FACTOR):
            return Scale(_divisor(match[0]), None, line.strip(), is_certain=False)
    return None


def _mentions(line: str, *patterns: re.Pattern) -> Iterator[re.Match]:
    for match in (match for pattern in patterns for match in pattern.finditer(line)):
        clause = re.split(r"[;(]|\. ", line[: match.start()])
        if not _NO_SCALE.search(" ".join("".join(clause[-2:]).split()[-4:])):
            yield match


def _divisor(part: str) -> int:
    return 10 ** (part.count("0") or 1 + ("hundred" in part.lower()))


def _apply_scale(series: Series, scale: Scale, options: ReadOptions, log: Log) -> None:
    step = f"{1 / scale.divisor:g}"
    source = quoted(scale.source.removesuffix(" ()"), 100)
    said = f"{source} speaks of steps of {step} {scale.unit or 'units'}"
    remedy = f"If the values are in such steps, give {option('factor', step)}"
    if options.factor:
        is_stated = options.factor * scale.divisor == 1
        series.divisor, series.unit = scale.divisor if is_stated else 1, scale.unit
    elif series.has_fractions:
        series.unit = None if re.match(_PART, series.unit or "", re.I) else series.unit
        log.warn(f"{said}, but the values have fractions, and were kept as they are. {remedy}.")
    elif scale.is_certain:
        series.divisor, series.unit = scale.divisor, scale.unit
    else:
        raise InputError(
            f"{said}, which may or may not be the unit of {quoted(series.column.name)}. "
            f"{remedy}; if they are in whole units, give --factor 1."
        )


def _plain_unit(own: list[str], general: list[str]) -> str | None:
    """From "RH = rain (in mm)" or "Unit of measure: m3/s"."""
    aside = re.compile(r"(?:\bin |[(\[](?!in ))([^\s()\[\];,]+)")
    found = [unit for line in own for unit in aside.findall(line)]
    label = re.compile(rf"{_UNIT_LABEL}\s*[:=,;\t][\s;,\"]*([^\s;,\"]+)", re.I)
    found += [unit for line in general for unit in label.findall(line)]
    return next((unit for unit in found if is_unit(unit) and not unit[0].isdigit()), None)
