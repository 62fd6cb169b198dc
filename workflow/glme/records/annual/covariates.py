"""Columns that go with the maxima, one value a year."""

import numpy as np

from glme.common.errors import InputError
from glme.records.annual.maxima import Maxima
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.tables.numbers import read_numbers
from glme.records.wording import LineError, choices, quoted


def read_covariate(
    name: str, series: Series, maxima: Maxima, options: ReadOptions, log: Log
) -> dict[int, float]:
    """By year, or else by row. Each year that is kept must have it, in any of its rows."""
    table = series.table
    if not table.matches(name):
        raise InputError(
            f"there is no column {quoted(name)} for a covariate. "
            f"The columns are {choices(column.name for column in table.columns)}."
        )
    column = table.choose(name, "covariates")
    if column is series.column:
        raise LineError(table.lines[0], f"{quoted(name)} cannot be the values and a covariate too.")
    numbers = read_numbers(table, column, options, log)
    years = np.arange(len(table)) if maxima.row_years is None else maxima.row_years
    order = np.flatnonzero(~np.isnan(numbers))
    order = order[np.argsort(years[order], kind="stable")]
    starts = np.searchsorted(years[order], years[maxima.rows], side="left")
    stops = np.searchsorted(years[order], years[maxima.rows], side="right")

    for row, start, stop in zip(maxima.rows, starts, stops, strict=True):
        when = "this row" if maxima.row_years is None else years[row]
        if start == stop:
            raise LineError(
                table.lines[row],
                f"the covariate {quoted(name)} is missing for {when}. "
                "Fill it in, or remove the year.",
            )
        if np.ptp(numbers[order[start:stop]]) > 0:
            raise LineError(
                table.lines[row],
                f"the covariate {quoted(name)} changes within {when}. "
                "Give it one value a year, such as the year's mean.",
            )
    return dict(zip(years[order].tolist(), numbers[order].tolist(), strict=True))
