"""HTML from the templates beside this file. Every value is escaped."""

import functools
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from glme.presentation.wording import SIGN_NOTE, method_label


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


@functools.cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("glme.presentation"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["SIGN_NOTE"] = SIGN_NOTE
    # `link` turns a relative path into an address, whatever characters the path holds.
    environment.filters |= {"link": quote, "method": method_label}
    return environment
