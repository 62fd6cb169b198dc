"""Fail if any notice is one that a strict build does not allow."""

import sys
from pathlib import Path

from glme.common.notices import read_notices

if __name__ == "__main__":
    problems = [notice.text for notice in read_notices(Path(sys.argv[1])) if notice.fails_strict]
    if problems:
        sys.exit("\n".join(["A strict build does not allow:", *problems]))
