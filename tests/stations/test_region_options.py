"""A region's reading options apply to many files, and need not bear on each."""

import pandas as pd

from glme.pipeline.paths import PROJECT
from glme.stations.regions.study import study_region

RAIN = pd.read_csv(PROJECT / "docs/example_region/rain.csv", index_col="year")


def test_an_option_is_warned_of_once_and_only_if_no_station_uses_it(tmp_path):
    for name in ("Alder", "Beech", "Fir", "Maple"):
        RAIN[name].dropna().to_csv(tmp_path / f"{name}.csv")
    with (tmp_path / "Fir.csv").open("a") as file:
        file.write("2023,-7\n")
    (tmp_path / "region.yaml").write_text("missing: -7\ndate_order: dmy\n")
    (tmp_path / "Maple.yaml").write_text("sheet: Data\n")
    study = study_region(tmp_path)
    assert list(study.warnings) == ["The setting `date_order` has no effect on any station's file."]
    own = {
        member.name: text.split()[0]
        for member in study.members
        for text in member.gauge.record.warnings
        if "no effect" in text
    }
    assert own == {"Maple": "--sheet"}
