"""Shows where the maxima came from, so that a user can check them against the file."""

import numpy as np

from glme.common.phrases import listing
from glme.common.tails import Tail, oriented, worded
from glme.records.annual.maxima import Maxima
from glme.records.series import Series
from glme.records.wording import quoted, spans

_SHOWN = 3  # values


def describe_reading(series: Series, maxima: Maxima, tail: Tail) -> dict[str, str]:
    table = series.table

    def shown(rows: np.ndarray, values: np.ndarray) -> str:
        times = [f"{series.times.label(row)}, " if series.times else "" for row in rows]
        return "; ".join(
            f"{value:.12g} ({time}line {table.lines[row]})"
            for row, value, time in zip(rows, values, times, strict=True)
        )

    first = np.flatnonzero(~np.isnan(series.values))[:_SHOWN]
    largest = np.argsort(-oriented(maxima.values, tail), kind="stable")[:_SHOWN]
    return {
        "Lines used": listing(spans(np.append(table.lines, table.header_lines).astype(int)), 6),
        "Column": quoted(series.column.name),
        "First values": shown(first, series.values[first]),
        worded("Largest maxima", tail): shown(maxima.rows[largest], maxima.values[largest]),
    }
