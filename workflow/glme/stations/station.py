"""One station, from its file to all that its report says."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from glme.analysis.series import Analysis, analyse
from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.numerics.estimators import MOMENTS, PAPER_METHODS
from glme.numerics.intervals.simulated import LONGEST_RECORD
from glme.numerics.regions.ratios import FEWEST_YEARS
from glme.numerics.result import PERIODS, level_column
from glme.numerics.trend_test import sen_slope
from glme.records import Record, read_maxima
from glme.records.quantity import MINIMA, names_minima
from glme.render.wording import plain, printable
from glme.station_names import station_key
from glme.stations.answer import Answer, find_answer, why_no_answer
from glme.stations.approach import Approach
from glme.stations.cautions import beside_plain_fit
from glme.stations.gauge import Gauge
from glme.stations.idf import Curves
from glme.stations.reach import check_reach
from glme.stations.recommendation import (
    LEADER,
    baseline,
    baseline_of,
    candidates,
)
from glme.stations.regions.share import Share
from glme.stations.settings import YEAR, StationSettings, settings_files


@dataclass(frozen=True)
class Station(Gauge):
    """`at` holds the year or covariate values of the levels, and is empty if they never change.

    `answer` is None if no fit may be used, and `cautions` then begins with why. A station of a
    region has its `share` of that, and one with several durations has `curves`.
    """

    approach: Approach
    analysis: Analysis
    at: dict[str, float]
    answer: Answer | None
    cautions: tuple[str, ...]
    share: Share | None
    curves: Curves | None

    @property
    def method(self) -> str:
        """The leading one, or with no answer the first."""
        return self.answer.method if self.answer else next(iter(self.analysis.fits))

    @property
    def unusable(self) -> list[str]:
        return [method for method, fit in self.analysis.fits.items() if not fit.usable]

    @property
    def levels_at(self) -> str:
        """Where the levels hold, such as "in 2023 at SOI = 1.5"; empty if everywhere."""
        year = [f"in {plain(self.at[YEAR])}"] if YEAR in self.at else []
        others = [f"{name} = {plain(value)}" for name, value in self.at.items() if name != YEAR]
        return printable(" ".join(year + ([f"at {', '.join(others)}"] if others else [])))

    @functools.cached_property
    def sen_slope(self) -> tuple[float, float, float] | None:
        """The change a year, with its 95% limits. None with too few years, or too many."""
        years = self.record.years
        if years is None or not FEWEST_YEARS <= len(years) <= LONGEST_RECORD:
            return None
        return sen_slope(self.record.values, years)

    @functools.cached_property
    def fits(self) -> pd.DataFrame:
        """A row a method. The columns that all tables of fits share come first."""
        periods = sorted({*PERIODS, *self.periods})
        table = self.analysis.table(periods, intervals=self.methods_with_interval)
        parameters = list(next(iter(self.analysis.fits.values())).params)
        shared = ["method", *parameters, *map(level_column, PERIODS), "status"]
        return table[shared + [column for column in table if column not in shared]].assign(
            leads=table.method == (self.answer and self.answer.method),
            unit=self.unit or "",
            levels_at=self.levels_at,
            xi_sign="Hosking's: negative is a heavy tail",
            **self._choices,
            **({"maxima_of": self.record.scope} if self.record.scope else {}),
        )

    @property
    def _choices(self) -> dict[str, Any]:
        """Columns for what sets the fits apart from plain ones, if anything does."""
        fits = self.analysis.fits
        if not any(bases := list(map(self.approach.basis, fits))):
            return {}
        return {
            "distribution": [fit.distribution for fit in fits.values()],
            "eta": list(map(self.approach.eta_of, fits)),
            "weight": [fit.weight for fit in fits.values()],
            "basis": bases,
        }

    @property
    def methods_with_interval(self) -> list[str]:
        """The leading estimator, and beside a posterior the baseline, if they have a limit."""
        if self.answer is None:
            return []
        limits = {baseline_of(self.analysis): self.answer.prior_free or (math.nan,)}
        limits[self.answer.method] = self.answer.lower, self.answer.upper
        return [method for method in limits if not np.isnan(limits[method]).all()]


def study_station(file: Path, settings: StationSettings) -> Station:
    """Read a station's file and analyse it. A refusal names the file."""
    record = read_maxima(file, settings.read_options)
    return study_gauge(Gauge(file, tuple(settings_files(file)), settings, record))


def study_gauge(gauge: Gauge, share: Share | None = None) -> Station:
    file, settings, record, quantity = gauge.file, gauge.settings, gauge.record, gauge.quantity
    prior, approach = gauge.prior, Approach(record, settings)
    try:
        _check_model(record, settings)
        at = _point(record, settings)
        is_plain = settings.may_be_stationary and not approach.subject and settings.weight == 1
        if share and share.fit and share.fit.n < MIN_SIZE and is_plain:
            analysis = share.as_analysis(record)
        else:
            analysis = _analyse(approach, at, prior.name)
        of_approach = list(approach.doubts(quantity))
    except InputError as refusal:
        raise InputError(f"{file}: {refusal}{_left_out_hint(record, refusal)}") from None

    if analysis.model == "stationary":
        at = {}
    analysis, of_region = share.join(analysis, gauge) if share else (analysis, [])
    answer = find_answer(analysis, settings.methods, prior.name)
    curves = None if record.by_duration is None else Curves(record, prior.name)
    cautions = [
        *(answer.cautions if answer else why_no_answer(analysis, settings.methods)),
        *(analysis.fits[answer.method]._if_rough(gauge.periods, analysis.at) if answer else []),
        *of_approach,
        *(beside_plain_fit(analysis, answer.method, prior.name) if answer else []),
        *(curves.doubts() if curves else []),
        *of_region,
        *_doubts_about_point(record, settings, at, approach.subject),
        *_doubts_about_unit(record, gauge.unit),
        *record.warnings,
    ]
    if names_minima(settings.title):
        cautions.append(MINIMA)
    if prior.name == "default" and quantity == "other":
        cautions.append(
            "The prior is for floods and rainfall, and these values seem to be neither."
        )
    return Station(
        file,
        gauge.settings_files,
        settings,
        record,
        approach,
        analysis,
        at,
        answer,
        tuple(dict.fromkeys(cautions)),
        share,
        curves,
    )


