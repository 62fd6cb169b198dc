"""Where a table has its record and how it is written, as the reading options that say so."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import yaml

from glme.records.limits import MAX_ROWS
from glme.records.options import ReadOptions


class Layout(NamedTuple):
    """A field is None if the file has no such thing, or if the option cannot express it."""

    sheet: str | None
    header_line: int | None
    data_lines: tuple[int, int] | None
    column: str | None
    time_column: str | None
    date_order: str | None
    first_year: int | None
    decimal: str | None

    @classmethod
    def of(cls, settled: Mapping[str, Any]) -> "Layout":
        return cls(*map(settled.get, cls._fields))

    def as_yaml(self, options: ReadOptions, leave_out: Collection[str] = ()) -> str:
        """With the options that were given, these settings read the same record."""
        given = options.model_dump(mode="json", exclude_defaults=True, exclude=set(leave_out))
        settings = {key: value for key, value in self._asdict().items() if value is not None}
        settings |= given
        if lines := settings.get("data_lines"):
            settings["data_lines"] = f"{lines[0]}-{lines[1] if lines[1] < MAX_ROWS else ''}"
        return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, width=1000)
