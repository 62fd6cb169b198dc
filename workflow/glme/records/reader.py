"""A file to its annual maxima, step by step."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from glme.errors import InputError
from glme.phrases import listing
from glme.records.annual.covariates import read_covariate
from glme.records.annual.maxima import Maxima, find_maxima
from glme.records.dated import dated_values
from glme.records.document import Document, open_document
from glme.records.formats import FORMATS, Format
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.reading import describe_reading
from glme.records.record import SHORT_RECORD, Log, Record
from glme.records.series import Series
from glme.records.tables.numbers import side_of
from glme.records.wording import LineError, count, spans

if TYPE_CHECKING:
    import pandas as pd

_ATTRIBUTES = ("unit", "title", "quantity", "format", "year_start", "notes", "warnings", "reading")
_NO_OPTIONS = ReadOptions()
_OUTLIER = 10  # times the next largest maximum
_LONE_YEAR = 30  # years from any other


def read_maxima(path: str | os.PathLike[str], options: ReadOptions = _NO_OPTIONS) -> Record:
    """Reads a station file, whose format is recognised by its content.

    Raises an InputError that names the file, the place, the cause and the remedy.
    """
    log = Log()
    with naming(path):
        return read_document(open_document(Path(path), options, log), options, log)


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's name in front of a refusal."""
    try:
        yield
    except InputError as error:
        joint = "," if isinstance(error, LineError) else ":"
        raise InputError(f"{os.fspath(path)}{joint} {error}") from None


def format_of(document: Document) -> Format:
    return next(entry for entry in FORMATS if entry.recognises(document))


@contextmanager
def _placing(document: Document) -> Iterator[None]:
    """Says which sheet a refusal's line is in."""
    try:
        yield
    except LineError as error:
        cause = f"{error.cause} {document.place_of(error.line)}"
        raise LineError(error.line, cause.strip()) from None


def read_document(
    document: Document, options: ReadOptions, log: Log, known: Format | None = None
) -> Record:
    with _placing(document):
        return _read(document, known or format_of(document), options, log)


def read(path: str | os.PathLike[str], **reading_options: Any) -> "pd.Series":
    """The annual maxima of a station file, whose format is recognised by its content.

    Args:
        path: A file as its agency published it, or any table as text or in a workbook.
        **reading_options: What the file leaves open, as for `glme maxima`. A refusal names the one
            that is needed.
            - `column`, `time_column`: the values and their times, by name or by number from 1.
            - `station`, `sheet`: which one, where the file holds several.
            - `year_start`: the first month of the year, which is named by the year it ends in.
            - `completeness`: the share of a year that must have values; 0.9 by default.
            - `step`: "annual", "monthly" or "daily", for what a row holds.
            - `header_line`, `data_lines`: where the table is, as 11 and "12-46".
            - `factor`: multiplies the file's numbers, in place of any conversion.
            - `missing`: further codes for a missing value.
            - `duplicates`: "max", "first" or "last", where rows for one time disagree.
            - `date_order`, `first_year`, `decimal`, `encoding`: how the file is written.
            - `covariates`: further columns to read, with one value a year.

    Returns:
        The maxima, indexed by `year`, or by `row` from 0 if the file gives no years. Its `attrs`
        hold `unit`, `title`, `quantity`, `format`, `year_start`, `notes`, `warnings`, `left_out`,
        `reading` (the lines used, the first and the largest values) and `covariates`; and by year,
        the `historic` peaks that are left out, and the `bounds`, "<" or ">", of inexact values.
        Each of the `warnings` is also issued as a `UserWarning`.

    Raises:
        InputError: If the file cannot be read with certainty, or an option is wrong.
    """
    import pandas as pd

    record = read_maxima(path, _options(reading_options))
    _issue(path, record.warnings)
    rows = pd.RangeIndex(len(record.values), name="row")
    index = rows if record.years is None else pd.Index(record.years, name="year")
    series = pd.Series(record.values, index, name=record.column)
    # Plain values only: pandas compares attrs when it joins series, and saves them as JSON.
    series.attrs = {name: getattr(record, name) for name in _ATTRIBUTES} | {
        "left_out": tuple(map(str, record.left_out)),
        "covariates": {name: values.tolist() for name, values in record.covariates.items()},
        "historic": {
            year: None if np.isnan(value) else value for year, (value, _) in record.historic.items()
        },
        "bounds": {
            int(label): "<" if side < 0 else ">"
            for label, side in zip(index, record.sides, strict=True)
            if side
        },
    }
    return series


def read_series(path: str | os.PathLike[str], **reading_options: Any) -> "pd.Series":
    """The daily or finer values of a station file, by date, for `fit_peaks`.

    It takes the arguments of `read`. Missing values are left out, and no year is. The `attrs` hold
    `unit`, `title`, `quantity`, `notes`, `warnings` and `left_out`.
    """
    options, log = _options(reading_options), Log()
    with naming(path), _placing(document := open_document(Path(path), options, log)):
        series = _series_of(document, format_of(document), options, log)[0]
        dated = dated_values(series, options, log)
    _issue(path, log.warnings)
    dated.attrs = {name: getattr(series, name) for name in ("unit", "title", "quantity")} | {
        "notes": tuple(log.notes),
        "warnings": tuple(log.warnings),
        "left_out": tuple(map(str, log.left_out)),
    }
    return dated


