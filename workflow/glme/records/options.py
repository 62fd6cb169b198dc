"""The reading options. Each is a command-line flag and a key in a station's settings."""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from glme.records.limits import MAX_ROWS
from glme.records.vocabulary import MONTHS, fold
from glme.time_spans import hours_of, span_in

# Each takes one value or several, so its name may be written either way.
ALIASES = {"duration": "durations", "correction": "corrections"}
_LONGEST_DURATION = 183 * 24  # hours


def _line_range(given: Any) -> tuple[int, int]:
    text = "-".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    match = re.fullmatch(r"(\d{1,9})\s*-\s*(\d{1,9})?", text.strip())
    first, last = (int(match[1]), int(match[2] or MAX_ROWS)) if match else (0, 0)
    if not 1 <= first <= last:
        raise ValueError("write the first and the last line, as 12-46, or 12- for all from 12")
    return first, last


def _duration(given: Any) -> str:
    if not 0 < (hours := hours_of(given)) <= _LONGEST_DURATION:
        raise ValueError(
            f"write a duration with its unit, as 10min, 6h or 3D, of up to 183 days; not {given!r}"
        )
    return str(span_in(given if isinstance(given, str) else f"{60 * hours:g}min"))


def _months(given: Any) -> tuple[int, ...]:
    """
    >>> _months("Nov-2"), _months([6, 8])
    ((11, 12, 1, 2), (6, 8))
    """
    text = ",".join(map(str, given)) if isinstance(given, list | tuple | range) else str(given)
    known, months = MONTHS | {f"{m:0{width}}": m for m in range(1, 13) for width in (1, 2)}, []
    for part in filter(None, text.split(",")):
        ends = [known.get(fold(end), 0) for end in re.split("[-\N{EN DASH}]", part)]
        if len(ends) > 2 or not all(ends):
            raise ValueError(f"write months as 6-8, Nov-Mar or 1,2,12; not {text!r}")
        months += [(ends[0] + k - 1) % 12 + 1 for k in range((ends[-1] - ends[0]) % 12 + 1)]
    return tuple(dict.fromkeys(months))


Lines = Annotated[tuple[int, int], BeforeValidator(_line_range)]
Duration = Annotated[str, BeforeValidator(_duration)]
Months = Annotated[tuple[int, ...], BeforeValidator(_months)]
Measure = Literal["depth", "intensity", "flow"]


class ReadOptions(BaseModel):
    """What a file leaves open. An unambiguous file needs none of it."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)
    # A station's settings add these: whether its peaks are wanted, whether a value such as <5 is
    # fitted as a limit, and its own label for the unit.
    _keeps_series: bool = False
    _fits_limits: bool = False
    _unit: str | None = None

    column: str | None = Field(default=None, description="The column of values, by name or number.")
    station: str | None = Field(
        default=None, description="The station, in a file that holds several."
    )
    year_start: int | None = Field(
        default=None,
        ge=1,
        le=12,
        description="First month of the year: by default January, and October for USGS peaks.",
    )
    completeness: float = Field(
        default=0.9,
        ge=0,
        le=1,
        description="The share of a year that must have values, from 0 to 1.",
    )
    durations: tuple[Duration, ...] = Field(
        default=(), description="Take the maxima over this time, such as 1h or 3D."
    )
    months: Months = Field(default=(), description="Take the maxima of these months, such as 6-8.")
    measure: Measure | None = Field(
        default=None,
        description="For durations: depths are summed, intensities are per hour, flows averaged.",
    )
    corrections: dict[Duration, Annotated[float, Field(ge=1, le=2)]] = Field(
        default={}, description="Multiplies one duration's maxima, for readings at fixed times."
    )
    covariates: tuple[str, ...] = Field(
        default=(), description="Columns to keep, with one value a year."
    )
    time_column: str | None = Field(
        default=None, description="The column of years or dates, by name or number."
    )
    step: Literal["annual", "monthly", "daily"] | None = Field(
        default=None,
        description="What a row holds: a year's peak, a month's maximum or a day's value.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="The order of day, month and year in dates such as 01/02/03."
    )
    first_year: int | None = Field(
        default=None,
        ge=100,
        le=9999,
        description="The earliest year, where years have two digits or are not given.",
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None, description="The decimal mark, in numbers such as 1,234."
    )
    missing: tuple[str, ...] = Field(
        default=(), description="Further codes that mean a missing value."
    )
    duplicates: Literal["max", "first", "last"] | None = Field(
        default=None, description="The value to keep where rows for the same time disagree."
    )
    encoding: str | None = Field(default=None, description="The text encoding, such as cp874.")
    sheet: str | None = Field(
        default=None, description="The sheet of a workbook, or file of an archive."
    )

    header_line: int | None = Field(
        default=None, ge=0, description="The line with the names of the columns; 0 if none has."
    )
    data_lines: Lines | None = Field(
        default=None, description="The first and the last line of data, such as 12-46."
    )

    factor: float | None = Field(
        default=None,
        gt=0,
        allow_inf_nan=False,
        description="Multiplies the file's numbers, in place of any conversion: 0.1 for tenths.",
    )

    @field_validator("year_start", mode="before")
    @classmethod
    def _month_by_name(cls, month: Any) -> Any:
        return MONTHS.get(fold(month), month) if isinstance(month, str) else month

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_sign(cls, mark: Any) -> Any:
        return {".": "point", ",": "comma"}.get(str(mark), mark)

    @field_validator("covariates", "missing", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return (given,) if isinstance(given, str | int | float) else given

    @field_validator("durations", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        if isinstance(given, str):
            return re.split(r"(?<=[a-zA-Z]),", given)
        return given if isinstance(given, list | tuple) else (given,)

    @field_validator("durations")
    @classmethod
    def _in_order(cls, durations: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted({hours_of(each): each for each in durations}.values(), key=hours_of))
