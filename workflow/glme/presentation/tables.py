"""Tables for reading: rounded text, shown alike in LaTeX and HTML. Their CSVs keep every digit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from glme.presentation.files import with_extension, write_csv, write_text
from glme.presentation.latex import to_latex
from glme.presentation.wording import NO_VALUE, SIGN_NOTE, decimals_for, fixed, method_label, signed

_GREEK = {"mu": "μ", "sigma": "\N{GREEK SMALL LETTER SIGMA}", "xi": "ξ", "tau": "τ"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PARAMETER = re.compile(r"(mu|sigma)\d*|xi")
_LEVEL = re.compile(r"r[\d.e+]+")
_RULES_OUT = "An observed value lies beyond this fit's bounds, so the fit deems it impossible."


@dataclass(frozen=True)
class Table:
    """`cells` holds plain text, and its first `text_columns` columns are set flush left.

    A gap comes before each row in `breaks`. `groups` is an upper heading of (label, span).
    """

    cells: pd.DataFrame
    notes: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()
    text_columns: int = 1
    groups: tuple[tuple[str, int], ...] = ()
    title: str = ""

    def _repr_html_(self) -> str:
        from glme.presentation.html import render

        return render("table.html", table=self)


def write_table(frame: pd.DataFrame, tables: Table | Sequence[Table], stem: Path | str) -> None:
    """Write `stem.csv` from the frame, and `stem.tex` from its table or tables."""
    parts = [tables] if isinstance(tables, Table) else tables
    write_csv(frame, with_extension(stem, "csv"))
    write_text("\\par\\bigskip\n".join(map(to_latex, parts)), with_extension(stem, "tex"))


def heading(column: str) -> str:
    """
    >>> heading("mu0"), heading("r100"), heading("status")
    ('μ₀', 'r₁₀₀', 'status')
    """
    if symbol := re.fullmatch(r"(mu|sigma|xi|tau|r|c)(\d*)", column):
        return _GREEK.get(symbol[1], symbol[1]) + symbol[2].translate(_SUBSCRIPTS)
    return signed(column)


def fits_table(
    fits: pd.DataFrame, unit: str | None = None, meanings: Mapping[str, str] | None = None
) -> Table:
    """Whichever parameters and levels the frame has, with intervals as rows of their own.

    A flagged fit gets a lettered note, which `meanings` puts in plain words.
    """
    levels = [column for column in fits if _LEVEL.fullmatch(column)]
    columns = [column for column in fits if _PARAMETER.fullmatch(column)] + levels
    decimals = {column: _decimals(fits, column, levels) for column in columns}
    flags = [flag for fit in fits.to_dict("records") for flag in _flags(fit)]
    letters = dict(zip(dict.fromkeys(flags), ascii_lowercase, strict=False))

    rows: list[list[str]] = []
    breaks, family = [], ""
    for fit in fits.to_dict("records"):
        previous, family = family, "".join(fit["method"].split(".")[1:-1])
        if rows and family != previous:
            breaks.append(len(rows))
        marks = [letters[flag] for flag in _flags(fit)]
        label = method_label(fit["method"]) + (f" ({', '.join(marks)})" if marks else "")
        rows.append([label, *(fixed(fit[column], decimals[column]) for column in columns)])
        rows += _interval_rows(fit, decimals)

    notes = [SIGN_NOTE] if "xi" in fits else []
    if levels:
        period = levels[len(levels) // 2]
        notes.append(
            f"{heading(period)} is the {period[1:]}-year return level"
            + (f" in {unit}" if unit else "")
            + (", at the end of the record." if "mu0" in fits or "sigma0" in fits else ".")
        )
    if len(rows) > len(fits):
        notes.append("The 95% limits belong to the method above them.")
    in_words = {_RULES_OUT: _RULES_OUT, **(meanings or {})}
    for flag, letter in letters.items():
        notes.append(f"({letter}) {in_words.get(flag, f'Status: {flag}.')}")
    cells = pd.DataFrame(rows, columns=["Method", *map(heading, columns)])
    return Table(cells, tuple(notes), tuple(breaks))


def shape_interval_table(intervals: pd.DataFrame) -> Table:
    cells = intervals[["xi", "lower", "upper", "width"]].map(fixed, decimals=3)
    cells.columns = ["ξ", "95% lower", "95% upper", "Width"]
    cells.insert(0, "Method", intervals.method.map(method_label))
    notes = [SIGN_NOTE]
    if intervals.width.isna().any():
        notes.append(f"{NO_VALUE}: the profile does not fall far enough to give that end.")
    return Table(cells, tuple(notes))


def _flags(fit: Mapping[str, Any]) -> list[str]:
    flags = [flag for flag in fit["status"].split("+") if flag != "ok"]
    return [*flags, _RULES_OUT] if fit.get("nll") == np.inf else flags


def _interval_rows(fit: Mapping[str, float], decimals: Mapping[str, int]) -> list[list[str]]:
    bounds = [
        fit.get(f"{column}_{end}", np.nan) for column in decimals for end in ("lower", "upper")
    ]
    if np.isnan(bounds).all():
        return []
    return [
        [f"95% {end}"]
        + [
            fixed(fit[f"{column}_{end}"], places) if f"{column}_{end}" in fit else ""
            for column, places in decimals.items()
        ]
        for end in ("lower", "upper")
    ]


def _decimals(fits: pd.DataFrame, column: str, levels: list[str]) -> int:
    """One number of decimals a column, whatever the data's unit and datum."""
    if column in ("xi", "sigma0"):
        return 3
    size = _typical(fits[column])
    if column in ("mu", "mu0", *levels):
        # Water levels above a distant datum differ only in their last digits.
        heights = fits[[name for name in fits if name in ("mu", "mu0", *levels)]]
        spread = _typical(heights.max(axis=1) - heights.min(axis=1))
        if spread > 0:
            size = np.clip(size, spread / 100, spread * 10)
    digits = 5 if column in ("mu", "mu0", "sigma") else 4 if column in levels else 3
    return decimals_for(size, digits)


def _typical(values: pd.Series) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.abs().median()) if len(finite) else np.nan
