"""Whatever carries years is matched by year."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import glme

YEARS = pd.Index(range(1971, 2011))
WARMING = pd.Series(np.linspace(0, 1, 40) ** 2, YEARS, name="g")
X = 100 + 60 * WARMING + np.random.default_rng(0).gumbel(0, 15, 40)
PLAIN = glme.fit(X.to_numpy(), "mle", location={"g": WARMING.to_numpy()})
LABELS = {
    "years": lambda series: series,
    "text": lambda series: series.rename(str),
    "dates": lambda series: series.rename(lambda year: pd.Timestamp(year, 7, 1)),
    "periods": lambda series: series.rename(lambda year: pd.Period(str(year), "Y")),
    "xarray": xr.DataArray.from_series,
}


@pytest.mark.parametrize("kind", LABELS)
@settings(max_examples=5)
@given(st.permutations(range(40)), st.permutations(range(40)))
def test_the_order_of_rows_changes_neither_the_fit_nor_its_levels(kind, of_x, of_covariate):
    fit = glme.fit(X.iloc[of_x], "mle", location={"g": LABELS[kind](WARMING.iloc[of_covariate])})
    assert fit.row() == pytest.approx(PLAIN.row())
    assert fit.gumbel_residuals() == pytest.approx(PLAIN.gumbel_residuals()[of_x])


def test_so_are_a_frame_of_covariates_the_time_and_the_columns_of_many_samples():
    assert glme.fit(X, "mle", location=WARMING[::-1].to_frame()).params == PLAIN.params
    assert glme.fit(X, "lme", YEARS.to_series()[::-1]).params == glme.fit(X, "lme", YEARS).params
    many = glme.fit_many(X[::-1].to_frame().T, "mle", location=WARMING)
    assert many.r100.item() == pytest.approx(PLAIN.return_level(100))


def test_a_longer_covariate_gives_the_years_that_are_needed():
    longer = WARMING.reindex(range(1950, 2020))
    assert glme.fit(X, "mle", location=longer).params == PLAIN.params
    with pytest.raises(
        glme.InputError, match="no value for 9 of the sample's years, first for 1971"
    ):
        glme.fit(X, "mle", location=longer.loc[1980:].iloc[:35])


def test_a_covariate_for_other_years_is_matched_by_position_with_a_warning():
    with pytest.warns(UserWarning, match="its 1970 goes with the sample's 1971"):
        fit = glme.fit(X, "mle", location=WARMING.set_axis(YEARS - 1))
    assert fit.params == PLAIN.params


def test_plain_arrays_and_row_numbers_are_matched_by_position():
    backwards = WARMING.reset_index(drop=True)[::-1]
    for x, g in [(X, backwards.to_numpy()), (X.reset_index(drop=True), backwards)]:
        assert glme.fit(x, "mle", location={"g": g}).params["mu1"] < 0 < PLAIN.params["mu1"]


def test_a_repeated_year_cannot_be_matched_and_is_never_silent():
    with pytest.raises(glme.InputError, match="1971 comes more than once"):
        glme.fit(X, "mle", location=WARMING.rename({1972: 1971}))
    with pytest.warns(UserWarning, match="1971 comes more than once"):
        glme.fit(X.rename({1972: 1971}), "lme")
