"""Numbers that may be somebody's code for a missing value."""

import numpy as np

from glme.common.phrases import count
from glme.records import missing_codes
from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.wording import LineError, option, quoted

_MISSING_FLAGS = ("m", "missing")


def screen_codes(series: Series, options: ReadOptions, log: Log) -> None:
    """Naming NA as a code says that every number is real."""
    if "NA" in map(str.upper, options.missing):
        return
    _screen_flagged_zeros(series)
    _screen_large(series, log)
    _screen_negative(series, log)


def _screen_flagged_zeros(series: Series) -> None:
    """Some databases store a missing value as 0, and say so in the next column."""
    for column in series.table.columns:
        if column.number == series.column.number + 1 and not column.sample:
            flagged = column.map(lambda cell: cell.casefold() in _MISSING_FLAGS, bool)
            if not np.nan_to_num(series.values[flagged]).any():  # or M means something else
                series.discard(flagged, f"zero, and marked missing in {quoted(column.name)}")


def _screen_large(series: Series, log: Log) -> None:
    """A code such as 9999 would become a year's maximum."""
    distinct = np.unique(series.values[~np.isnan(series.values)])
    while len(distinct) > 2:
        rest, highest = distinct[-2:]
        code, rows = f"{highest:.12g}", series.values == highest
        if missing_codes.is_high_code(highest, rest):
            series.values[rows] = np.nan
            log.warn(
                f"{code} ({count(rows.sum(), 'row')}) is far above all other values, and was taken "
                f"for a missing value. If it is real, give {option('missing', 'NA')}."
            )
        elif missing_codes.is_doubtful_high(highest, rest, rows.sum()):
            raise _refusal(series, rows, "the largest value", code)
        else:
            if missing_codes.looks_like_high_code(highest):
                log.warn(f"The largest value, {code}, looks like a code. {_remedy(code)}.")
            break
        distinct = distinct[:-1]


def _screen_negative(series: Series, log: Log) -> None:
    """A code such as -1 would bend the fit, or make an incomplete year look whole."""
    distinct = np.unique(series.values[~np.isnan(series.values)])
    if len(distinct) <= 2 or not distinct[0] < 0 <= distinct[1]:
        return
    code, rows, gaps = f"{distinct[0]:.12g}", series.values == distinct[0], np.diff(distinct)
    if missing_codes.is_doubtful_low(distinct[0], distinct[1], rows.sum(), np.median(gaps)):
        raise _refusal(series, rows, "the only negative value", code)
    log.warn(f"{code} is the only negative value, and was kept. {_remedy(code)}.")


def _refusal(series: Series, rows: np.ndarray, what: str, code: str) -> LineError:
    return LineError(
        series.table.lines[np.argmax(rows)],
        f"{what}, {code}, looks like a code. {_remedy(code)}; if it is real or a trace, give "
        "--missing NA.",
    )


def _remedy(code: str) -> str:
    return f"If it means a missing value, give {option('missing', code)}"
