"""A flag for each of a station's settings, so that the two cannot drift apart."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer

from glme.errors import InputError
from glme.stations.settings import EXAMPLES, StationSettings, flag

Command = TypeVar("Command", bound=Callable[..., None])

_METAVARS = {
    "station": "ID",
    "year_start": "MONTH",
    "completeness": "SHARE",
    "first_year": "YEAR",
    "header_line": "LINE",
    "data_lines": "FIRST-LAST",
    "factor": "NUMBER",
    "durations": "TIME",
    "months": "FIRST-LAST",
    "corrections": "TIME=FACTOR",
    "prior": "PRIOR",
    "missing": "CODE",
    "periods": "YEARS",
    "at": "NAME=VALUE",
    "threshold": "VALUE",
    "events_per_year": "NUMBER",
    "run": "DAYS",
    "historic": "PERIOD",
    "floods": "YEAR=VALUE",
    "low_threshold": "VALUE",
    "eta": "ORDER",
    "weight": "WEIGHT",
    "title": "TEXT",
    "unit": "TEXT",
}


def with_flags(keys: Iterable[str]) -> Callable[[Command], Command]:
    """Show Typer these settings as options, which the command takes as `**flags`."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        parameters = [*own, *map(_parameter, keys)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were typed, in the form of a settings file."""
    typed = {key: value for key, value in flags.items() if value not in (None, [], False)}
    return typed | {key: _named_values(key, typed[key]) for key in EXAMPLES if key in typed}


def _parameter(key: str) -> inspect.Parameter:
    field = StationSettings.model_fields[key]
    repeats = get_origin(field.annotation) in (tuple, dict)
    option = typer.Option(
        flag(key),
        help=f"{field.description} May be repeated." if repeats else field.description,
        metavar="|".join(_choices(field.annotation)) or _METAVARS.get(key, "NAME"),
    )
    # All arrive as text, and the settings check them.
    kind = list[str] | None if repeats else bool | None if field.annotation is bool else str | None
    return inspect.Parameter(
        key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


def _choices(annotation: Any) -> tuple[str, ...]:
    literals = [part for part in (annotation, *get_args(annotation)) if get_origin(part) is Literal]
    return get_args(literals[0]) if literals else ()


def _named_values(key: str, items: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for item in items:
        name, equals, value = item.rpartition("=")
        if not equals:
            example = f"{flag(key)} {EXAMPLES[key]}"
            raise InputError(f"{flag(key)}: write {_METAVARS[key]}, as in {example}, not {item!r}.")
        if name in values:
            remedy = "Run the command once for each value."
            raise InputError(f"{flag(key)}: {name} is given twice. {remedy}")
        values[name] = value
    return values