def _check_model(record: Record, settings: StationSettings) -> None:
    if unused := [name for name in settings.covariates if name not in settings.predictors]:
        raise InputError(
            f"The covariate {unused[0]!r} is read but is in no part of the model. "
            "Name it with --location or --scale (`location:` or `scale:` in the settings)."
        )
    if settings.prior and settings.methods and LEADER not in settings.methods:
        raise InputError(f"A prior is given, but only {LEADER} takes one. Add it to the methods.")
    needs_years = settings.model == "trend" or YEAR in (*settings.predictors, *settings.at)
    if needs_years and record.years is None:
        raise InputError(
            "The model needs the year of each value, and the file has none. Add a column of years, "
            "or give --first-year (`first_year:` in the settings) if no year is skipped."
        )
    known = settings.predictors or (() if settings.model == "stationary" else (YEAR,))
    if unknown := [name for name in settings.at if name not in known]:
        raise InputError(
            f"Levels are asked for at a value of {unknown[0]!r}, but the model follows "
            f"{', '.join(known) or 'nothing'}. Correct --at (`at:` in the settings)."
        )


def _observed(record: Record, name: str) -> Any:
    return record.years if name == YEAR else record.covariates[name]


def _point(record: Record, settings: StationSettings) -> dict[str, float]:
    """The values that were asked for, and for the rest those of the last year."""
    for name, value in settings.at.items():
        check_reach(name, value, _observed(record, name))
    names = settings.predictors or (() if record.years is None else (YEAR,))
    return {name: float(settings.at.get(name, _observed(record, name)[-1])) for name in names}


def _analyse(approach: Approach, at: dict[str, float], prior: str) -> Analysis:
    record, settings = approach.record, approach.settings

    def in_model(name: str, values: Any) -> Any:
        # Time counts from 1 in the first year, as in the trend model.
        return values - _observed(record, YEAR)[0] + 1 if name == YEAR else values

    def covariates(names: tuple[str, ...]) -> dict[str, Any]:
        return {name: in_model(name, _observed(record, name)) for name in names}

    def methods(model: str) -> list[str]:
        usual = [*PAPER_METHODS, *candidates(model, ())[::-1], MOMENTS.name]
        chosen = list(settings.methods or filter(approach.takes, usual))
        # A posterior is always shown beside an interval that takes no prior.
        chosen += [baseline(model, bool(approach.model.censoring))] * (LEADER in chosen)
        approach.check(list(dict.fromkeys(chosen)))
        return chosen

    analysis = analyse(
        record.values,
        record.years,
        methods=methods,
        prior=prior,
        slopes=settings.slopes,
        model=settings.model,
        location=covariates(settings.location),
        scale=covariates(settings.scale),
        at={name: in_model(name, at[name]) for name in at} if settings.predictors else at.get(YEAR),
        fit_with=approach.fit,
        stationary_because=approach.subject,
    )
    return replace(analysis, shared=approach.model, peaks=approach.peaks and approach.peaks.values)


def _left_out_hint(record: Record, refusal: InputError) -> str:
    if not (record.left_out and str(refusal).startswith("Too few")):
        return ""
    # A year says more than the lines of a preamble do.
    what, reason = min(record.left_out, key=lambda entry: entry.what.startswith("line"))
    more = ", and more that `glme maxima` lists" if record.left_out[1:] else ""
    return f" Left out: {what} ({reason}){more}."


def _doubts_about_point(
    record: Record, settings: StationSettings, at: dict[str, float], stationary_because: str
) -> Iterator[str]:
    if settings.at and not at:
        why = (
            f"with {stationary_because} they are the same in every year."
            if stationary_because
            else "with no trend found they are the same in every year. To fit a trend anyway, set "
            "the model to trend."
        )
        yield f"Levels were asked for in {plain(settings.at[YEAR])}, but {why}"
    for name, value in at.items():
        least, most = np.min(_observed(record, name)), np.max(_observed(record, name))
        if not least <= value <= most:
            yield (
                f"{name} = {plain(value)} is outside the record ({plain(least)} to {plain(most)}), "
                "so the levels assume that the fitted change carries on."
            )


def _doubts_about_unit(record: Record, label: str | None) -> Iterator[str]:
    def folded(unit: str) -> str:
        return station_key(printable(unit)).replace("^", "")

    if label and record.unit and folded(label) != folded(record.unit):
        yield (
            f"The file's unit is {record.unit}, but it is labelled {label}, as asked. "
            "No value was converted."
        )
