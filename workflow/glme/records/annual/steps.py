"""How often a series has a value, and how much of each year its values cover."""

import calendar

import numpy as np

from glme.common.errors import InputError
from glme.records.annual.year_rule import YearRule
from glme.records.record import Log
from glme.records.series import Series
from glme.records.timing.times import DAY, Times
from glme.records.wording import option


def observed(times: Times, present: np.ndarray) -> Times:
    """Without the times of day at which this column is never read, though others are."""
    valued = times.take(present)
    if valued is times or 0.8 < usual_gap(valued) <= 1.1:
        return valued
    minutes = times.stamps.view(np.int64) % DAY // 60
    readings = np.bincount(minutes, present)
    is_read = (readings > 0.01 * readings.max())[minutes] | present
    return times if is_read.all() else times.take(is_read)


def find_step(times: Times) -> str:
    """One of "annual", "daily" and "finer". Anything between is the user's to say."""
    stamps = times.distinct
    years = times.years()
    per_year = len(stamps) / np.count_nonzero(np.bincount(years - years.min()))
    gap = usual_gap(times)
    if gap <= 1.1:
        return "daily" if gap > 0.8 else "finer"
    if per_year <= 1.6:
        return "annual"
    if len(np.unique(stamps.astype("datetime64[M]"))) == len(stamps) and gap < 32:
        raise InputError(
            "the values are monthly, not annual. If each is its month's maximum, give "
            f"{option('step', 'monthly')}. Monthly totals or means do not give annual maxima "
            "of daily values."
        )
    raise InputError(
        f"there are about {per_year:.0f} rows a year, so the series is neither annual nor daily. "
        f"If the rows are peaks that include each year's largest, give {option('step', 'annual')}. "
        "If they are days with gaps between, give --step daily and a lower --completeness."
    )


def usual_gap(times: Times) -> float:
    """In days."""
    gaps: np.ndarray = np.diff(times.distinct.view(np.int64))
    return float(np.median(gaps)) / DAY if len(gaps) else np.inf


def check_year_start(times: Times) -> None:
    """Refuses dated peaks that are one to a water year, and so not one to a calendar year."""

    def shared_years(month: int) -> int:
        return len(times.distinct) - len(np.unique(times.years(month)))

    if shared_years(1) < 2:
        return
    if months := [month for month in (10, *range(2, 10), 11, 12) if shared_years(month) == 0]:
        raise InputError(
            "some calendar years have two peaks, but years that start in "
            f"{calendar.month_name[months[0]]} have one each. For those water years give "
            f"{option('year_start', months[0])}; for calendar years give --year-start 1."
        )


def coverage(series: Series, times: Times, step: str, rule: YearRule, log: Log) -> dict[int, float]:
    """The share of each year, or of its months, that has values."""
    present = ~np.isnan(series.values)
    if series.ends is None:
        stamps, seconds = spans_of(times, series.seconds, present, step, log)
    else:
        stamps, seconds = _stated_spans(times.stamps[present], series.ends[present])
    years = rule.years(stamps)
    shares = np.minimum(np.bincount(years - years.min(), rule.shares(stamps, seconds)), 1)
    return dict(enumerate(shares.tolist(), int(years.min())))


def spans_of(
    times: Times, own: np.ndarray | None, present: np.ndarray, step: str, log: Log
) -> tuple[np.ndarray, np.ndarray | None]:
    """The times that count towards a year, and the seconds of each; None if each is a month.

    `own` gives the rows' seconds in a calendar of their own, and `present` those with a value.
    """
    if step == "finer":
        return _finer_spans(times, own, present, log)
    stamps = times.stamps[present]
    if step == "monthly":
        return stamps[np.unique(stamps.astype("datetime64[M]"), return_index=True)[1]], None
    days = (stamps.view(np.int64) if own is None else own[present]) // DAY
    stamps = stamps[np.unique(days, return_index=True)[1]]
    return stamps, np.full(len(stamps), DAY)


def _finer_spans(
    times: Times, own: np.ndarray | None, present: np.ndarray, log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """Each value's time and the seconds it stands for: up to its month's usual step."""
    distinct = observed(times, present).distinct
    if own is None:
        gaps = np.diff(distinct.view(np.int64))
    else:
        gaps = np.diff(np.unique(own)[np.searchsorted(times.distinct, distinct)])
    gaps = np.append(gaps, gaps[-1])
    months = np.arange(*distinct[[0, -1]].astype("datetime64[M]")) + np.timedelta64(1, "M")
    starts = np.unique(np.append(0, np.searchsorted(distinct, months.astype(distinct.dtype))))
    usual = np.concatenate(
        [np.full(len(month), min(np.median(month), DAY)) for month in np.split(gaps, starts[1:])]
    )
    steps = np.flatnonzero(np.bincount(np.round(usual / 60).astype(int)) > 0.01 * len(usual))
    if len(steps) > 1:
        log.warn(
            f"The time step varies from {steps[0]:g} to {steps[-1]:g} minutes, so the maxima "
            "may not all be of one duration."
        )
    else:
        log.note(f"The maxima are of values {np.median(usual) / 60:g} minutes apart, not summed.")
    valued = times.take(present).distinct
    has_value = slice(None) if len(valued) == len(distinct) else np.searchsorted(distinct, valued)
    return distinct[has_value], np.where(gaps <= 1.5 * usual, gaps, usual)[has_value]


def _stated_spans(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first of each month, and the seconds of it that the rows span."""
    order = np.argsort(starts, kind="stable")
    starts, ends = starts[order], np.fmax(starts, ends)[order]
    ends[:-1] = np.minimum(ends[:-1], starts[1:])
    first, last = (time.astype("datetime64[M]") for time in (starts[0], ends[-1]))
    months = np.arange(first, last + np.timedelta64(2, "M")).astype("datetime64[s]")
    lengths = (ends - starts).astype(int)
    elapsed = np.column_stack([np.cumsum(lengths) - lengths, np.cumsum(lengths)]).ravel()
    edges = np.column_stack([starts, ends]).ravel().astype(int)
    return months[:-1], np.diff(np.interp(months.astype(int), edges, elapsed))
