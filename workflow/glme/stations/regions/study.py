"""A region, from its files to all that its page says."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from glme.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.numerics.regions.copies import copies_among
from glme.numerics.regions.region import Region, fit_region
from glme.numerics.regions.sampling import Maxima
from glme.numerics.regions.tables import renamed_apart
from glme.numerics.result import DESIGN_PERIOD
from glme.records.parts import Contents
from glme.records.quantity import Quantity
from glme.records.sites import read_sites
from glme.render.wording import printable
from glme.station_names import some
from glme.stations.gauge import Gauge
from glme.stations.recommendation import PriorChoice, choose_prior
from glme.stations.regions import cautions
from glme.stations.regions.files import RegionFiles, refuse_zarr
from glme.stations.regions.members import Member, MemberReader
from glme.stations.regions.share import Share
from glme.stations.regions.units import common_quantity, common_scope, common_unit
from glme.stations.settings import Layer, StationSettings, combine
from glme.stations.station import Station, study_gauge

_NO_YEARS = (
    "It has no years, so the storms that it shares are unknown. Give `first_year:`. If this is the "
    "table of sites, call it sites.csv."
)


@dataclass
class Study:
    """`gauges` holds the stations that were read, and `faults` why any station is not pooled.

    A build adds the path of each station's report, or why it has none.
    """

    title: str
    settings: StationSettings
    members: list[Member]
    gauges: dict[str, Gauge]
    faults: dict[str, str]
    sites_file: Path | None
    unit: str | None
    scope: str  # as of a `Record`
    quantity: Quantity | None
    prior: PriorChoice
    region: Region
    notes: list[str]
    warnings: list[str]
    reports: dict[str, str] = field(default_factory=dict)
    unreported: dict[str, str] = field(default_factory=dict)

    @property
    def periods(self) -> list[float]:
        return self.settings.reported_periods

    @functools.cached_property
    def pooled(self) -> pd.DataFrame:
        return self.region.sites[self.region.sites.message == ""]

    @functools.cached_property
    def typical_mean(self) -> float:
        return float(self.pooled["mean"].median())

    @functools.cached_property
    def levels(self) -> pd.DataFrame:
        """By station, at the region's periods and at any of a station's own."""
        periods = {period for gauge in self.gauges.values() for period in gauge.periods}
        levels = self.region.levels(sorted(periods.union(self.periods)), self.settings.growth_curve)
        return levels.set_index("station")

    @functools.cached_property
    def sites(self) -> pd.DataFrame:
        """By station, pooled or not, with its 100-year levels."""
        levels = self.levels[self.levels.period == DESIGN_PERIOD]
        ours = [*levels, "unit", "maxima_of", "cautions"]
        frame = renamed_apart(self.region.sites, ours).join(levels)
        frame = frame.reindex([member.name for member in self.members]).astype({"n": "Int64"})
        return frame.assign(
            missing=(frame.last_year - frame.first_year + 1 - frame.n).astype("Int64"),
            status=frame.status.fillna("not_pooled"),
            unit=self.unit or "",
            **self._scope_column,
        )

    @property
    def _scope_column(self) -> dict[str, str]:
        return {"maxima_of": self.scope} if self.scope else {}

    @functools.cached_property
    def cautions(self) -> list[str]:
        return list(cautions.of_region(self))

    @functools.cached_property
    def station_cautions(self) -> dict[str, list[str]]:
        return {name: cautions.in_brief(self, name) for name in self.sites.index}

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """The `sites`, with the number of each one's `cautions` and their `message`, to print."""
        texts = self.station_cautions.values()
        table = self.sites.drop(columns="message").assign(
            cautions=list(map(len, texts)), message=[printable(" ".join(each)) for each in texts]
        )
        return table.rename(index=printable, columns=printable).reset_index()

    @property
    def all_levels(self) -> pd.DataFrame:
        """A row for each station and period. A station with no level has empty ones."""
        rows = pd.MultiIndex.from_product(
            [self.sites.index, self.periods], names=["station", "period"]
        )
        levels = self.levels.set_index("period", append=True).reindex(rows).reset_index()
        about = self.table[["station", "unit", "status", "message", *self._scope_column]]
        return levels.assign(**about.loc[about.index.repeat(len(self.periods))].to_dict("list"))

    @functools.cached_property
    def left_out(self) -> list[tuple[str, str]]:
        """Stations, and what was left out of each of them."""
        stations = defaultdict(list)
        for name, gauge in self.gauges.items():
            for what, reason in gauge.record.left_out:
                stations[f"{what} ({reason})"].append(name)
        return [(some(names), text) for text, names in stations.items()]

    def growth(self, periods: Sequence[float]) -> pd.DataFrame:
        family = self.settings.growth_curve
        return self.region.growth_bounds(periods, family).reset_index().assign(distribution=family)


