"""The paper's tables. Its two tables of fits are a station's, with a note on the interval."""

from dataclasses import replace

import pandas as pd

from glme.analysis.tables import fits_table
from glme.analysis.wording import SIGN_NOTE, heading, method_label
from glme.common.phrases import fixed, scientific
from glme.numerics.estimators import ESTIMATORS
from glme.paper.catalogue import DATASETS, TABLES
from glme.paper.simulation import level_name, quick_note
from glme.render.tables import Table

_MEASURES = {"bias": "Bias", "se": "SE", "rmse": "RMSE"}
_LIMITS = {
    "simulated": "The limits are our addition: a confidence interval for the true level, found by "
    "simulating the LME on records like this one. It does not rest on the method's penalty, so it "
    "serves the other L-moment fits too.",
    "profile": "The MLE's limits are our addition, from the profile likelihood of the level.",
}


def paper_tables(name: str, frame: pd.DataFrame) -> list[Table]:
    """The table of this name in the catalogue, in one or more parts."""
    if dataset := TABLES[name].dataset:
        return [application_table(frame, DATASETS[dataset].unit)]
    if name == "penalty_choices":
        return [penalty_table(frame)]
    if name == "trend_tests":
        return [trend_table(frame)]
    return simulation_tables(frame)


def application_table(fits: pd.DataFrame, unit: str) -> Table:
    """The paper gives no intervals, so a note says what ours are."""
    table = fits_table(fits, unit)
    has_limits = fits.filter(regex="_(lower|upper)$").notna().any(axis=1)
    notes = dict.fromkeys(
        _LIMITS[ESTIMATORS[method].interval_kind] for method in fits.method[has_limits]
    )
    return replace(table, notes=(*table.notes, *notes))


def penalty_table(choices: pd.DataFrame) -> Table:
    numbers = choices.drop(columns="method").map("{:g}".format).rename(columns=heading)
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
