"""Reading the paper's R data files, without R."""

from pathlib import Path

import pandas as pd
import rdata


def read_series(path: Path, year_column: str, value_column: str) -> pd.DataFrame:
    """Two columns of the one data frame in an .rda file, as `year` and `value`."""
    (frame,) = rdata.read_rda(path).values()
    return pd.DataFrame(
        {
            "year": frame[year_column].to_numpy(dtype=int),
            "value": frame[value_column].to_numpy(dtype=float),
        }
    )
