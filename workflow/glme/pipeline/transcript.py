"""Following a build through what Snakemake prints."""

import re
from dataclasses import dataclass, field

_JOB_HEADER = re.compile(r"\s*(?:local)?(?:rule|checkpoint) (\w+):$")
_ERROR_HEADER = re.compile(r"\s*Error in rule (\w+):$")
_JOB_ID = re.compile(r"\s+jobid: (\d+)$")
_ERROR_LOG = re.compile(r"\s+log: (.+) \(check log file")
_FINISHED = re.compile(r"Finished jobid: (\d+)")
_PROGRESS = re.compile(r"(\d+) of (\d+) steps")
_TOTAL = re.compile(r"total\s+(\d+)$")


@dataclass
class Transcript:
    lines: list[str] = field(default_factory=list)
    done: int = 0
    total: int = 0
    up_to_date: bool = False
    running: dict[str, str] = field(default_factory=dict)  # rule by job id
    failed: dict[str, str] = field(default_factory=dict)  # rule by log file
    _rule: str = ""
    _in_error: bool = False

    def read(self, line: str) -> None:
        self.lines.append(line)
        if line.startswith("Error in "):
            self._in_error = True
        elif line.startswith("["):  # a time stamp opens each new message
            self._in_error = False

        if found := _JOB_HEADER.match(line) or _ERROR_HEADER.match(line):
            self._rule = found[1]
        elif found := _JOB_ID.match(line):
            if self._in_error:
                self.running.pop(found[1], None)
            else:
                self.running[found[1]] = self._rule
        elif found := _ERROR_LOG.match(line):
            self.failed[found[1]] = self._rule
        elif found := _FINISHED.match(line):
            self.running.pop(found[1], None)
        elif found := _PROGRESS.match(line):
            self.done, self.total = int(found[1]), int(found[2])
        elif found := _TOTAL.match(line):
            self.total = int(found[1])
        elif line.startswith("Nothing to be done"):
            self.up_to_date = True

    @property
    def activity(self) -> str:
        return ", ".join(dict.fromkeys(self.running.values())).replace("_", " ")
