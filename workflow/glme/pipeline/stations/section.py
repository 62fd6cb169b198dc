"""The `stations` section of the config."""

from typing import Annotated

from pydantic import Field

from glme.pipeline.section import Section


class StationsConfig(Section):
    batches: Annotated[int, Field(ge=1, le=10_000)]
