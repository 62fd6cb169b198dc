"""Every named penalty, as its support and minus the logarithm of its density."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

FIXED_BETA = {"ms": (6, 9), "park": (2.5, 2.5), "cannon": (2, 3.3)}
NORMAL = {
    "n.c1": (-0.5, 0.2),
    "n.c2": (-0.5, 0.1),
    "n.c3": (-0.6, 0.2),
    "n.c4": (-0.6, 0.1),
    "n.r1": (-0.5, 0.25),
    "n.r2": (-0.5, 0.15),
    "n.r3": (-0.6, 0.25),
    "n.r4": (-0.6, 0.15),
}
ADAPTIVE_BETA = {
    "b.c1": (6, 10, 5),
    "b.c2": (6, 20, 7),
    "b.c3": (6, 30, 9),
    "b.c4": (2, 10, 5),
    "b.c5": (2, 20, 7),
    "b.c6": (2, 30, 9),
    "b.r1": (6, 3, 1),
    "b.r2": (6, 5, 2),
    "b.r3": (6, 7, 3),
    "b.r4": (2, 3, 0.5),
    "b.r5": (2, 5, 1),
    "b.r6": (2, 7, 1.5),
}
GMLE = [f"gmle.{name}" for name in [*FIXED_BETA, "cd"]]
GLME = [f"glme.{name}" for name in [*NORMAL, *ADAPTIVE_BETA, *FIXED_BETA, "cd"]]
METHODS = ["mle", "lme", *GMLE, *GLME]


class Penalty(NamedTuple):
    cost: Callable
    lower: float = -1.0
    upper: float = 1.0


def normal(mean, sd):
    height = 1 / (sd * np.sqrt(2 * np.pi))
    return Penalty(lambda xi: -np.log(1 + height * np.exp(-(((xi - mean) / sd) ** 2) / 2)))


def beta(p, q, lower=-0.5, upper=0.5):
    if lower >= upper:
        return None
    log_norm = special.betaln(p, q) + (p + q - 1) * np.log(upper - lower)

    def cost(xi):
        return log_norm - (p - 1) * np.log(xi - lower) - (q - 1) * np.log(upper - xi)

    return Penalty(cost, lower, upper)


def adaptive_beta(xi_lme, p, c1, c2, c0=0.3, threshold=0.0):
    q = p + (min(abs(xi_lme) * c1, c2) if xi_lme <= threshold else 0.0)
    return beta(p, q, max(-1.0, xi_lme - c0), min(0.3, xi_lme + c0))


def coles_dixon(alpha=1.0, rate=1.0):
    return Penalty(lambda xi: rate * (1 / (1 + np.minimum(xi, 0)) - 1) ** alpha)


def penalty_of(method, xi_lme=None):
    """The penalty of a named method, or None where its support is empty."""
    name = method.partition(".")[2]
    if name in NORMAL:
        return normal(*NORMAL[name])
    if name in FIXED_BETA:
        return beta(*FIXED_BETA[name])
    if name in ADAPTIVE_BETA:
        revised = {"c0": 0.35, "threshold": -0.05} if name.startswith("b.r") else {}
        return adaptive_beta(xi_lme, *ADAPTIVE_BETA[name], **revised)
    return {"cd": coles_dixon(), "": Penalty(np.zeros_like)}[name]
