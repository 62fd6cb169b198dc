"""Fitting a block of cells, each to the years that it has."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glme.common.errors import InputError
from glme.numerics import checks, status
from glme.numerics.arguments import structure_for
from glme.numerics.batches import fit_samples
from glme.numerics.estimators import Estimator
from glme.numerics.kernels.compiler import Floats, Integers
from glme.numerics.model import Model
from glme.numerics.result import design_column, level_column
from glme.numerics.structure import Point
from glme.records import missing_codes as codes

# Cells are taken so many values at a time, which bounds the working memory.
_SLAB_VALUES = 1_000_000


def _has_code(x: Floats, keeps_codes: bool) -> np.ndarray:
    """By row: whether a station with these values would have one left out or queried as a code."""
    lowest, highest = np.fmin.reduce(x, axis=1), np.fmax.reduce(x, axis=1)
    found = codes.is_fill(lowest) | codes.is_fill(highest)
    # Only the rows that could be flagged, whatever their other values, are looked into.
    rows = codes.is_low_code(lowest, 0) | codes.is_doubtful_low(lowest, 0, repeats=2)
    ordered = np.sort(x[rows])
    rest, repeats = _beside(ordered, lowest[rows])
    found[rows] |= codes.is_low_code(lowest[rows], rest)
    if keeps_codes:
        return found
    found[rows] |= codes.is_doubtful_low(lowest[rows], rest, repeats, _usual_gaps(ordered))
    rows = codes.is_high_code(highest, 1)
    below, repeats = _beside(-x[rows], -highest[rows])
    found[rows] |= codes.is_high_code(highest[rows], -below)
    found[rows] |= codes.is_doubtful_high(highest[rows], -below, repeats)
    return found


def _beside(x: Floats, lowest: Floats) -> tuple[Floats, Integers]:
    """By row: the next value above the lowest, and how often the lowest occurs."""
    above = x.min(axis=1, where=x > lowest[:, None], initial=np.inf)
    return above, np.sum(x == lowest[:, None], axis=1)


@np.errstate(invalid="ignore")
def _usual_gaps(ordered: Floats) -> Floats:
    gaps = np.diff(ordered, axis=1)
    return np.ma.median(np.ma.masked_where(~(gaps > 0), gaps), axis=1).filled(np.inf)


@dataclass(frozen=True)
class Fitter:
    """`model` is that of a whole cell. The levels hold `at` these covariates, or else the last."""

    model: Model
    slopes: str
    estimator: Estimator
    periods: tuple[float, ...]
    at: Point
    fewest_years: int
    cores: int | None
    keeps_codes: bool
    may_be_dry: bool

    # Dask would name its tasks by the repr, and fails on a hyphen in a covariate's name there.
    __name__ = "fit_cells"

    @property
    def has_design_levels(self) -> bool:
        return self.estimator.has_posterior

    @functools.cached_property
    def outputs(self) -> dict[str, type]:
        names = [*self.model.names, *map(level_column, self.periods)]
        names += map(design_column, self.periods) if self.has_design_levels else []
        names += ["weight"] if self.estimator.is_cross_validated else []
        kinds = dict.fromkeys(names, float) | {"status": np.int32, "usable": bool, "n": np.int32}
        knows_dry_years = self.has_design_levels or self.model.tail == "lower"
        return kinds | ({"dry": float} if knows_dry_years and self.may_be_dry else {})

    def __call__(self, maxima: np.ndarray, *covariates: np.ndarray) -> tuple[np.ndarray, ...]:
        """The `outputs`. Time is the last axis of each array."""
        *shape, years = maxima.shape
        samples = maxima.reshape(-1, years)
        columns = [
            c.ravel() if c.size == years else np.broadcast_to(c, maxima.shape).reshape(-1, years)
            for c in covariates
        ]
        found: dict[str, np.ndarray] = {
            name: np.full(len(samples), np.nan if kind is float else 0, kind)
            for name, kind in self.outputs.items()
        }
        size = max(_SLAB_VALUES // years, 1)
        for start in range(0, len(samples), size):
            slab = slice(start, start + size)
            own = [np.asarray(c if c.ndim == 1 else c[slab], float) for c in columns]
            self._fit_slab(
                np.asarray(samples[slab], float),
                dict(zip(self.model.structure.covariates, own, strict=True)),
                {name: values[slab] for name, values in found.items()},
            )
        return tuple(values.reshape(shape) for values in found.values())

    def _fit_slab(self, x: Floats, columns: Point, found: dict[str, np.ndarray]) -> None:
        present = ~np.isnan(x)
        for column in columns.values():
            present &= ~np.isnan(column)
        counts, flags = found["n"], found["status"]
        counts[:] = present.sum(axis=1)
        flags[counts < self.fewest_years] = status.TOO_FEW_YEARS
        flags[counts == 0] = status.NO_DATA
        lowest = np.fmin.reduce(x, axis=1)
        flags[_has_code(x, self.keeps_codes)] = status.FILL_VALUE

        for cells in self._alike(np.flatnonzero(flags == 0), present, counts, columns):
            kept = present[cells[0]]
            values = x if len(cells) == len(x) else x[cells]
            if not kept.all():
                values = values[:, kept] if columns else np.sort(values)[:, : kept.sum()]
            own = {name: c if c.ndim == 1 else c[cells[0]] for name, c in columns.items()}
            try:
                model = self._model_of({name: c[kept] for name, c in own.items()}, kept.sum())
            except InputError:
                flags[cells] = status.UNFIT_COVARIATE
                continue
            point = self.at or {name: column[-1] for name, column in own.items()}
            for name, column in self._fit(values, model, point).items():
                found[name][cells] = column
        is_dry = (lowest == 0) & (self.may_be_dry or self.model.tail == "upper")
        flags[is_dry & (flags & status.NO_ESTIMATE == 0)] |= status.ZERO_MAXIMUM

    @staticmethod
    def _alike(
        cells: Integers, present: np.ndarray, counts: Integers, columns: Point
    ) -> Iterator[Integers]:
        """Groups of cells that share a model, and so can be fitted as one batch."""
        if any(column.ndim > 1 for column in columns.values()):
            kinds = cells
        elif columns and not present.all():
            kinds = np.unique(np.packbits(present[cells], axis=1), axis=0, return_inverse=True)[1]
        else:
            kinds = counts[cells]
        order = np.argsort(kinds, kind="stable")
        yield from filter(len, np.split(cells[order], np.flatnonzero(np.diff(kinds[order])) + 1))

    def _model_of(self, columns: Point, years: int) -> Model:
        if not columns:
            return self.model
        location = {name: columns[name] for name in self.model.structure.location}
        scale = {name: columns[name] for name in self.model.structure.scale}
        structure = structure_for(years, None, location, scale, self.slopes)
        return replace(self.model, structure=structure)

    @np.errstate(all="ignore")
    def _fit(self, x: Floats, model: Model, point: Point) -> dict[str, Any]:
        options = self.periods, point, self.cores or (1 if self.has_design_levels else None)
        found = fit_samples(
            x, model, [self.estimator], *options, self.may_be_dry, self.has_design_levels
        )
        flags, is_near = found.flags, True
        for name, observed in model.structure.covariates.items():
            is_near = is_near and not checks.is_far_outside(point[name], observed)
            beyond = max(observed.min() - point[name], point[name] - observed.max())
            flags |= status.EXTRAPOLATED * (beyond > np.ptp(observed) / 2)
            flags |= status.UNFIT_COVARIATE * np.isnan(beyond)
        usable = found.usable & is_near & (flags & status.UNFIT_COVARIATE == 0)
        columns = found.parameters | found.levels | {"status": flags, "usable": usable}
        return columns | ({"dry": 0.0} if "dry" in self.outputs else {}) | found.chosen
