"""Whether values are depths, intensities or flows, which decides what a duration makes of them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from glme.errors import InputError
from glme.records.options import Measure, ReadOptions
from glme.records.quantity import quantity_of
from glme.records.series import Series
from glme.records.wording import option
from glme.time_spans import hours_of, span_in

_DEPTH = r"(?<![^\W\d_])(mm|cm|in(?:ch(?:es)?)?|m|kg[ ./]?m\^?-?2)"
_TIME = r"(s|sec|min|h|hr|hour|d|day)"
_RATE = re.compile(rf"{_DEPTH}(?: ?(?:/|per |_) ?{_TIME}|[ .]{_TIME}\^?-1)(?![^\W_])")
_HOURS = {"s": 1 / 3600, "m": 1 / 60, "h": 1.0, "d": 24.0}
_LITRES_A_HECTARE = re.compile(r"\bl ?/ ?\(?(s\W{1,3}ha|ha\W{1,3}s)\b")  # a second: 0.36 mm/h
_RUNNING_RISES = 4  # for each fall from one wet step to the next


class Measured(NamedTuple):
    """`unit` is that of the maxima. An intensity gives a depth in `hours`. `guess` says why."""

    measure: Measure
    unit: str | None
    hours: float = 1.0
    guess: str = ""


def as_intensity(text: str | None) -> Measured | None:
    """If the text names the unit of one.

    >>> as_intensity("I (mm/min)").unit, as_intensity("kg m-2 s-1").hours * 3600, as_intensity("mm")
    ('mm', 1.0, None)
    """
    text = re.sub(r"(?<![^\W_])mm(?=hr?\b)", "mm/", (text or "").lower().replace("**", ""))
    if _LITRES_A_HECTARE.search(text):
        return Measured("intensity", "mm", 1 / 0.36)
    if not (found := _RATE.search(text)):
        return None
    unit = {"kg": "mm", "in": "in"}.get(found[1][:2], found[1])
    return Measured("intensity", unit, _HOURS[(found[2] or found[3])[0]])


def measure_of(columns: Mapping[str, Series], options: ReadOptions) -> Measured:
    """`columns` has a series for each duration, or the same one for all."""
    falls = _falls(columns)
    found = {_stated(series, options, bool(falls)) for series in columns.values()}
    if len(stated := found - {None}) > 1:
        raise InputError("the durations are in different units. Convert them to one.")
    measured, series = next(iter(stated), None), next(iter(columns.values()))
    if falls is None:
        return _of_one_column(series, measured, options)
    if measured is None and falls:
        raise InputError(
            "the values fall as the duration grows, so they are not depths, and no unit says what "
            f"they are. If they are intensities per hour, give {option('measure', 'intensity')}; "
            "if mean flows, --measure flow."
        )
    if measured and falls == (measured.measure == "depth"):
        raise InputError(
            f"the values {'fall' if falls else 'rise'} as the duration grows, which "
            f"{measured.measure} does not. Correct the headings, or say what they are with "
            f"{option('measure', 'depth, intensity or flow')}."
        )
    return measured or Measured("depth", series.unit)


def _of_one_column(series: Series, measured: Measured | None, options: ReadOptions) -> Measured:
    """With no other duration to compare it with."""
    if measured and options.measure:
        return measured
    ask = f"Say what they are with {option('measure', 'depth, intensity or flow')}."
    if measured and measured.hours == 24 and hours_of(span_in(series.column.name) or "1D") != 24:
        raise InputError(f"the values are per day, which indices also call their totals. {ask}")
    if measured and measured.measure != "depth":
        return measured
    wet = series.values[:-1] * series.values[1:] > 0
    changes = np.sign(np.diff(series.values)[wet])
    falls, pauses, rises = (np.sum(changes == sign) for sign in (-1, 0, 1))
    if min(pauses, rises) > max(_RUNNING_RISES * falls, 100):
        raise InputError(
            "the values nearly only rise, as a running total does, so they cannot be summed. Give "
            f"the depth of each time step. If they are, give {option('measure', 'depth')}."
        )
    is_rain = series.quantity == "rain" or span_in(series.column.name)
    guess = "" if is_rain else f"The values are not known to be rain, and were summed. {ask}"
    return Measured("depth", series.unit, guess=guess)


def _stated(series: Series, options: ReadOptions, falls: bool) -> Measured | None:
    name, unit = series.column.name, series.unit or options._unit
    quantity = series.quantity or quantity_of(unit)
    # A factor may have changed the unit that the file names.
    texts = [options._unit] if options.factor else [unit, name]
    texts += series.table.remarks if falls and not (unit or options.factor) else []
    intensity = next(filter(None, map(as_intensity, texts)), None)
    if quantity == "other":  # A wind's m/s is no intensity.
        intensity = None
    measure = options.measure
    if measure == "intensity" or (intensity and not measure):
        return intensity or Measured("intensity", unit)
    if measure == "flow" or (quantity in ("flow", "other") and not measure):
        return Measured("flow", series.unit)
    if measure == "depth":
        return Measured("depth", intensity.unit if intensity else series.unit)
    if "intensit" in name.lower() or as_intensity(name):
        raise InputError(
            f"the values are intensities, but in no known unit. If they are per hour, give "
            f"{option('measure', 'intensity')}."
        )
    return Measured("depth", series.unit) if quantity == "rain" or unit in ("mm", "in") else None


def _falls(columns: Mapping[str, Series]) -> bool | None:
    """Whether the values of a table fall as the duration grows. None for a single column."""
    filled = [
        columns[duration]
        for duration in sorted(columns, key=hours_of)
        if not np.isnan(columns[duration].values).all()
    ]
    if not filled or filled[0] is filled[-1]:
        return None
    return bool(np.nanmean(filled[-1].values) < np.nanmean(filled[0].values))
