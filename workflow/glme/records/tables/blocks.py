"""One record printed in several blocks across the page: Year, Flow, Year, Flow."""

import re
from dataclasses import replace

import numpy as np

from glme.records.cells import is_compact_date, is_time, share, spread, year_in
from glme.records.record import Log
from glme.records.table import Column, Table, stacked
from glme.records.timing.clock import Clock
from glme.records.timing.years import year_of
from glme.records.vocabulary import names_time


def join_blocks(table: Table, log: Log) -> Table:
    """Blocks with the same names are one record if no year is in two, or if their ranks go on."""
    names = [re.sub(r"\.\d$", "", column.name) for column in table.columns]  # pandas's Flow.1
    width = len(set(names))
    blocks = len(names) // max(width, 1)
    if blocks < 2 or width < 2 or names != names[:width] * blocks:
        return table
    alike = [table.columns[place::width] for place in range(width)]
    times = next((parts for parts in alike if _are_times(parts[0])), None)
    if not times or not (_share_no_year(times) or any(map(_rank_on, alike))):
        return table
    log.warn(f"The {blocks} blocks of columns go on from each other, and were read as one record.")
    columns = list(map(stacked, alike))
    joined = replace(table, columns=columns, lines=np.tile(table.lines, blocks))
    return joined.take(np.any([column.codes > 0 for column in columns], axis=0))


def warn_of_other_blocks(own: Clock, clocks: list[Clock], log: Log) -> None:
    """A column of many other years may belong to more of the record."""
    for other in (clock.main for clock in clocks if abs(clock.main.number - own.main.number) > 1):
        ours, theirs = _years(own.main), _years(other)
        if len(theirs) > len(ours) / 4 and len(ours & theirs) < len(theirs) / 5:
            log.warn(
                f"Column {other.number} has other years, whose values were not read. If they are "
                "more of this record, put the blocks of columns under each other."
            )


def _are_times(column: Column) -> bool:
    return names_time(column.name) or share(is_time, column.sample) > 0.6


def _share_no_year(times: list[Column]) -> bool:
    years = list(map(_years, times))
    return bool(years[0]) and sum(map(len, years)) == len(set.union(*years))


def _years(column: Column) -> set[int]:
    cells = (cell[:4] if is_compact_date(cell) else cell for cell in spread(column.distinct, 2000))
    return {year_of(year_in(cell) or cell) for cell in cells} - {-1}


def _rank_on(parts: list[Column]) -> bool:
    ranks = [cell for part in parts for cell in part.cells if cell]
    return len(ranks) > len(parts[0]) and ranks == [str(n + 1) for n in range(len(ranks))]
