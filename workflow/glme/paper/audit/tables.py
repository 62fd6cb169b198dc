"""The audit's verdict in sentences and tables, the same on the front page and in the manuscript."""

from pathlib import Path
from typing import Any

import pandas as pd

from glme.analysis.wording import SIGN_NOTE, heading, method_label
from glme.common.phrases import fixed, signed
from glme.paper.catalogue import DATASETS, TABLES
from glme.render.tables import Table

CELL_VERDICTS = ["exact", "close", "differs", "not run"]
CLAIM_VERDICTS = ["holds", "partly", "does not hold", "not run"]
MARKS = {"close": "†", "differs": "‡"}

_LEGEND = (
    "An unmarked number is ours, and rounds to the printed one. Otherwise the printed one is "
    "beneath it: † is close (within one unit of the last digit, or 0.1%), and ‡ differs."
)


def read_cells(path: Path | str) -> pd.DataFrame:
    """cells.csv, with the printed digits kept."""
    types = {"printed": str, "computed": float, "note": str, "explained": "boolean"}
    return pd.read_csv(path, dtype=types).fillna({"note": ""})


def count_verdicts(frame: pd.DataFrame, verdicts: list[str]) -> pd.Series:
    return frame.verdict.value_counts().reindex(verdicts, fill_value=0)


def verdict_sentences(cells: pd.DataFrame, claims: pd.DataFrame) -> list[str]:
    """The outcome of the whole audit. The first sentence is the headline."""
    exact, close, _, not_run = count_verdicts(cells, CELL_VERDICTS)
    sentences = [
        f"We reproduce {exact + close} of the paper's {len(cells)} printed numbers: {exact} "
        f"exactly and {close} closely."
    ]
    on_slopes = cells[(cells.table == "phliu_fits") & (cells.row != "mle")]
    if on_slopes.verdict.isin(["exact", "close"]).all():
        sentences.append(
            f"For {len(on_slopes)} of them, in its Table 3, this takes a recipe for the trend's "
            "slopes other than the one that its text describes."
        )
    if not_run:
        sentences.append(f"For want of data, {not_run} could not be checked.")
    differing = cells[cells.verdict == "differs"]
    explained = differing[differing.explained.fillna(False)]
    if len(explained):
        sentences.append(f"{_differ(explained)}, for a reason that the audit shows.")
    sentences += describe_unexplained(differing.drop(explained.index))

    holds, partly, fails, not_run = count_verdicts(claims, CLAIM_VERDICTS)
    untested = f"; {not_run} could not be tested" if not_run else ""
    sentences.append(
        f"Of {len(claims)} claims that we draw from its text, {_count(holds, 'holds', 'hold')}, "
        f"{_count(partly, 'is', 'are')} borne out in part or left open by Monte Carlo error, and "
        f"{_count(fails, 'fails', 'fail')}{untested}."
    )
    if claims.quick.any():
        sentences.append("This is a quick build, with too few trials to judge the simulation.")
    return sentences


def describe_unexplained(cells: pd.DataFrame) -> list[str]:
    """A sentence on these cells, or none if there are none."""
    return [f"{_differ(cells)}, with no explanation."] if len(cells) else []


def verdict_table(cells: pd.DataFrame) -> Table:
    groups = [(short_title(name), cells[cells.table == name]) for name in _tables_of(cells)]
    rows = [
        [title, len(group), *count_verdicts(group, CELL_VERDICTS)]
        for title, group in [*groups, ("All", cells)]
    ]
    columns = ["In the paper", "Numbers", *map(str.capitalize, CELL_VERDICTS)]
    return Table(pd.DataFrame(rows, columns=columns).astype(str), breaks=(len(groups),))


def comparison_table(cells: pd.DataFrame, name: str) -> Table:
    """One of the paper's tables with our values, and beneath them any printed ones that vary."""
    cells = cells[cells.table == name]
    rows = []
    for label, row in cells.groupby("row", sort=False):
        rows.append([row_label(label), *map(_ours, row.itertuples())])
        varies = row.verdict != "exact"
        if varies.any():
            rows.append(["(printed)", *row.printed.map(signed).where(varies, "")])
    columns = map(heading, cells.column.unique())
    grid = pd.DataFrame(rows, columns=["Series" if name == "trend_tests" else "Method", *columns])
    notes = [_LEGEND]
    if dataset := TABLES[name].dataset:
        notes.append(f"Levels are in {DATASETS[dataset].unit}.")
    if name != "trend_tests":
        notes.append(SIGN_NOTE)
    return Table(grid, tuple(notes))


def slope_recipe_table(recipes: pd.DataFrame, cells: pd.DataFrame) -> Table:
    """The Phliu fits as printed and under each recipe, a row each, method by method."""
    printed = cells[(cells.table == "phliu_fits") & (cells.row != "mle")]
    fits = recipes.set_index(["method", "recipe"])
    rows: list[list[str]] = []
    breaks = []
    for method, row in printed.groupby("row", sort=False):
        breaks.append(len(rows))
        rows.append([method_label(method), "printed", *map(signed, row.printed)])
        for recipe in recipes.recipe[recipes.method == method]:
            fit = fits.loc[method, recipe]
            label = recipe if fit.status == "ok" else f"{recipe} ({fit.status})"
            rows.append(["", label, *map(as_printed, fit[row.column], row.printed)])
    columns = ["Method", "Slopes", *map(heading, printed.column.unique())]
    notes = (
        "The text recipe is the paper's Steps 1 to 3 as written, and the published one is our "
        "default. The MLE uses neither. Levels are in mm, at the end of the record.",
        SIGN_NOTE,
    )
    return Table(pd.DataFrame(rows, columns=columns), notes, tuple(breaks[1:]), text_columns=2)


def as_printed(computed: float, printed: str) -> str:
    """Our value, to one more digit than the paper gives.

    >>> as_printed(1626.509, "1626")
    '1626.5'
    """
    return fixed(computed, _decimals(printed) + 1)


def row_label(row: str) -> str:
    return DATASETS[row].title if row in DATASETS else method_label(row)


def _ours(cell: Any) -> str:
    if cell.verdict == "exact":
        return signed(cell.printed)
    if cell.verdict == "not run":
        return cell.verdict
    return f"{as_printed(cell.computed, cell.printed)} {MARKS[cell.verdict]}"


def _differ(cells: pd.DataFrame) -> str:
    places = []
    for name in _tables_of(cells):
        rows = cells.row[cells.table == name].unique()
        which = f"the {row_label(rows[0])} row" if len(rows) == 1 else f"{len(rows)} rows"
        places.append(f"{which} of the paper's {short_title(name).replace('Trend', 'trend')}")
    verb = "differs" if len(cells) == 1 else "differ"
    return f"In {' and '.join(places)}, {_count(len(cells), 'number', 'numbers')} {verb} from ours"


def _count(count: int, singular: str, plural: str) -> str:
    return f"{count or 'none'} {singular if count <= 1 else plural}"


def _tables_of(cells: pd.DataFrame) -> list[str]:
    return [name for name in TABLES if name in set(cells.table)]


def short_title(name: str) -> str:
    return TABLES[name].title.partition(".")[0]


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])
