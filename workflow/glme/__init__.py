"""Generalized L-moment estimation of the GEV distribution, with and without trend.

The shape `xi` has Hosking's sign, as SciPy's `c` does: negative is a heavy tail. The names here
are the public interface; the subpackages are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from glme.errors import InputError

if TYPE_CHECKING:
    from glme.numerics.fitting import Fit, fit, fit_many
    from glme.numerics.methods import METHODS
    from glme.numerics.penalties import (
        AdaptiveBetaPenalty,
        BetaPenalty,
        ColesDixonPenalty,
        NormalPenalty,
    )
    from glme.numerics.status import STATUSES
    from glme.numerics.trend_test import mann_kendall

__all__ = [
    "METHODS",
    "STATUSES",
    "AdaptiveBetaPenalty",
    "BetaPenalty",
    "ColesDixonPenalty",
    "Fit",
    "InputError",
    "NormalPenalty",
    "fit",
    "fit_many",
    "mann_kendall",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that workflow steps which fit nothing do not wait for numba.
    if name in __all__:
        for module in ("status", "penalties", "methods", "trend_test", "fitting"):
            names = vars(importlib.import_module(f"glme.numerics.{module}"))
            if name in names:
                return globals().setdefault(name, names[name])
    raise AttributeError(f"module 'glme' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