def _options(given: dict[str, Any]) -> ReadOptions:
    try:
        return ReadOptions(**given)
    except ValidationError as error:
        problem = error.errors()[0]
        is_unknown = problem["type"] == "extra_forbidden"
        cause = (
            f"use one of {', '.join(ReadOptions.model_fields)}" if is_unknown else problem["msg"]
        )
        raise InputError(f"the reading option `{problem['loc'][0]}` is wrong: {cause}.") from None


def _issue(path: str | os.PathLike[str], texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(f"{os.fspath(path)}: {text}", stacklevel=3)


def _series_of(
    document: Document, file_format: Format, options: ReadOptions, log: Log
) -> tuple[Series, str | None]:
    """In its final unit; and the unit of the file's own numbers."""
    series = file_format.read(document, options, log)
    series.quantity = series.quantity or quantity_of(series.column.name, series.unit)
    file_unit = series.unit and series.unit + f" / {series.divisor:g}" * (series.divisor != 1)
    series.rescale(options.factor, log)
    _report_other_lines(document, series, log)
    return series, file_unit


def _read(document: Document, file_format: Format, options: ReadOptions, log: Log) -> Record:
    series, file_unit = _series_of(document, file_format, options, log)
    # The maxima report the same duplicates.
    dated = dated_values(series, options, Log()) if options.keeps_series else None
    with_historic = series.values.copy()
    maxima = find_maxima(series, options, log)
    covariates = {
        covariate: read_covariate(covariate, series, maxima, options, log)
        for covariate in options.covariates
    }
    _warn(series, maxima, log)
    return Record(
        years=None if maxima.row_years is None else maxima.row_years[maxima.rows],
        values=series.values[maxima.rows],
        covariates=covariates,
        unit=series.unit,
        title=series.title,
        format=file_format.name,
        column=series.column.name,
        year_start=maxima.year_start,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        left_out=tuple(log.left_out),
        sides=_sides(series, maxima.rows),
        historic=_historic(series, with_historic, maxima),
        incomplete=maxima.incomplete,
        dated=dated,
        quantity=series.quantity,
        reading=describe_reading(series, maxima),
        file_unit=file_unit,
    )


def _sides(series: Series, rows: np.ndarray) -> np.ndarray:
    column = series.column
    written = np.array([side_of(cell) for cell in column.texts[column.codes[rows]]], int)
    return written if series.sides is None else np.sign(written + series.sides[rows])


def _historic(series: Series, values: np.ndarray, maxima: Maxima) -> dict[int, tuple[float, int]]:
    """The largest historic peak of each year that has no gauged one."""
    if series.is_historic is None or (years := maxima.row_years) is None:
        return {}
    rows = np.flatnonzero(series.is_historic & ~np.isin(years, years[maxima.rows]))
    rows = rows[np.lexsort([np.nan_to_num(values[rows], nan=-np.inf), years[rows]])]
    peaks = zip(values[rows].tolist(), _sides(series, rows).tolist(), strict=True)
    return dict(zip(years[rows].tolist(), peaks, strict=True))


def _report_other_lines(document: Document, series: Series, log: Log) -> None:
    """Every line is either used or reported, whatever the format did with it."""
    lines = document.filled_lines()
    is_known = np.zeros(lines[-1] + 1, bool)
    for known in (series.table.lines, np.array(series.table.header_lines, int), *log.lines):
        is_known[known] = True
    log.leave_out_lines(lines[~is_known[lines]], "not part of this series")


def _warn(series: Series, maxima: Maxima, log: Log) -> None:
    """Says what in the maxima themselves should make a user wary of the fit."""
    values = series.values[maxima.rows]
    cautions = {text: rows[maxima.rows] for text, rows in series.cautions.items()}
    cautions["The maximum is zero, which may stand for a dry year or a missing value"] = values == 0
    if len(values) > 5 and (next_largest := np.sort(values)[-2]) > 0:
        text = f"The maximum is over {_OUTLIER} times any other, so check its unit and digits"
        cautions[text] = values > _OUTLIER * next_largest
    if len(values) > 5 and maxima.row_years is not None:
        gaps = np.diff(maxima.row_years[maxima.rows], prepend=-np.inf, append=np.inf)
        text = (
            f"The year is over {_LONE_YEAR} years from any other, so it may be mistyped or historic"
        )
        cautions[text] = np.minimum(gaps[:-1], gaps[1:]) > _LONE_YEAR
    for text, marked in cautions.items():
        rows = maxima.rows[marked]
        if len(rows) and maxima.row_years is not None:
            log.warn(f"{text}: {listing(spans(maxima.row_years[rows]))}.")
        elif len(rows):
            log.warn(f"{text}: line {listing(spans(series.table.lines[rows]))}.")
    if len(values) < SHORT_RECORD:
        log.warn(
            f"The record is short: {count(len(values), 'year')}. With fewer than {SHORT_RECORD}, "
            "levels for long return periods are very uncertain."
        )
