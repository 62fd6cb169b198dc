# What every stage shares: the config, the data that can be had, and how a job is declared.

import json
import sys
from pathlib import Path

from pydantic_core import to_jsonable_python

from glme.common.collector import IS_JOB
from glme.pipeline.dependencies import code_behind, uses_kernels
from glme.pipeline.locks import HOLD_JOB_LOCK
from glme.common.notices import COLLECTED, Notice, read_notices
from glme.pipeline.paths import EXAMPLE_STATIONS, PACKAGE, PROJECT
from glme.pipeline.startup import begin, start

build = start(config)
settings = build.config
MISSING = build.missing

# Each stage appends the files that the default build makes, and what the closing message says:
# a Notice that is known now, or the path of a file of notices that one of its jobs writes.
TARGETS = []
NOTICES = list(MISSING.values())

KERNELS = "results/.kernels.{part}"
SOFTWARE = "results/.software.json"

# Jobs are `shell:` commands because `script:` imports Snakemake in every job, and fails when the
# interpreter's path holds a space. This makes their `python` the running interpreter.
PYTHON = 'python() {{ {sys.executable:q} -P "$@"; }}; '
shell.prefix(f"set -euo pipefail; export {IS_JOB}=1; {PYTHON}{HOLD_JOB_LOCK}")


# Not in a dry run, nor when there is nothing to do.
onstart:
    begin(workflow.dag_settings, logger)


def shipped(file):
    """A file of the project as an input: by its short path where the build runs in the checkout."""
    return str(file.relative_to(PROJECT) if build.workdir == PROJECT else file)


def code_inputs(program):
    """The code and the libraries behind a program, and the compiled kernels if it can reach them."""
    code = code_behind(program)
    return {
        "code": [shipped(file) for file in code],
        "software": SOFTWARE,
        "kernels": expand(KERNELS, part=["newton", "others"]) if uses_kernels(code) else [],
    }


# For a job that fits nothing, and so may run while the kernels are compiled.
NO_KERNELS = {"kernels": []}


def script_inputs(name):
    program = PROJECT / "workflow" / "scripts" / f"{name}.py"
    return {"script": shipped(program), **code_inputs(program)}


def notebook_inputs(name):
    program = PROJECT / "notebooks" / f"{name}.py"
    runner = PACKAGE / "pipeline" / "notebooks.py"
    return {
        "notebook": shipped(program),
        "runner": [shipped(file) for file in [runner, *code_behind(runner)]],
        **code_inputs(program),
    }


def notebook_outputs(name):
    return {
        "notebook": f"results/notebooks/{name}.ipynb",
        "page": f"results/notebooks/{name}.html",
    }


def log_notices():
    """For a bare `snakemake`. `glme reproduce` shows them itself, also with nothing to do."""
    if COLLECTED.exists() and set(workflow.dag_settings.targets) <= {"all"}:
        for notice in read_notices(COLLECTED):
            logger.warning(f"Notice: {notice.text}")


def as_json(value):
    """A param that reaches the job as JSON: config sections, lists, dataclasses."""
    text = json.dumps(to_jsonable_python(value))
    # Snakemake would read the braces of a plain string as wildcards.
    return lambda wildcards: text
