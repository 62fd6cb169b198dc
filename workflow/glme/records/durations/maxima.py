"""The annual maxima over one duration, as depths or as mean flows."""

from dataclasses import replace

import numpy as np

from glme.common.errors import InputError
from glme.common.time_spans import hours_of, span_in
from glme.records.annual.maxima import Maxima, checked_step
from glme.records.annual.steps import usual_gap
from glme.records.durations.measures import Measured
from glme.records.durations.windows import largest_means
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.wording import option, quoted

FIXED_READINGS = (
    "Readings at a fixed time each day split storms, so they understate the largest depth of any "
    "24 hours. A usual correction for one day is a factor of 1.13, which is yours to choose: "
    "--correction 1D=1.13 (`corrections: {1D: 1.13}` in the settings)."
)


def maxima_over(
    duration: str, series: Series, maxima: Maxima, found: Measured, options: ReadOptions, log: Log
) -> Maxima:
    """`maxima` are those of the single values."""
    step, hours = checked_step(series, options), hours_of(duration)
    headed = duration if found.is_table else span_in(series.column.name)
    corrections = {hours_of(name): factor for name, factor in options.corrections.items()}
    measure, factor = found.conversions[duration]
    is_summed = measure != "flow"
    if _has_single_steps(series, step, headed):
        maxima, steps = largest_means(duration, series, maxima, step, options, log)
        values = maxima.values * (steps if measure == "depth" else 1)
        is_upper = options.tail == "upper"
        year = "belongs to that value's year" if is_upper else "lies within one year"
        log.note(
            f"The maxima are of moving {'sums' if is_summed else 'means'} with no gap. Each is "
            f"dated by its largest value, and {year}."
        )
        if step == "daily" and is_summed and is_upper and not corrections:
            log.note(FIXED_READINGS)
    elif headed and hours_of(headed) == hours:
        values = maxima.values
    else:
        held = f"are already over {headed}" if headed else f"are {step}"
        raise InputError(
            f"the values of {quoted(series.column.name)} {held}, so they cannot give maxima over "
            f"{duration}. Give a daily or finer series, or leave out {option('duration', 'TIME')}."
        )
    if found.doubt:
        log.warn(found.doubt)
    if found.note:
        log.note(found.note)
    values = values * factor
    if measure == "intensity":
        values = values * hours
        log.note(
            "The file's intensities were turned into depths. Values that are quoted from single "
            "rows are still intensities."
        )
    if hours in corrections:
        values = values * corrections[hours]
        log.note(f"The maxima over {duration} were corrected by the factor {corrections[hours]:g}.")
    # Without the last digits, which only the order of a sum sets.
    return replace(maxima, values=np.array([float(f"{v:.12g}") for v in values]), incomplete={})


def _has_single_steps(series: Series, step: str, headed: str | None) -> bool:
    """A daily row may instead hold a running total, or the largest hour of its day."""
    if series.times is None or step not in ("daily", "finer"):
        return False
    return headed is None or abs(hours_of(headed) / 24 / usual_gap(series.times) - 1) < 0.1
