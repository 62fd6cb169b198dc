import sys
from pathlib import Path

from glme.common.notices import Notice, write_notices

output, *stations = map(Path, sys.argv[1:])
empty = [station for station in stations if not station.read_text()]
write_notices(output, [Notice(f"{path.name} is empty.", fails_strict=True) for path in empty])
