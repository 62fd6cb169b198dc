"""How a user's text is written, in tables, figures and pages alike."""

import re

# Control characters but the line feed, and the stray bytes of a file name that is not Unicode.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    r"""
    >>> printable("a\x1b[2Jb\udcff")
    'a?[2Jb?'
    """
    return _UNPRINTABLE.sub("?", text)
