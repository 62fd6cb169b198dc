import numpy as np
import pandas as pd
import pytest

TABLES = ["penalty_choices", "trend_tests", "us_flood_fits", "phliu_fits"]


@pytest.mark.slow
def test_all_198_numbers_agree_with_an_independent_recomputation(shared, any_build):
    tables = {
        name: pd.read_csv(any_build / f"results/tables/{name}.csv", index_col=0) for name in TABLES
    }
    expected = pd.read_csv(shared / "reference/published.csv")
    computed = [tables[cell.table].loc[cell.row, cell.column] for cell in expected.itertuples()]
    assert len(computed) == 198
    np.testing.assert_allclose(computed, expected.independent, rtol=1e-4)

    as_written = pd.read_csv(any_build / "results/fits/phliu/fits_text_slopes.csv", index_col=0)
    lme = as_written.loc["lme", ["mu1", "sigma1", "r100"]].tolist()
    assert lme == pytest.approx([1.232, 0.0331, 518], rel=2e-3)
