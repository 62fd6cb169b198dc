"""A station's settings: from the YAML file beside its data, and from the command line's flags."""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    Field,
    FiniteFloat,
    PlainValidator,
    ValidationError,
    field_validator,
)

from glme.errors import InputError
from glme.numerics.censoring import Range
from glme.numerics.checks import run_in_days
from glme.numerics.estimators import CROSS_VALIDATED, estimator_named
from glme.numerics.moments import HIGHEST_ETA
from glme.numerics.posterior.priors import as_prior
from glme.numerics.result import DESIGN_PERIOD
from glme.records.options import ALIASES, ReadOptions
from glme.stations.historic import Period as HistoricYears
from glme.stations.historic import flood_of, period_of
from glme.yaml_file import explain, read_yaml

SUFFIXES = (".yaml", ".yml")
# The covariate that every record with years has.
YEAR = "year"

# These describe a region, and mean nothing for one station.
REGION_KEYS = ("side_by_side", "growth_curve")

# Of the settings that give names and values.
EXAMPLES = {"at": "year=2050", "floods": "1876=30000", "corrections": "1D=1.13"}

_SHORT_FLAGS = {"methods": "method", "periods": "period", "floods": "flood"}
_SHORT_FLAGS |= {key: alias for alias, key in ALIASES.items()}


def _one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _covariate(name: str) -> str:
    return YEAR if name.strip().lower() == YEAR else name.strip()


def _weight(given: Any) -> float | str:
    with suppress(TypeError, ValueError):
        if 0 <= float(given) < math.inf:
            return float(given)
    if str(given).lower() == CROSS_VALIDATED:
        return CROSS_VALIDATED
    raise ValueError(f"should be a number of at least 0, or cv; it is {given!r}.")


Label = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Method = Annotated[str, AfterValidator(lambda name: estimator_named(name.lower()).name)]
Prior = Annotated[str, AfterValidator(lambda text: as_prior(text).name)]
Period = Annotated[FiniteFloat, Field(gt=1, le=1_000_000)]
Covariate = Annotated[str, Field(min_length=1), AfterValidator(_covariate)]
HistoricPeriod = Annotated[HistoricYears, PlainValidator(period_of)]
Flood = Annotated[Range, PlainValidator(flood_of)]
Weight = Annotated[float | str, PlainValidator(_weight)]
Run = Annotated[float, PlainValidator(run_in_days)]


class StationSettings(ReadOptions):
    """How a station is read and analysed. Each field is a key of the YAML file and a flag."""

    model: Literal["auto", "stationary", "trend"] = Field(
        default="auto", description="With auto, the default, a trend test at 5% decides."
    )
    methods: tuple[Method, ...] = Field(
        default=(),
        description="An estimator; by default the paper's twelve, and the recommended ones.",
    )
    periods: tuple[Period, ...] = Field(
        default=(2, 5, 10, 20, 50, 100, 200, 500),
        min_length=1,
        max_length=20,
        description="A return period in years; by default eight, from 2 to 500.",
    )
    location: tuple[Covariate, ...] = Field(
        default=(), description="A column, or `year`, that the location follows."
    )
    scale: tuple[Covariate, ...] = Field(
        default=(), description="A column, or `year`, that the log of the scale follows."
    )
    at: dict[Covariate, FiniteFloat] = Field(
        default={},
        description="A year or covariate value for the levels; by default the last year's.",
    )
    prior: Prior | None = Field(
        default=None,
        description="For the shape, in glme.bayes: default, none or normal(MEAN, SD). Values that "
        "are known to be neither flow nor rain get none.",
    )
    slopes: Literal["published", "text", "likelihood"] = Field(
        default="published", description="How the LME and the GLME estimate the slopes of a change."
    )
    distribution: Literal["gev", "gumbel", "glo", "gpa", "gno", "pe3", "lp3", "kappa"] = Field(
        default="gev", description="The distribution of the annual maxima."
    )
    threshold: FiniteFloat | None = Field(
        default=None, description="Fit the peaks over this value, from a daily or finer series."
    )
    events_per_year: FiniteFloat | None = Field(
        default=None, gt=0, description="Fit the peaks over the threshold that gives so many."
    )
    run: Run = Field(
        default=1.0, description="The days, or a time such as 6h, that end a cluster; by default 1."
    )
    historic: tuple[HistoricPeriod, ...] = Field(
        default=(),
        description="Years in which every flood above a threshold is known: 1876-1909 above 25000.",
    )
    floods: dict[int, Flood] = Field(
        default={},
        description="A historic flood that the file lacks: a value, LOW to HIGH, or above.",
    )
    censored: bool = Field(
        default=False, description="Fit values that are marked as less or greater than as limits."
    )
    low_threshold: FiniteFloat | None = Field(
        default=None, description="Maxima under this count only as being under it."
    )
    eta: int = Field(
        default=0,
        ge=0,
        le=HIGHEST_ETA,
        description="The order, 1 to 4, of LH-moments for the LME and the GLMEs.",
    )
    weight: Weight = Field(
        default=1.0, description="The weight of each penalty: a number, or cv to cross-validate."
    )
    title: Label | None = Field(default=None, description="The station's name, for headings.")
    unit: Label | None = Field(
        default=None, description="The unit of the values. It is a label, and converts nothing."
    )
    side_by_side: bool = Field(
        default=False, description="Each column of values is a station, and they are one region."
    )
    growth_curve: Literal["gev", "glo", "gno", "pe3", "gpa", "gumbel", "kappa", "wakeby"] = Field(
        default="gev", description="The distribution of a region's index-flood growth curve."
    )

    @field_validator("methods", "periods", "location", "scale", "historic", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | dict) else given

    @field_validator("methods", "periods", "location", "scale")
    @classmethod
    def _once_each(cls, items: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(items))

    @field_validator(
        "model",
        "slopes",
        "growth_curve",
        "distribution",
        "step",
        "date_order",
        "decimal",
        "duplicates",
        "measure",
        mode="before",
    )
    @classmethod
    def _in_any_case(cls, choice: Any) -> Any:
        return choice.lower() if isinstance(choice, str) else choice

    @field_validator("at", mode="before")
    @classmethod
    def _one_year(cls, given: Any) -> Any:
        if isinstance(given, dict) and list(map(_covariate, given)).count(YEAR) > 1:
            raise ValueError(f"{YEAR} is given twice. Keep one.")
        return given

    @property
    def predictors(self) -> tuple[str, ...]:
        """What the location or the scale follows."""
        return tuple(dict.fromkeys(self.location + self.scale))

    @property
    def reported_periods(self) -> list[float]:
        return sorted({DESIGN_PERIOD, *self.periods})

    @property
    def may_be_stationary(self) -> bool:
        return self.model != "trend" and not self.predictors

    @property
    def takes_peaks(self) -> bool:
        return self.threshold is not None or self.events_per_year is not None

    @property
    def has_own_model(self) -> bool:
        """Whether its levels are to rest on anything but a GEV of the maxima alone."""
        has_limits = self.historic or self.censored or self.low_threshold is not None
        return bool(has_limits or self.takes_peaks or self.distribution != "gev")

    @property
    def read_options(self) -> ReadOptions:
        columns = [name for name in self.covariates + self.predictors if name != YEAR]
        given = self.model_dump(include=self.model_fields_set & set(ReadOptions.model_fields))
        options = ReadOptions.model_validate(given | {"covariates": tuple(dict.fromkeys(columns))})
        options._keeps_series, options._unit = self.takes_peaks, self.unit
        options._fits_limits = self.censored and not self.takes_peaks
        return options


