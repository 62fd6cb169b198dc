"""The table of named distributions. It is apart from the GEV, which needs no SciPy."""

from collections.abc import Mapping

from glme.common.errors import InputError
from glme.numerics.distributions import GEV, Distribution
from glme.numerics.distributions.gno import GeneralizedNormal
from glme.numerics.distributions.gumbel import Gumbel
from glme.numerics.distributions.kappa import GeneralizedLogistic, GeneralizedPareto, Kappa
from glme.numerics.distributions.lp3 import LogPearsonIII
from glme.numerics.distributions.pe3 import PearsonIII
from glme.numerics.distributions.wakeby import Wakeby

GLO, KAPPA = GeneralizedLogistic(), Kappa()
THREE_PARAMETER = (GLO, GEV, GeneralizedNormal(), PearsonIII(), GeneralizedPareto())
_SHARED = (*THREE_PARAMETER, Gumbel(), KAPPA)
# One record is too short for five parameters, and a region averages no logarithms.
FOR_STATIONS = {family.name: family for family in (*_SHARED, LogPearsonIII())}
FOR_REGIONS = {family.name: family for family in (*_SHARED, Wakeby())}


def distribution_named(name: str, among: Mapping[str, Distribution]) -> Distribution:
    if name not in tuple(among):
        raise InputError(f"Unknown distribution {name!r}. Choose from {', '.join(among)}.")
    return among[name]
