import numpy as np
import pytest

from glme.common.errors import InputError
from glme.numerics.estimators import BETA_CHOICES
from glme.paper.penalty_curves import penalty_choices, penalty_curves


def test_q_grows_with_the_tail_up_to_its_cap():
    first = penalty_choices([0.1, -0.25, -0.8]).iloc[0]
    assert first.tolist() == ["glme.b.c1", 6, 10, 5, 6, 8.5, 11]


def test_each_beta_curve_is_a_density_around_its_lme_shape():
    curves = penalty_curves(BETA_CHOICES, [-0.4, -0.1]).groupby(["method", "xi_lme"])
    assert len(curves) == 12
    for (_, xi_lme), curve in curves:
        assert np.trapezoid(curve.density, curve.xi) == pytest.approx(1, abs=1e-3)
        assert (curve.xi[curve.density > 0] - xi_lme).abs().max() == pytest.approx(0.3, abs=0.003)


def test_a_fixed_penalty_has_one_curve():
    curve = penalty_curves(["glme.cd"], [-0.4, -0.1]).set_index("xi")
    assert curve.density[-0.5] == pytest.approx(np.exp(-1))


@pytest.mark.parametrize(("method", "message"), [("mle", "no penalty"), ("glme.b.c1", "Give one")])
def test_refusals(method, message):
    with pytest.raises(InputError, match=message):
        penalty_curves([method])
