"""The tables that only the paper has. Its two tables of fits are those of any station."""

import pandas as pd

from glme.presentation.catalogue import DATASETS, TABLES
from glme.presentation.tables import Table, fits_table, heading
from glme.presentation.wording import (
    MINUS,
    SIGN_NOTE,
    fixed,
    level_name,
    method_label,
    quick_note,
    scientific,
)

_MEASURES = {"bias": "Bias", "se": "SE", "rmse": "RMSE"}


def paper_tables(name: str, frame: pd.DataFrame) -> list[Table]:
    """The table of this name in the catalogue, in one or more parts."""
    if dataset := TABLES[name].dataset:
        return [fits_table(frame, DATASETS[dataset].unit)]
    if name == "penalty_choices":
        return [penalty_table(frame)]
    if name == "trend_tests":
        return [trend_table(frame)]
    return simulation_tables(frame)


def penalty_table(choices: pd.DataFrame) -> Table:
    numbers = choices.drop(columns="method").map("{:g}".format)
    numbers.columns = [heading(column).replace("-", MINUS) for column in numbers]
    numbers.insert(0, "Method", choices.method.map(method_label))
    note = "q(k) is the beta density's second parameter when the L-moment shape is k."
    return Table(numbers, (note, SIGN_NOTE))


def trend_table(tests: pd.DataFrame) -> Table:
    rows = [
        [
            DATASETS[test.dataset].title,
            f"{test.first_year}\N{EN DASH}{test.last_year}",
            str(test.n),
            fixed(test.tau, 3),
            fixed(test.p, 3),
        ]
        for test in tests.itertuples()
    ]
    notes = ["Kendall's τ-b and its two-sided p-value, corrected for ties and continuity."]
    notes += [
        f"{dataset.title}: not run, as the data is missing."
        for name, dataset in DATASETS.items()
        if name not in set(tests.dataset)
    ]
    cells = pd.DataFrame(rows, columns=["Series", "Years", "n", "τ", "p"])
    return Table(cells, tuple(notes), text_columns=2)


def simulation_tables(cells: pd.DataFrame) -> list[Table]:
    """One table for each sample size: a row a shape, and three columns a method."""
    return [_simulation_table(of_size) for _, of_size in cells.groupby("n")]


def _simulation_table(cells: pd.DataFrame) -> Table:
    methods = list(cells.method.unique())
    rows = []
    for xi, of_shape in cells.groupby("xi"):
        errors = of_shape.set_index("method").loc[methods, list(_MEASURES)].to_numpy().ravel()
        rows.append([fixed(xi, 2), *map(_error, [of_shape.true_level.iloc[0], *errors])])

    counts = cells.groupby("method", sort=False)[["flagged", "failed"]].sum()
    flags = "; ".join(
        f"{method_label(method)} {flagged:,} ({failed:,})"
        for method, flagged, failed in counts.itertuples()
    )
    notes = [
        quick_note(cells),
        SIGN_NOTE,
        f"Flagged fits over all shapes, and in brackets those with no estimate: {flags}.",
        "The CSV file has each cell's flags and Monte Carlo standard errors.",
    ]
    return Table(
        pd.DataFrame(rows, columns=["ξ", "True", *list(_MEASURES.values()) * len(methods)]),
        tuple(filter(None, notes)),
        text_columns=0,
        groups=(("", 2), *((method_label(method), len(_MEASURES)) for method in methods)),
        title=f"The {level_name(cells)}: n = {cells.n.iloc[0]} ({cells.trials.max():,} trials)",
    )


def _error(value: float) -> str:
    """At most five characters and a sign, since fourteen columns must fit a page."""
    if 1e5 <= abs(value) < float("inf"):
        return scientific(value, 2)
    return fixed(value, 1 if abs(value) < 1000 else 0)
