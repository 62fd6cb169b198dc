"""What made each result: a record of every job, taken from the events that Snakemake logs."""

import hashlib
import json
import logging
import os
import re
import shlex
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from glme.pipeline.paths import PROJECT, project_name
from glme.pipeline.refusals import exit_on_refusal

RECORDS = Path("results/.jobs")


@dataclass(frozen=True)
class Input:
    """`name` is the path within the project or the working folder, and so the same everywhere."""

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

    def facts(self) -> dict[str, Any]:
        checksums = {file.name: file.sha256 for file in self.inputs}
        return {"rule": self.rule, "command": self.command, "seed": self.seed, "sha256": checksums}


class JobRecorder(logging.Handler):
    """Notes each job as it starts. If it then fails, Snakemake removes its outputs."""

    @exit_on_refusal()
    def emit(self, event: Any) -> None:
        if getattr(event, "event", None) != LogEvent.JOB_INFO:
            return
        # Hidden files only mark that a step is done, and hold nothing that a result depends on.
        files = [file for file in map(Path, dict.fromkeys(event.input)) if file.name[0] != "."]
        inputs = tuple(
            Input(project_name(file), hashlib.sha256(file.read_bytes()).hexdigest())
            for file in files
            if file.is_file()
        )
        quoted_project = shlex.quote(f"{PROJECT}/").strip("'")
        job = Job(
            event.rule_name, (event.shellcmd or "").replace(quoted_project, "").strip(), inputs
        )
        RECORDS.mkdir(parents=True, exist_ok=True)
        for output in event.output:
            _record_of(output).write_text(json.dumps(asdict(job)), encoding="utf-8")


def jobs_behind(*results: str) -> list[Job]:
    """The jobs that made these files, then those that made their inputs, and so on."""
    jobs: list[Job] = []
    pending = list(results)
    while pending:
        if (job := _maker(pending.pop(0))) and job not in jobs:
            jobs.append(job)
            pending += [file.name for file in job.inputs if file.is_result]
    return jobs


def rule_edges(rule: str, inputs: Iterable[str]) -> set[tuple[str, str]]:
    """Each pair (maker, user) of rules, from a rule with these inputs back to the first rules."""
    uses = [(file, rule) for file in inputs]
    jobs = jobs_behind(*(file for file, _ in uses))
    uses += [(file.name, job.rule) for job in jobs for file in job.inputs if file.is_result]
    return {(maker.rule, user) for file, user in uses if (maker := _maker(file))}


def _record_of(file: str) -> Path:
    return RECORDS / f"{hashlib.sha256(os.fsencode(file)).hexdigest()[:20]}.json"


def _maker(file: str) -> Job | None:
    try:
        job = json.loads(_record_of(file).read_bytes())
    except (FileNotFoundError, json.JSONDecodeError):
        return None
    return Job(job["rule"], job["command"], tuple(Input(**each) for each in job["inputs"]))
