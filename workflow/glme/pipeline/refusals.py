"""Ending a build with one line, from places where Snakemake would print a traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from glme.common.errors import InputError


@contextmanager
def exit_on_refusal() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as fault:
        cause = str(fault)
        if isinstance(fault, OSError):
            cause = (
                f"Cannot write {fault.filename or 'in the working folder'}: {fault.strerror}. "
                "Make room or allow it, or choose another --workdir."
            )
        print(f"Error: {cause}", file=sys.stderr)
        sys.exit(2)
