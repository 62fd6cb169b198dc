"""Write the front page of the results that are named after it."""

import sys
from pathlib import Path

from glme.common.notices import COLLECTED, read_notices
from glme.pipeline.front_page import front_page
from glme.pipeline.history import rule_edges
from glme.pipeline.sources import load_sources
from glme.render.files import write_text

if __name__ == "__main__":
    output, *results = sys.argv[1:]
    folder = Path(output).parent
    page = front_page(
        folder,
        [Path(result).relative_to(folder).as_posix() for result in results],
        [notice.text for notice in read_notices(COLLECTED)],
        {name: source.credit for name, source in load_sources().items()},
        # The studies are linked, but this build did not make them.
        rule_edges("front_page", [file for file in results if "/studies/" not in file]),
    )
    write_text(page, output)
