"""One record printed in several blocks across the page: Year, Flow, Year, Flow."""

import re
from dataclasses import replace

import numpy as np

from glme.records.cells import is_compact_date, is_time, share, year_in
from glme.records.record import Log
from glme.records.table import Column, Table, stacked
from glme.records.timing.clock import Clock
from glme.records.timing.years import year_of


def join_blocks(table: Table, log: Log) -> Table:
    """Blocks with the same names are one record if no year is in two, or if their ranks go on."""
    names = [re.sub(r"\.\d$", "", column.name) for column in table.columns]  # pandas's Flow.1
    width = len(set(names))
    blocks = len(names) // max(width, 1)
    if blocks < 2 or width < 2 or names != names[:width] * blocks:
        return table
    alike = [table.columns[place::width] for place in range(width)]
    times = next((parts for parts in alike if share(is_time, parts[0].sample) > 0.6), None)
    if not times or not (_recurring(times) == 0 or any(map(_rank_on, alike))):
        return table
    log.warn(f"The {blocks} blocks of columns go on from each other, and were read as one record.")
    columns = list(map(stacked, alike))
    joined = replace(table, columns=columns, lines=np.tile(table.lines, blocks))
    return joined.take(np.any([column.codes > 0 for column in columns], axis=0))


def warn_of_other_blocks(own: Clock, clocks: list[Clock], others: list[Column], log: Log) -> None:
    """Values with times of their own may be more of the record, if they are of other years."""
    for clock in clocks:
        values = [other for other in others if 0 < other.number - clock.main.number <= 2]
        is_apart = abs(clock.main.number - own.main.number) > 1
        if values and is_apart and _recurring([own.main, clock.main]) < 0.1:
            log.warn(
                f"Column {values[0].number} has values of other years, and was not read. If they "
                "are more of this record, put the blocks of columns under each other."
            )


def _recurring(times: list[Column]) -> float:
    """The share of the years that are in more than one of these columns."""
    years = [set(map(_year, each.distinct)) - {-1} for each in times]
    return sum(map(len, years)) / len(set.union(*years)) - 1 if years[0] else 1


def _year(cell: str) -> int:
    return year_of(year_in(cell) or (cell[:4] if is_compact_date(cell) else cell))


def _rank_on(parts: list[Column]) -> bool:
    ranks = [cell for part in parts for cell in part.cells if cell]
    return len(ranks) > len(parts[0]) and ranks == [str(n + 1) for n in range(len(ranks))]
