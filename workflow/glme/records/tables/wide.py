"""Unfolds tables that give each month, or each day of the month, a column of its own."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.cells import has_digit, is_time, share
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.table import Column, Table, stacked, text_column
from glme.records.tables.day_labels import with_years
from glme.records.timing.time_columns import find_clocks
from glme.records.wording import choices, option

_LABELS = vocabulary.YEAR | vocabulary.MONTH | vocabulary.DAY | vocabulary.STATION


def unfold(table: Table, options: ReadOptions, log: Log) -> Table:
    """A row for each value, in columns "month" or "day" and "value". Other tables stay."""
    table = with_years(table, log)
    if options.column and table.matches(options.column):
        return table
    named = [column for column in table.columns if column.key in vocabulary.MONTH]
    has_month = any(share(is_time, column.sample) < 0.5 for column in named)  # and no dates
    days = _families(table, 31)
    spread, part, name = next(iter(days.values()), []), "day", "value"
    if days and (
        kept := _labels(table, spread) if has_month else _by_month(table, spread, options, log)
    ):
        name = _family_name(days, options.column)
        spread = days.get(vocabulary.fold(name), spread)
    elif not has_month and (spread := _month_columns(table)):
        part, kept = "month", _labels(table, spread)
    else:
        return table
    log.note(f"The table has a column for each {part}.")
    rows = np.repeat(np.arange(len(table)), len(spread))
    long = replace(table, columns=kept).take(rows)
    parts = text_column(part, list(range(1, len(spread) + 1)) * len(table))
    values = replace(stacked(spread), name=name).take(
        np.arange(len(rows)).reshape(len(spread), -1).T.ravel()
    )
    added = [
        replace(c, number=table.columns[-1].number + i) for i, c in enumerate((parts, values), 1)
    ]
    return replace(long, columns=long.columns + added)


def _labels(table: Table, spread: list[Column]) -> list[Column]:
    """Totals and flags describe a whole row; only what tells its time or station is kept."""
    before = [column for column in table.columns if column.number < min(c.number for c in spread)]
    is_few = sum(column.number > 0 for column in before) <= 2
    return [column for column in before if column.key in _LABELS or is_few]


def _by_month(table: Table, days: list[Column], options: ReadOptions, log: Log) -> list[Column]:
    """The station, year and month, if each row is dated to a month and February has no 30th."""
    before = [column for column in table.columns if column.number < days[0].number]
    clocks = find_clocks(replace(table, columns=[*before, days[0]]), ReadOptions())
    if not clocks:
        return []
    for order in [options.date_order] if options.date_order else ["dmy", "mdy"]:
        ordered = options.model_copy(update={"date_order": order})
        times = clocks[0].read(table.lines, ordered, remarks := Log())
        year, month = np.divmod(months := times.stamps.astype("datetime64[M]").astype(int), 12)
        thirtieth = days[29].take(month == 1).distinct
        is_padded = not any(has_digit(c) and not c.startswith("-9") for c in thirtieth)
        if thirtieth and is_padded and len(times.distinct) < 2 * len(np.unique(months)):
            log.extend(remarks)
            years = np.where(np.isnat(times.stamps), clocks[0].main.cells, year + 1970)
            made = [text_column("year", years), text_column("month", month + 1)]
            stations = [column for column in before if column.key in vocabulary.STATION]
            return [*(replace(c, number=at) for at, c in enumerate(made, -2)), *stations]
    return []


def _family_name(families: dict[str, list[Column]], wanted: str | None) -> str:
    if wanted and vocabulary.fold(wanted) in families:
        return wanted
    if len(families) > 1:
        raise InputError(
            f"each day has several columns: {choices(families)}. "
            f"Choose one of these with {option('column', 'NAME')}."
        )
    return "value"


def _month_columns(table: Table) -> list[Column]:
    named = [column for column in table.columns if column.key in vocabulary.MONTHS]
    months = [vocabulary.MONTHS[column.key] for column in named]
    if months == list(range(1, 13)):
        return named
    # In another order the row is a water year, whose months are of two calendar years.
    numbered = {} if _families(table, 13) else _families(table, 12)
    found = [numbered[name] for name in ("", "m", "month") if name in numbered]
    return found[0] if len(found) == 1 and found[0][0].key[-1].isdigit() else []


def _families(table: Table, last: int) -> dict[str, list[Column]]:
    """The columns 1 to `last`, or FLOW1 to FLOW31, by what their names share. Flags are left."""
    families: dict[str, dict[int, Column]] = defaultdict(dict)
    for column in table.columns:
        if match := re.fullmatch(r"(\D*)(\d\d?)(\D*)", column.key):
            families[match[1] + match[3]][int(match[2])] = column
    return {
        name: [family[number] for number in range(1, last + 1)]
        for name, family in families.items()
        if family.keys() >= set(range(1, last + 1))
        and not re.search("symbol|flag|status|column|qual|qc", name)
        and any(column.sample for column in family.values())
    }
