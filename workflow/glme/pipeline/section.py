"""The base of every part of the config."""

from collections.abc import Hashable
from importlib import import_module
from typing import Annotated, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Item = TypeVar("Item", bound=Hashable)


class Section(BaseModel):
    """Refuses unknown keys and values of the wrong type. Defaults belong in config.yaml."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


def _without_repeats(items: list[Item]) -> list[Item]:
    for position, item in enumerate(items):
        if item in items[:position]:
            raise ValueError(f"{item!r} is listed twice")
    return items


def _known_method(name: str) -> str:
    # Not an import statement, which would make every job that reads the config depend on the
    # numerics and wait for their compilation.
    methods = import_module("glme").METHODS
    if name not in methods:
        raise ValueError(f"{name!r} is not a method; choose from {', '.join(methods)}")
    return name


Distinct = Annotated[list[Item], Field(min_length=1), AfterValidator(_without_repeats)]
Method = Annotated[str, AfterValidator(_known_method)]
Seed = Annotated[int, Field(ge=0)]
Trials = Annotated[int, Field(ge=2)]
Period = Annotated[int, Field(gt=1)]
Shape = Annotated[float, Field(gt=-1, lt=1)]
SampleSize = Annotated[int, Field(ge=10)]
