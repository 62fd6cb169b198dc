"""Sparing a short-lived process the search for garbage, which is a fifth of a small job's time."""

import atexit
import gc
import os

# The workflow sets this for its jobs, and `glme` imports this module first.
IS_JOB = "GLME_IS_JOB"


def spare_the_collector() -> None:
    """Loading numba and pandas makes many objects and no garbage."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


if IS_JOB in os.environ:
    spare_the_collector()
