"""The typed model of config/config.yaml."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import Field, PositiveInt, ValidationError

from glme.errors import InputError
from glme.pipeline.paths import PROJECT
from glme.pipeline.section import Distinct, Method, Period, SampleSize, Section, Seed, Shape, Trials
from glme.pipeline.sources import DataConfig
from glme.pipeline.stations.section import StationsConfig

CONFIG_FILE = Path("config/config.yaml")


class SampleSizes(Section):
    stationary: Distinct[SampleSize]
    trend: Distinct[SampleSize]


class SimulationConfig(Section):
    trials: Trials
    quick_trials: Trials
    seed: Seed
    period: Period
    methods: Distinct[Method]
    shapes: Distinct[Shape]
    sizes: SampleSizes


class StudiesConfig(Section):
    trials: Trials
    profile_trials: Trials
    seed: Seed
    shapes: Distinct[Shape]
    recovery_sizes: Distinct[Annotated[int, Field(ge=12)]]
    search_generations: PositiveInt


class Config(Section):
    quick: bool
    offline: bool
    strict: bool
    data: DataConfig
    simulation: SimulationConfig
    studies: StudiesConfig
    stations: StationsConfig


def load_config(workdir: Path, overrides: Mapping[str, Any] | None = None) -> Config:
    """The shipped config, under the working folder's own, under the command line's overrides."""
    shipped = _read(PROJECT / CONFIG_FILE)
    own = _read(workdir / CONFIG_FILE) if (workdir / CONFIG_FILE).exists() else {}
    values = _merge(_merge(shipped, own), overrides or {})
    try:
        return Config.model_validate(values)
    except ValidationError as refusal:
        faults = "".join(f"\n  {_describe(fault)}" for fault in refusal.errors())
        raise InputError(f"Correct the config ({CONFIG_FILE}, or --config):{faults}") from None


class _NoRepeatsLoader(yaml.SafeLoader):
    """YAML lets the last of two equal keys win in silence, which would hide a user's edit."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = []
        for key, _ in node.value:
            if key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key {key.value!r} is given twice", problem_mark=key.start_mark
                )
            seen.append(key.value)
        return super().construct_mapping(node, deep)


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            values = yaml.load(stream, _NoRepeatsLoader) or {}
    except (OSError, yaml.YAMLError) as fault:
        raise InputError(f"{path} cannot be read as YAML: {fault}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold `key: value` lines.")
    return values


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merge(base[key], value) if both_nested else value
    return merged


def _describe(fault: Mapping[str, Any]) -> str:
    place = fault["loc"]
    name = ".".join(part for part in place if isinstance(part, str))
    match fault["type"]:
        case "extra_forbidden":
            return f"{name}: unknown key; {_suggest_key(place)}"
        case "missing":
            return f"{name}: missing"
        case "value_error":
            return f"{name}: {fault['ctx']['error']}"
        case "model_type":
            return f"{name}: should hold `key: value` lines, not {fault['input']!r}"
        case _:
            return f"{name}: {fault['msg'].removeprefix('Input ')}, not {fault['input']!r}"


def _suggest_key(place: tuple[str, ...]) -> str:
    section: Any = Config
    for key in place[:-1]:
        section = getattr(section, "model_fields", {}).get(key)
        section = getattr(section, "annotation", None)
    known = list(getattr(section, "model_fields", ()))
    if close := get_close_matches(place[-1], known, n=1):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if known else "remove it"
