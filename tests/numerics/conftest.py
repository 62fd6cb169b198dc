from pathlib import Path

import pandas as pd
import pytest

DATA = Path(__file__).parent / "data"


def read_series(folder):
    table = pd.read_csv(folder / "series.csv")
    return {
        name: (rows.year.to_numpy(), rows.value.to_numpy())
        for name, rows in table.groupby("series")
    }


@pytest.fixture(scope="session")
def real_series(shared):
    """{name: (years, values)} of every reference series, the paper's two included."""
    import rdata

    series = read_series(shared / "reference")
    for name, file, columns in [
        ("us_flood", "Flood.rda", ["HYEAR", "LOSSPW"]),
        ("phliu", "PhliuAgromet.rda", ["year", "prec"]),
    ]:
        (frame,) = rdata.read_rda(shared / "data" / file).values()
        series[name] = tuple(frame[column].to_numpy(dtype=float) for column in columns)
    return series


@pytest.fixture(scope="session", params=["synthetic", "real"])
def reference(request):
    """A folder of R's results, and the series that they belong to."""
    if request.param == "synthetic":
        return DATA, read_series(DATA)
    return request.getfixturevalue("shared") / "reference", request.getfixturevalue("real_series")
