"""What made each result, read from the record that Snakemake keeps of every finished job."""

import hashlib
import json
import re
import shlex
from base64 import urlsafe_b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glme.pipeline.paths import PACKAGE, PROJECT

RECORDS = Path(".snakemake/metadata")


@dataclass(frozen=True)
class Input:
    """`name` is the path within the project or the working folder, and so the same everywhere."""

    path: Path
    name: str
    sha256: str

    @property
    def is_result(self) -> bool:
        return self.name.startswith("results/")

    @property
    def is_program(self) -> bool:
        return self.name.startswith(("workflow/scripts/", "notebooks/"))

    @property
    def is_module(self) -> bool:
        return self.name.startswith("workflow/glme/")


@dataclass(frozen=True)
class Job:
    rule: str
    command: str
    inputs: tuple[Input, ...]

    @property
    def seed(self) -> int | None:
        found = re.search(r"\bseed\W+(\d+)", self.command)
        return int(found[1]) if found else None


def jobs_behind(result: str) -> list[Job]:
    """The job that made a file, then those that made its inputs, and so on back to the data."""
    jobs: list[Job] = []
    pending = [result]
    while pending:
        record = _record(pending.pop(0))
        if record and (job := _job(record)) not in jobs:
            jobs.append(job)
            pending += [file.name for file in job.inputs if file.is_result]
    return jobs


def rule_edges(rule: str, inputs: Iterable[str]) -> set[tuple[str, str]]:
    """Each pair (maker, user) of rules, from a rule with these inputs back to the first rules."""
    edges = set()
    makers: dict[str, str | None] = {}
    pending = [(file, rule) for file in inputs]
    while pending:
        file, user = pending.pop()
        if file not in makers:
            record = _record(file) if file.startswith("results/") else None
            makers[file] = record["rule"] if record else None
            if record:
                pending += [(needed, record["rule"]) for needed in record["input"]]
        if (maker := makers[file]) and maker != user:
            edges.add((maker, user))
    return edges


def project_name(path: Path) -> str:
    if path.is_relative_to(PROJECT):
        return path.relative_to(PROJECT).as_posix()
    if path.is_relative_to(PACKAGE):
        return f"workflow/glme/{path.relative_to(PACKAGE).as_posix()}"
    return path.as_posix()


def _record(file: str) -> dict[str, Any] | None:
    """Snakemake has no public reader. A test of the built workflow guards this layout."""
    key = urlsafe_b64encode(file.encode()).decode()
    *folders, name = re.findall(".{1,254}", key)
    try:
        record = json.loads(RECORDS.joinpath(*(f"@{part}" for part in folders), name).read_bytes())
    except (FileNotFoundError, json.JSONDecodeError):
        return None
    return record if record.get("rule") else None


def _job(record: dict[str, Any]) -> Job:
    checksums = record.get("input_checksums") or {}
    # Hidden files only mark that a step is done, and hold nothing that a result depends on.
    files = [file for file in dict.fromkeys(record["input"]) if not Path(file).name.startswith(".")]
    inputs = tuple(
        Input(Path(file), project_name(Path(file)), _sha256(Path(file), checksums.get(file)))
        for file in files
        if Path(file).is_file()
    )
    quoted_project = shlex.quote(f"{PROJECT}/").removeprefix("'").removesuffix("'")
    command = (record.get("shellcmd") or "").replace(quoted_project, "")
    return Job(record["rule"], command.strip(), inputs)


def _sha256(file: Path, recorded: str | None) -> str:
    """Snakemake records no checksum for a large file."""
    if recorded:
        return recorded.removeprefix("sha256:")
    return hashlib.sha256(file.read_bytes()).hexdigest()
