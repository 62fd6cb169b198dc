"""Join the notices that were known at the start with those that the jobs wrote."""

import sys
from pathlib import Path

from glme.common.notices import NOTICE_LIST, read_notices, write_notices

if __name__ == "__main__":
    output, known, *files = sys.argv[1:]
    written = [notice for file in files for notice in read_notices(Path(file))]
    write_notices(Path(output), NOTICE_LIST.validate_json(known) + written)
