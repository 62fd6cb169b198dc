import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from glme.numerics.distributions.families import FOR_REGIONS

CHANCES = np.array([1e-4, 0.03, 0.5, 0.9, 0.9999])


@pytest.mark.parametrize(
    ("name", "shapes", "theirs"),
    [
        ("gumbel", (), stats.gumbel_r()),
        ("gev", (-0.2,), stats.genextreme(-0.2)),
        ("glo", (0.0,), stats.logistic()),
        ("glo", (-0.25,), stats.fisk(4, -4, 4)),
        ("gpa", (0.3,), stats.genpareto(-0.3)),
        ("gno", (-0.5,), stats.lognorm(0.5, -2, 2)),
        ("pe3", (1.3,), stats.pearson3(1.3)),
        ("pe3", (-0.7,), stats.pearson3(-0.7)),
        ("pe3", (0.002,), stats.pearson3(0.002)),
        ("kappa", (-0.1, 0.4), stats.kappa4(0.4, -0.1)),
        ("wakeby", (1.0, 3.0, 0.2), stats.genpareto(0.2)),
    ],
)
def test_each_function_is_scipys(name, shapes, theirs):
    family, x = FOR_REGIONS[name], 10 + 2 * theirs.ppf(CHANCES)
    assert family.quantile(CHANCES, 10, 2, *shapes) == pytest.approx(x, rel=1e-6)
    assert family.exceedance(x, 10, 2, *shapes) == pytest.approx(1 - CHANCES, rel=1e-5)
    density = theirs.logpdf((x - 10) / 2) - np.log(2)
    assert family.log_density(x, 10, 2, *shapes) == pytest.approx(density, abs=1e-6)
    for end, chance in zip(theirs.support(), (1, 0), strict=True):
        if np.isfinite(end) and name != "pe3":
            beyond = 10 + 2 * end + 1 - 2 * chance
            assert family.exceedance(beyond, 10, 2, *shapes) == chance
            assert family.log_density(beyond, 10, 2, *shapes) == -np.inf


@pytest.mark.parametrize("name", ["gev", "glo", "gno", "pe3", "gpa", "kappa"])
@given(t3=st.floats(-0.1, 0.55), share=st.floats(0.05, 0.95))
def test_a_fit_has_the_lmoments_that_it_was_given(name, t3, share):
    family, pareto, logistic = (
        FOR_REGIONS[name],
        t3 * (1 + 5 * t3) / (5 + t3),
        (1 + 5 * t3**2) / 6,
    )
    given = 50.0, 12.0, t3, pareto + share * (logistic - pareto)
    count = len(family.parameters)
    found = family.lmoments(*family.from_lmoments(*given))
    assert found[:count] == pytest.approx(given[:count], abs=1e-5)


@pytest.mark.parametrize(("name", "ratios"), [("kappa", (0.2, 0.4)), ("wakeby", (0.1, 0.0, 0.5))])
def test_lmoments_that_no_member_has_give_no_parameters(name, ratios):
    assert np.isnan(FOR_REGIONS[name].from_lmoments(1.0, 0.2, *ratios)).all()
