"""Running Snakemake with a quiet terminal, and saying at the end how it went."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from glme.errors import InputError
from glme.pipeline.locks import WAITING
from glme.pipeline.notices import COLLECTED, read_notices
from glme.pipeline.paths import PROJECT
from glme.pipeline.transcript import Transcript

# The Snakefile reads the flags from here, because a user's own --config would replace one of ours.
FLAGS_VARIABLE = "GLME_FLAGS"

BUILD_LOG = Path("logs/snakemake.log")
LOG_TAIL = 12  # lines of a failed job's log to show
INTERRUPTED = 130


def launch(workdir: Path, cores: int | None, flags: Iterable[str], extra: Sequence[str]) -> int:
    """Build in `workdir`, and return the exit code."""
    try:
        (workdir / BUILD_LOG).parent.mkdir(parents=True, exist_ok=True)
    except OSError as fault:
        raise InputError(
            f"Cannot write in {workdir}: {fault.strerror}. Choose another --workdir."
        ) from None
    workdir = workdir.resolve()
    command = [
        *(sys.executable, "-P", "-m", "snakemake"),
        *("--snakefile", str(PROJECT / "Snakefile")),
        *("--directory", str(workdir)),
        *("--cores", str(cores or "all")),
        *_with_shipped_profiles(extra),
    ]
    started = time.monotonic()
    transcript = Transcript()
    code = _run(command, os.environ | {FLAGS_VARIABLE: " ".join(flags)}, transcript)

    if transcript.total:
        (workdir / BUILD_LOG).write_text("\n".join(transcript.lines) + "\n", encoding="utf-8")
    if code == INTERRUPTED:
        _say("Interrupted. The same command resumes the build.")
    elif transcript.failed:
        _explain_failure(transcript, workdir)
    elif code or not (transcript.total or transcript.up_to_date):
        # Refused before any job ran, or asked for something other than a build.
        _say("\n".join(transcript.lines[-LOG_TAIL:] if transcript.total else transcript.lines))
    else:
        _close(transcript, workdir, time.monotonic() - started, _builds_everything(extra))
    return code


def _with_shipped_profiles(arguments: Sequence[str]) -> list[str]:
    """Let `--profile slurm` find the shipped profile, which an installed wheel hides away."""
    resolved = list(arguments)
    for position, option in enumerate(arguments[:-1]):
        name = arguments[position + 1]
        shipped = PROJECT / "workflow" / "profiles" / name
        if option == "--profile" and not Path(name).exists() and shipped.is_dir():
            resolved[position + 1] = str(shipped)
    return resolved


def _builds_everything(arguments: Sequence[str]) -> bool:
    if not arguments:
        return True
    from snakemake.cli import get_argument_parser

    asked = get_argument_parser().parse_args(list(arguments))
    return set(asked.targets or ()) <= {"all"} and not (asked.until or asked.omit_from)


def _run(command: list[str], environment: dict[str, str], transcript: Transcript) -> int:
    # Standard output stays the user's: Snakemake prints there only what was asked for, as by -n.
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as snakemake:
        assert snakemake.stderr
        try:
            _follow(snakemake.stderr, transcript)
        except KeyboardInterrupt:
            snakemake.terminate()
            snakemake.stderr.read()
            snakemake.wait()
            return INTERRUPTED
    return 1 if snakemake.returncode < 0 else snakemake.returncode


def _follow(lines: Iterable[str], transcript: Transcript) -> None:
    """A progress bar on a terminal; elsewhere, a line whenever a new rule starts."""
    console = Console(stderr=True)
    columns = (SpinnerColumn(), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    progress = Progress(*columns, "{task.description}", console=console, transient=True)
    task = progress.add_task("", total=None)
    announced: set[str] = set()
    try:
        for line in map(str.rstrip, lines):
            if line == WAITING:
                _say(line)
            elif not line.startswith("Using workflow specific profile"):
                transcript.read(line)
            if not transcript.running:
                continue
            if console.is_terminal:
                progress.start()
                progress.update(
                    task,
                    completed=transcript.done,
                    total=transcript.total,
                    description=transcript.activity,
                )
                continue
            for rule in set(transcript.running.values()) - announced - {"all"}:
                announced.add(rule)
                _say(f"[{transcript.done}/{transcript.total}] {rule.replace('_', ' ')}")
    finally:
        if console.is_terminal:
            progress.stop()


def _explain_failure(transcript: Transcript, workdir: Path) -> None:
    for logs, rule in transcript.failed.items():
        if rule == "check_strict":
            _show_notices(workdir)
            _say("The build is strict, and fails for the problems above.")
            continue
        _say(f"Step {rule} failed.")
        # On a cluster, Snakemake lists the scheduler's log after the job's own.
        for log in (workdir / name for name in logs.split(", ", 1)):
            if log.is_file() and (lines := log.read_text("utf-8", "replace").splitlines()):
                _say("\n    ".join([f"{log} ends:", *lines[-LOG_TAIL:]]))
    _say(f"The whole log is {workdir / BUILD_LOG}. The same command resumes the build.")


def _close(transcript: Transcript, workdir: Path, seconds: float, everything: bool) -> None:
    if everything:
        _show_notices(workdir)
    outcome = "Nothing to be done" if transcript.up_to_date else f"Built in {seconds:.0f} s"
    print(f"{outcome}. The results are in {workdir / 'results'}")
    front_page = workdir / "results" / "index.html"
    if everything and front_page.exists():
        print(f"Start at {front_page}")


def _show_notices(workdir: Path) -> None:
    for notice in read_notices(workdir / COLLECTED):
        _say(f"{'Problem' if notice.fails_strict else 'Note'}: {notice.text}")


def _say(text: str) -> None:
    if text:
        print(text, file=sys.stderr, flush=True)