def flag(key: str) -> str:
    """
    >>> flag("year_start"), flag("methods")
    ('--year-start', '--method')
    """
    return "--" + _SHORT_FLAGS.get(key, key).replace("_", "-")


def settings_files(data: Path) -> list[Path]:
    """Those beside `data` that apply to it: `a.csv.yaml` if it exists, or else `a.yaml`."""
    for stem in (data.name,) if data.is_dir() else (data.name, data.stem):
        candidates = [data.parent / (stem + suffix) for suffix in SUFFIXES]
        if found := [file for file in candidates if file != data and _exists(file)]:
            return found
    return []


class Layer(NamedTuple):
    """Settings as they were given, and by key the place where each was."""

    values: dict[str, Any]
    places: dict[str, str]

    @classmethod
    def of_flags(cls, flags: Mapping[str, Any]) -> "Layer":
        return cls(dict(flags), {key: flag(key) for key in flags})

    @classmethod
    def of_files(cls, files: Sequence[Path], owner: object) -> "Layer":
        if len(files) > 1:
            raise InputError(
                f"{owner} has two settings files, {files[0]} and {files[1]}. Remove one."
            )
        given, lines = read_yaml(files[0], as_text=True) if files else ({}, {})
        for alias in given.keys() & ALIASES.keys():
            if ALIASES[alias] not in given:
                given[ALIASES[alias]], lines[ALIASES[alias]] = given.pop(alias), lines.pop(alias)
        blank = {key for key in StationSettings.model_fields if given.get(key) is None}
        return cls(
            {key: value for key, value in given.items() if key not in blank},
            {key: f"{files[0]}, line {line}, {key}" for key, line in lines.items()},
        )


def load_settings(data: Path, flags: Mapping[str, Any] | None = None) -> StationSettings:
    """The settings of the station in the file `data`, under any flags."""
    return combine(Layer.of_files(settings_files(data), data), Layer.of_flags(flags or {}))


def combine(*layers: Layer) -> StationSettings:
    """Each layer overrides those before it."""
    values: dict[str, Any] = {}
    places: dict[str, str] = {}
    for layer in layers:
        for key in _displaced(values, layer.values):
            values.pop(key, None)
        values |= layer.values
        places |= {key: layer.places[key] for key in layer.values}
    try:
        return StationSettings.model_validate(values)
    except ValidationError as refusal:
        # The first fault of a key is its cause; the rest follow from it.
        faults = {fault["loc"][0]: fault for fault in reversed(refusal.errors())}
        causes = [
            f"{place}: {_explain(faults[key])}" for key, place in places.items() if key in faults
        ]
        raise InputError("\n".join(causes)) from None


def _displaced(values: Mapping[str, Any], flags: Mapping[str, Any]) -> Iterator[str]:
    """A later choice of the model or the threshold overrides an earlier one, however made."""
    if "threshold" in flags or "events_per_year" in flags:
        yield from ("threshold", "events_per_year")
    if "location" in flags or "scale" in flags:
        yield "model"
    elif "model" in flags and ("location" in values or "scale" in values):
        yield from ("location", "scale", "covariates", "at")
    elif flags.get("model") == "stationary":
        yield "at"


def _exists(file: Path) -> bool:
    try:
        file.lstat()  # A broken link counts, so that it is refused and not ignored.
    except OSError:
        return False
    return True


def _explain(fault: Mapping[str, Any]) -> str:
    cause = explain(fault, StationSettings)
    if example := EXAMPLES.get(fault["loc"][0]):
        cause = cause.replace("year: 2050", example.replace("=", ": "))
    if len(fault["loc"]) > 1 and fault["loc"][0] != "floods" and "," in str(fault["input"]):
        cause += " For several, repeat the flag, or write a list in the settings as [a, b]."
    return cause
