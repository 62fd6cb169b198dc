"""What `glme fit` prints: plain text for people, and JSON for programs."""

import json
import math
import textwrap
import unicodedata
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from glme.presentation import station_text
from glme.presentation.station_tables import levels_table, parameters_table
from glme.presentation.tables import Table
from glme.presentation.wording import MINUS, SIGN_NOTE

if TYPE_CHECKING:
    from glme.studies.station import Station

_WIDTH = 88
_ANSWER_KEYS = ("method", "reason", "level", "lower", "upper")
# As in the CSV, so that a name can be searched for and a number pasted into a program.
_ASCII = str.maketrans(
    {MINUS: "-", "∞": "inf", "μ": "mu", "\N{GREEK SMALL LETTER SIGMA}": "sigma", "ξ": "xi"}
)


def as_text(station: "Station") -> str:
    fits = station.fits()
    blocks = [
        _wrap(f"{station.title}: {station_text.extent(station)}"),
        _wrap(station_text.headline(station)),
        "\n".join(_wrap(f"Caution: {caution}", indent="  ") for caution in station.cautions),
        "\n".join(map(_wrap, station_text.explanation(station))),
        _table(levels_table(station, fits)),
        _wrap(_spell_symbols(station_text.model(station))),
        _table(parameters_table(station, fits)),
    ]
    return "\n\n".join(filter(None, blocks))


def as_json(station: "Station") -> str:
    """Standard JSON: a number that is not finite is null."""
    record, answer = station.record, station.answer
    document = {
        "title": station.title,
        "unit": station.unit,
        "n": len(record.values),
        "first_year": None if record.years is None else int(record.years[0]),
        "last_year": None if record.years is None else int(record.years[-1]),
        "model": station.analysis.model,
        "model_reason": station_text.model(station),
        "trend_test": {"tau": station.analysis.trend_test.tau, "p": station.analysis.trend_test.p},
        "at": station.at,
        "headline": station_text.headline(station),
        "answer": answer and {key: asdict(answer)[key] for key in _ANSWER_KEYS},
        "cautions": station.cautions,
        "notes": [*record.notes, SIGN_NOTE],
        "left_out": [entry._asdict() for entry in record.left_out],
        "fits": station.fits().to_dict("records"),
    }
    return json.dumps(_finite(document), indent=2, allow_nan=False)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _spell_symbols(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_ASCII))


def _wrap(paragraph: str, indent: str = "") -> str:
    plain = paragraph.replace(MINUS, "-").replace("ξ", "xi")
    return textwrap.fill(plain, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _table(table: Table) -> str:
    rows = [list(map(_spell_symbols, row)) for row in [table.cells.columns, *table.cells.values]]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([label.ljust(first), *map(str.rjust, numbers, widths)]).rstrip()
        for label, *numbers in rows
    ]
    if table.groups:
        lines.insert(0, " " * (first + 2) + table.groups[-1][0])
    return "\n".join([*lines, _wrap(" ".join(table.notes))])
