"""A search that needs no slopes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from glme.numerics.kernels.compiler import Floats


def descend(
    objective: Callable[[Floats], Any], start: Floats, tolerance: float, step: float = 0.05
) -> tuple[Floats, float, bool]:
    """A local minimum, its value, and whether the search settled. Values may be infinite."""
    from scipy import optimize  # here, as it is slow to import

    simplex = start + step * np.eye(len(start) + 1, len(start), -1)
    options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": math.inf, "maxfev": 2000}
    with np.errstate(all="ignore"):
        found = optimize.minimize(objective, start, method="Nelder-Mead", options=options)
    return found.x, found.fun, found.success and math.isfinite(found.fun)
