"""A station's row in the table of all stations."""

from typing import TYPE_CHECKING, Any

from glme.presentation.printable import printable

if TYPE_CHECKING:
    from glme.studies.station import Station


def summary_row(station: "Station") -> dict[str, Any]:
    """What the table of all stations says of this one."""
    years, answer = station.record.years, station.answer
    row: dict[str, Any] = {
        "status": "ok" if answer else "no_answer",
        "title": printable(station.title),
        "n": len(station.record.values),
        "unit": printable(station.unit or ""),
        "model": station.analysis.model,
        "trend_p": station.analysis.trend_test.p,
        "levels_at": printable(station.levels_at),
        "cautions": len(station.cautions),
        "message": printable(" ".join(station.cautions)),
    }
    if years is not None:
        row |= {"first_year": int(years[0]), "last_year": int(years[-1])}
    if answer:
        row |= {
            "method": answer.method,
            "xi": answer.shape,
            "r100": answer.level,
            "r100_lower": answer.lower,
            "r100_upper": answer.upper,
            "r100_least": min(answer.others.values(), default=None),
            "r100_most": max(answer.others.values(), default=None),
        }
    return row
