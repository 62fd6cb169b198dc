"""A flag for each of a station's settings, so that the two cannot drift apart."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer
from typer.core import TyperCommand

from glme.common.errors import InputError
from glme.records.options import Flag, Options
from glme.stations.settings import GROUPS, StationSettings, flag

Command = TypeVar("Command", bound=Callable[..., None])

_USUAL = "Options"


class GroupedHelp(TyperCommand):
    """It lists the usual options first, and then the others by group."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = defaultdict(list, {"Arguments": [], _USUAL: []})
        for each in self.get_params(ctx):
            if record := each.get_help_record(ctx):
                own = getattr(each, "rich_help_panel", None) or _USUAL
                sections["Arguments" if each.param_type_name == "argument" else own].append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def with_flags(*groups: type[Options], only: Collection[str] = ()) -> Callable[[Command], Command]:
    """Show Typer the settings of these groups, and `only` these of the others, as `**flags`."""

    def decorate(command: Command) -> Command:
        *parameters, _ = inspect.signature(command).parameters.values()
        parameters += [
            _parameter(key, group)
            for group in GROUPS
            for key in group.model_fields
            if group in groups or key in only
        ]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were typed, in the form of a settings file."""
    return {
        key: _named_values(key, value) if StationSettings.flag_of(key).example else value
        for key, value in flags.items()
        if value not in (None, [], False)
    }


def _parameter(key: str, group: type[Options]) -> inspect.Parameter:
    field, about = group.model_fields[key], group.flag_of(key)
    repeats = get_origin(field.annotation) in (tuple, dict)
    option = typer.Option(
        flag(key),
        help=f"{field.description} May be repeated." if repeats else field.description,
        metavar="|".join(_choices(field.annotation)) or about.metavar,
        rich_help_panel=_USUAL if about.is_usual else group.heading(),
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
    about: Flag = StationSettings.flag_of(key)
    values: dict[str, str] = {}
    for item in items:
        name, equals, value = item.rpartition("=")
        if not equals:
            example = f"{flag(key)} {about.example}"
            raise InputError(f"{flag(key)}: write {about.metavar}, as in {example}, not {item!r}.")
        if name in values:
            remedy = "Run the command once for each value."
            raise InputError(f"{flag(key)}: {name} is given twice. {remedy}")
        values[name] = value
    return values
