"""What must be known of a cell's year, gathered in one pass so that no chunk has to be kept.

Time is the last axis. `rest` is the next value above the lowest, which occurs `repeats` times.
"""

from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np

_SUMMARY = np.dtype([(name, float) for name in ("highest", "share", "lowest", "rest", "repeats")])


def by_group(values: da.Array, shares: np.ndarray, groups: Sequence[np.ndarray]) -> da.Array:
    """A summary of each group of times. `shares` say how much of its year each time is."""
    return da.concatenate(
        [_reduced(values[..., rows], _summary, shares[rows]) for rows in groups], axis=-1
    )


def merged(summaries: da.Array) -> da.Array:
    return _reduced(summaries, _merge)


def _reduced(array: da.Array, first: Any, weights: np.ndarray | None = None) -> da.Array:
    meta = np.empty((0,) * array.ndim, _SUMMARY)
    return da.reduction(
        array, first, _merge, axis=-1, keepdims=True, dtype=_SUMMARY, meta=meta, weights=weights
    )


def _summary(values: np.ndarray, shares: np.ndarray, **_: Any) -> np.ndarray:
    found = np.empty((*values.shape[:-1], 1), _SUMMARY)
    along: dict[str, Any] = {"axis": -1, "keepdims": True}
    found["highest"] = np.fmax.reduce(values, initial=-np.inf, **along)
    found["share"] = np.sum(shares, where=~np.isnan(values), **along)
    found["lowest"] = lowest = np.fmin.reduce(values, initial=np.inf, **along)
    found["rest"] = np.min(values, where=values > lowest, initial=np.inf, **along)
    found["repeats"] = np.sum(values == lowest, **along)
    return found


def _merge(parts: np.ndarray, **_: Any) -> np.ndarray:
    found = np.empty((*parts.shape[:-1], 1), _SUMMARY)
    along: dict[str, Any] = {"axis": -1, "keepdims": True}
    found["highest"] = np.max(parts["highest"], **along)
    found["share"] = np.sum(parts["share"], **along)
    found["lowest"] = lowest = np.min(parts["lowest"], **along)
    has_lowest = parts["lowest"] == lowest
    found["rest"] = np.min(np.where(has_lowest, parts["rest"], parts["lowest"]), **along)
    found["repeats"] = np.sum(parts["repeats"], where=has_lowest, **along)
    return found
