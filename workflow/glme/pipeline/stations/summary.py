"""The table of all stations, and what the end of the build says about them."""

from collections.abc import Sequence

import pandas as pd

from glme.pipeline.notices import Notice
from glme.pipeline.stations import folders
from glme.pipeline.stations.folders import Row
from glme.pipeline.stations.listing import RESULTS, SUMMARY

COLUMNS = (
    *("station", "status", "title", "file", "n", "first_year", "last_year", "unit"),
    *("model", "trend_p", "method", "xi", "r100", "r100_lower", "r100_upper"),
    *("r100_least", "r100_most", "levels_at", "cautions", "message", "report"),
)
_WHOLE_NUMBERS = ("n", "first_year", "last_year", "cautions")
MOST_NOTICES = 20


def summary_frame(rows: Sequence[Row]) -> pd.DataFrame:
    frame = pd.DataFrame(sorted(rows, key=lambda row: row["station"]), columns=list(COLUMNS))
    return frame.astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64"))


def problems(summary: pd.DataFrame) -> list[Notice]:
    """A notice for each station that has no answer, up to a screenful."""
    unanswered = summary[summary.status != "ok"]
    texts = [
        f"Station {row.station} failed. {row.message}"
        if pd.isna(row.report)
        else f"Station {row.station} has no fit that may be used. {row.message}"
        for row in unanswered.head(MOST_NOTICES).itertuples()
    ]
    if more := len(unanswered) - len(texts):
        texts.append(f"{more} more stations have no answer. {SUMMARY} gives each cause.")
    return [Notice(text, fails_strict=True) for text in texts]


def remove_stale_folders(rows: Sequence[Row]) -> None:
    """Those of stations that were removed or renamed."""
    current = {row["station"] for row in rows}
    for folder in RESULTS.iterdir():
        if folder.name not in current and folder.is_dir() and folders.holds_report(folder):
            folders.remove(folder)
