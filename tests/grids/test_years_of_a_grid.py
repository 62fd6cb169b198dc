"""Whatever carries years is matched by year."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from grid_samples import YEARS, series, storms
from hypothesis import given, settings
from hypothesis import strategies as st

import glme

WARMING = series(YEARS, np.linspace(0, 1, 40) ** 2).pr.rename("g")
MAXIMA = xr.DataArray(storms(2, 40), {"time": YEARS}, ["cell", "time"], "pr") + 10 * WARMING
ORDERS = st.permutations(range(40))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(ORDERS, ORDERS, st.sampled_from(["trend", "array", "Series", "frame", "shared", "own"]))
def test_the_order_of_the_rows_changes_nothing(rows, others, form):
    def fit(rows, others):
        covariate = {
            "array": {"g": WARMING[rows].to_numpy()},
            "Series": WARMING[others].to_series(),
            "frame": WARMING[others].to_dataframe(),
            "shared": WARMING[others].rename(time="year"),
            "own": WARMING[others] * xr.DataArray([1, 2], dims="cell"),
        }.get(form)
        return glme.fit_grid(MAXIMA[:, rows], "lme", trend=form == "trend", location=covariate)

    xr.testing.assert_identical(fit(rows, others), fit(slice(None), slice(None)))


def test_levels_hold_in_the_last_year_and_not_the_last_row(run):
    fit = glme.fit(MAXIMA[0].to_numpy(), "gmle.cd", location={"g": WARMING.to_numpy()})
    backwards = xr.Dataset({"pr": MAXIMA, "g": WARMING}).sortby("time", ascending=False)
    in_python = glme.fit_grid(backwards.pr, "gmle.cd", location=backwards.g)
    for levels in (in_python, run(backwards, "--location", "g")):
        assert levels.r100[0] == pytest.approx(fit.return_level(100, {"g": 1}))


@pytest.mark.parametrize(
    "time",
    [
        np.append(YEARS[:-1], 1990),
        pd.to_datetime([*map(str, YEARS[:-1]), "1990"]),
        pd.to_datetime([*map(str, YEARS[:-1]), "1990-06-01"], format="ISO8601"),
    ],
)
def test_a_repeated_year_is_refused(run, time):
    twice = series(time).pr
    for attempt in (
        lambda: run(twice),
        lambda: glme.fit_grid(twice),
        lambda: glme.fit_grid(MAXIMA[:, :39], location={"g": twice}),
    ):
        with pytest.raises(glme.InputError, match=r"(twice:|more than one value in) 1990"):
            attempt()


def test_the_members_of_an_ensemble_are_pooled_without_their_years():
    pooled = xr.concat(list(MAXIMA), "time")
    with pytest.raises(glme.InputError, match=r"data.drop_vars\('time'\)"):
        glme.fit_grid(pooled)
    expected = pytest.approx(glme.fit(pooled.to_numpy()).return_level(100))
    assert glme.fit_grid(pooled.drop_vars("time")).r100 == expected
    assert glme.fit_grid(MAXIMA.stack(run=["cell", "time"]), dim="run").r100 == expected


def test_a_series_for_other_years_is_taken_by_position_with_a_warning():
    lagged = WARMING.to_series().set_axis(YEARS - 1)
    with pytest.warns(UserWarning, match="matched by position"):
        levels = glme.fit_grid(MAXIMA, location=lagged)
    xr.testing.assert_identical(levels, glme.fit_grid(MAXIMA, location=WARMING))
