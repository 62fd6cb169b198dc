"""Numbers that may be somebody's code for a missing value."""

import re

import numpy as np

from glme.records.options import ReadOptions
from glme.records.record import Log
from glme.records.series import Series
from glme.records.wording import LineError, count, option

_LARGE_CODE = re.compile(r"999+(\.9+)?|99\.9+|8888+|32767|65535")


def screen_codes(series: Series, options: ReadOptions, log: Log) -> None:
    """A code such as 9999 would become a year's maximum. Naming any code turns this off."""
    if options.missing:
        return
    distinct = np.unique(series.values[~np.isnan(series.values)])
    while len(distinct) > 2 and _LARGE_CODE.fullmatch(code := f"{distinct[-1]:.12g}"):
        rows = series.values == distinct[-1]
        declare = f"If it means a missing value, give {option('missing', code)}"
        if distinct[-1] > 5 * distinct[-2] > 0:
            series.values[rows] = np.nan
            log.warn(
                f"{code} ({count(rows.sum(), 'row')}) is far above all other values, and was taken "
                f"for a missing value. If it is real, give {option('missing', 'NA')}."
            )
        elif rows.sum() > 1 or distinct[-1] > 1.5 * distinct[-2]:
            raise LineError(
                series.table.lines[np.argmax(rows)],
                f"the largest value, {code}, looks like a code. {declare}; "
                "if it is real, give --missing NA.",
            )
        else:
            log.warn(f"The largest value, {code}, looks like a code. {declare}.")
            break
        distinct = distinct[:-1]
    if len(distinct) > 2 and distinct[0] < 0 <= distinct[1]:
        code = f"{distinct[0]:.12g}"
        log.warn(
            f"{code} is the only negative value, and was kept. "
            f"If it means a missing value, give {option('missing', code)}."
        )
