"""Agreement with R, and with an independent recomputation of the paper's tables."""

import numpy as np
import pandas as pd
import pytest
from oracle import regression
from scipy import stats

import glme
from glme.numerics.kernels import lmoments


def test_stationary_fits_agree_with_r(reference):
    """R's optimisers stop early, hence the tolerances."""
    folder, series = reference
    expected = pd.read_csv(folder / "fits.csv")
    assert set(expected.series) == set(series)
    for row in expected.itertuples():
        fit = glme.fit(series[row.series][1], row.method)
        level = stats.genextreme.isf(0.01, row.xi, row.mu, row.sigma)
        assert fit.params["xi"] == pytest.approx(row.xi, abs=5e-4), row
        assert fit.return_level(100) == pytest.approx(level, rel=1e-3), row


@pytest.fixture
def blocks(reference):
    folder, series = reference
    expected = pd.read_csv(folder / "building_blocks.csv")
    assert set(expected.series) == set(series)
    return [(row, *series[row.series]) for row in expected.itertuples()]


def test_lmoments_and_their_covariance_agree_with_lmomco(blocks):
    for row, _, x in blocks:
        assert lmoments.sample_lmoments(np.sort(x)) == pytest.approx(
            (row.l1, row.l2, row.l3), rel=1e-6
        )
        covariance = lmoments.covariance(np.sort(x) - x.mean(), False, lmoments.THREE_LMOMENTS, 0)
        expected = [row.v11, row.v12, row.v13, row.v22, row.v23, row.v33]
        np.testing.assert_allclose(covariance[np.triu_indices(3)], expected, rtol=1e-6)


def test_mann_kendall_agrees_with_r(blocks):
    for row, years, x in blocks:
        assert glme.mann_kendall(x, years) == pytest.approx((row.mk_tau, row.mk_p), rel=1e-6), row


def test_mm_regression_agrees_with_robustbase(blocks):
    from glme.numerics.kernels.regression import mm_regression

    for row, years, x in blocks:
        t = years - years.min() + 1.0
        expected = pytest.approx((row.mm_intercept, row.mm_slope), rel=1e-4)
        design = np.array([t**0, t / t.std()])
        (line,), _ = mm_regression(design, x[None] / x.std())
        assert tuple(line * x.std() / [1, t.std()]) == expected, row
        assert tuple(regression.mm_regression(t, x)) == expected, row
        # With no trend in the scale, the compiled LME's slope is that regression's.
        slope = glme.fit(x, "lme", location={"t": t}).params["mu1"]
        assert slope == pytest.approx(row.mm_slope, rel=1e-4), row


def test_the_two_slope_recipes_at_phliu(real_series):
    years, x = real_series["phliu"]
    published, text = (glme.fit(x, "lme", years, slopes=name) for name in ("published", "text"))
    assert published.params["mu1"] == pytest.approx(0.93573, abs=1e-5)
    assert published.params["sigma1"] == pytest.approx(0.028475, abs=1e-6)
    assert text.params["mu1"] == pytest.approx(1.232259, abs=1e-5)
    assert text.params["sigma1"] == pytest.approx(0.0331, abs=5e-5)
    assert text.return_level(100) == pytest.approx(518, abs=0.5)


def test_the_flood_shape_interval_agrees_with_evd(real_series):
    profile = glme.fit(real_series["us_flood"][1], "mle").profile()
    assert (profile.lower, profile.upper) == pytest.approx((-0.918, -0.343), abs=1e-3)


@pytest.mark.parametrize(("name", "has_trend"), [("us_flood", False), ("phliu", True)])
def test_the_papers_tables_agree_with_a_recomputation(shared, real_series, name, has_trend):
    years, x = real_series[name]
    cells = pd.read_csv(shared / "reference" / "published.csv").query(f"table == '{name}_fits'")
    assert len(cells) == (104 if has_trend else 72)
    for cell in cells.itertuples():
        row = glme.fit(x, cell.row, years if has_trend else None).row()
        assert row[cell.column] == pytest.approx(cell.independent, rel=1e-4), cell
        assert row["status"] == "ok"