def study_member(study: Study, member: Member) -> Station:
    """A station's own analysis, with what its region gives it."""
    name, is_pooled = member.name, member.name not in study.faults
    if name not in study.gauges:
        raise InputError(member.fault)
    if not is_pooled and len(study.gauges[name].record.values) < MIN_SIZE:
        raise InputError(f"{member.file}: {study.faults[name]}")
    share = Share(
        region=study.title,
        stations=len(study.pooled),
        prior=study.prior.name,
        fit=study.region.fits[name] if is_pooled else None,
        levels=study.levels.loc[[name] if is_pooled else []].assign(unit=study.unit or ""),
        cautions=(*cautions.of_station(study, name), *(study.cautions if is_pooled else ())),
    )
    return study_gauge(study.gauges[name], share)


def study_region(
    path: Path,
    flags: Mapping[str, Any] | None = None,
    sites: Path | None = None,
    opened: Contents | None = None,
) -> Study:
    """Of a folder, or of one file with several stations, which may be `opened` already."""
    refuse_zarr(path)
    files = RegionFiles.of(path)
    layers = [Layer.of_files(files.settings, path), Layer.of_flags(flags or {})]
    settings, reader = combine(*layers), MemberReader(files, layers)
    members = reader.read(opened)
    title = settings.title or (path.resolve().name if path.is_dir() else path.stem)
    gauges = {member.name: member.gauge for member in members if member.gauge}
    faults = {member.name: member.fault for member in members if member.fault}
    faults |= {name: _NO_YEARS for name, gauge in gauges.items() if gauge.record.years is None}
    dated = {name: gauge for name, gauge in gauges.items() if name not in faults}
    copies = copies_among(
        {name: Maxima(g.maxima.year.to_numpy(), g.record.values) for name, g in dated.items()}
    )
    for copy, original in copies.items():
        faults[copy] = f"It is a copy of {original}, with the same values. Keep one."
        reader.warnings.append(
            f"These stations have the same values: {original}, {copy}. Only the first is pooled."
        )

    if len(files.sites) > 1 and not sites:
        raise InputError(
            f"{path} has two tables of sites, {files.sites[0].name} and {files.sites[1].name}."
        )
    sites_file, attributes = sites or next(iter(files.sites), None), None
    if sites_file and dated:
        attributes, notes = read_sites(sites_file, {member.name: member.id for member in members})
        attributes, reader.notes = (
            attributes[~attributes.station.isin(faults)],
            reader.notes + notes,
        )
    if len(dated) - len(copies) < 2:
        first = "".join(f" {name}: {fault}" for name, fault in list(faults.items())[:1])
        raise InputError(
            f"{path}: a region needs two stations. Of {len(members)} found, "
            f"{len(dated) - len(copies)} can be used.{first}"
        )
    try:
        scope = common_scope(dated)
        unit, quantity = common_unit(dated), common_quantity(dated, settings.title)
        prior = choose_prior(settings.prior, quantity)
        rows = [
            (name, year, value)
            for name, gauge in dated.items()
            if name not in copies
            for year, value in zip(gauge.maxima.year, gauge.record.values, strict=True)
        ]
        table = pd.DataFrame(rows, columns=["station", "year", "value"])
        region = fit_region(table, attributes, prior=prior.name)
    except InputError as refusal:
        raise InputError(f"{path}: {refusal}") from None

    faults |= {name: fault for name, fault in region.sites.message.items() if fault}
    for name, gauge in gauges.items():
        # What the region measures, each of its stations does.
        gauges[name] = replace(
            gauge, record=replace(gauge.record, quantity=gauge.quantity or quantity)
        )
    return Study(
        title=title,
        settings=settings,
        members=members,
        gauges=gauges,
        faults=faults,
        sites_file=sites_file,
        unit=unit,
        scope=scope,
        quantity=quantity,
        prior=prior,
        region=region,
        notes=[*reader.notes, *_if_columns_differ(dated), *region.notes],
        warnings=reader.warnings,
    )


def _if_columns_differ(gauges: Mapping[str, Gauge]) -> Iterator[str]:
    """No reader can tell that "rain_1h" and "rain_24h" are two quantities, but the user can."""
    stations = defaultdict(list)
    for name, gauge in gauges.items():
        if not gauge.settings.side_by_side:
            stations[gauge.record.column].append(name)
    if len(stations) > 1:
        columns = [f"{column!r} ({some(names, 3)})" for column, names in stations.items()]
        yield f"The values have different headings. Check that they are alike: {some(columns)}."
