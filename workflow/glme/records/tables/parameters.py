"""Columns that say what each row measures. Two quantities are never one series."""

import re
from collections.abc import Callable
from dataclasses import replace

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.options import ReadOptions
from glme.records.quantity import quantity_of
from glme.records.record import Log
from glme.records.table import Column, Table
from glme.records.tables.stacked import matches_station, select_station
from glme.records.wording import choices, option, quoted

_MOST_LABELS = 30
_ENDS = {"h": "max", "high": "max", "l": "min", "low": "min"}  # elsewhere, grades of quality
_NAMES_OF_ENDS = {"extreme", "peak", "statistic", "type", "kind"}
# Too vague to say what a record measures, but plain enough beside one another.
_SHORT_NAMES = {"q": "flow"} | dict.fromkeys(
    ("h", "w", "level", "height", "pegel", "niveau", "hauteur", "nivel", "cota", "livello"), "other"
)


def names_parameters(column: Column) -> bool:
    """True for a column that holds, say, "flow" on some rows and "level" on the others."""
    labels = column.distinct
    if not 1 < len(labels) <= min(_MOST_LABELS, len(column) / 2) or "" in labels:
        return False
    if re.sub("(code|cd|id|name)$", "", column.key) in vocabulary.PARAMETER:
        return True
    quantities = {quantity_of(label) or _SHORT_NAMES.get(label.casefold()) for label in labels}
    return (len(quantities) > 1 and None not in quantities) or all(map(_statistic, labels))


def without_minima(table: Table, options: ReadOptions, log: Log) -> Table:
    """Where a column marks each row as a maximum, a minimum or a mean, keeps the tail's."""
    unwanted, named = ("max", "maxim") if options.tail == "lower" else ("min", "minim")
    asked = vocabulary.words(options.station or "")
    for column in table.columns:
        if len(column.distinct) > _MOST_LABELS or _statistic(" ".join(asked)):
            continue
        kinds = {label: _statistic(label) for label in column.distinct if label}
        if not _NAMES_OF_ENDS.isdisjoint(vocabulary.words(column.name)):
            kinds = {label: _ENDS.get(label.lower(), kind) for label, kind in kinds.items()}
        lesser = {label for label, kind in kinds.items() if kind in (unwanted, "mean")}
        is_pair = len(kinds) <= 3 and any(label.lower().startswith(named) for label in lesser)
        if not (all(kinds.values()) or is_pair):
            continue
        if lesser and len(lesser) < len(kinds):
            others = column.map(lesser.__contains__, bool)
            log.leave_out_lines(table.lines[others], f"no maxima, as {quoted(column.name)} says")
            table = table.take(~others)
        elif set(kinds.values()) == {unwanted}:
            kind = "highs" if options.tail == "lower" else "minima"
            log.warn(f"The column {quoted(column.name)} says that the values are {kind}.")
    return table


def _statistic(label: str) -> str | None:
    found = {vocabulary.STATISTICS.get(word) for word in vocabulary.words(label)} - {None}
    return found.pop() if len(found) == 1 and not label[:1].isdigit() else None  # 5 min


def select_parameter(
    table: Table,
    labels: Column,
    stations: Column,
    names_of: Callable[[str], set[str]],
    options: ReadOptions,
    log: Log,
) -> tuple[Table, str, ReadOptions]:
    """An agency's rows of one station and one parameter, its label, and the options that are left.

    `names_of` gives the folded names by which `column` may ask for a label.
    """
    names = {name for label in labels.distinct for name in names_of(label)}
    is_column = vocabulary.fold(options.column or "") not in names and table.matches(
        options.column or ""
    )
    station, asked = options.station, None if is_column else options.column
    left = {"station": None, "column": None if asked else options.column}
    if station and len(stations.distinct) == 1 and not matches_station(stations, station):
        if vocabulary.fold(station) in names:
            asked = station  # as in a plain table
        else:
            left["station"] = station
        station = None
    others = [column for column in table.columns if column is not labels]
    table = select_station(replace(table, columns=[labels, *others]), [stations], station, log)
    labels, *others = table.columns

    label = _chosen(labels.distinct, asked, names_of, log)
    table = replace(table, columns=others).take(labels.map(label.__eq__, bool))
    return table, label, options.model_copy(update=left)


def _chosen(
    labels: list[str], asked: str | None, names_of: Callable[[str], set[str]], log: Log
) -> str:
    """The parameter that is asked for; else flow; else the only one."""
    found = [label for label in labels if vocabulary.fold(asked or "flow") in names_of(label)]
    found = found if asked else found or labels
    if len(found) != 1:
        cause = f"{len(found)} series that could be meant" if found else f"no {quoted(str(asked))}"
        raise InputError(
            f"the station has {cause}. "
            f"Choose with {option('column', 'NAME')} from {choices(found or labels)}."
        )
    if len(labels) > 1:
        log.note(
            f"Of the series {choices(labels)}, {quoted(found[0])} was read. "
            f"{option('column', 'NAME')} chooses another."
        )
    return found[0]
