"""How a build behaves, on the miniature project."""

import os
import queue
import re
import signal
import threading
import time

import pytest

from glme.pipeline.launch import _with_shipped_profiles
from glme.pipeline.locks import WAITING
from glme.pipeline.paths import PROJECT
from glme.pipeline.startup import handle_termination_aside

RIVER_CSV = "year,value\n2001,3.5\n2002,0.1\n2004,12.25\n"
WHOLE = 'half\n{"seed": 2025}\n'


def test_a_build_is_quiet_and_a_second_does_nothing(miniature, upstream):
    first = miniature.build("--strict")
    assert (miniature.root / "results/copy_of_river.csv").read_text() == RIVER_CSV
    assert str(miniature.root / "results") in first.stdout
    assert all(line.startswith("[") for line in first.stderr.splitlines())
    assert "seeded" in first.stderr
    assert "rule seeded" in (miniature.root / "logs/snakemake.log").read_text()
    assert upstream.requests == []
    jobs = miniature.jobs_since_last_asked()
    assert jobs.index("compile_kernels") < min(jobs.index("numeric"), jobs.index("copy"))

    assert "Nothing to be done" in miniature.build("--strict").stdout
    assert "Nothing to be done" in miniature.snakemake().stderr
    assert miniature.jobs_since_last_asked() == []


@pytest.mark.slow
def test_an_edit_rebuilds_what_depends_on_it_and_no_more(miniature):
    station = miniature.root / "data/stations/a.csv"
    station.write_text("1")
    miniature.build()
    miniature.jobs_since_last_asked()

    def rebuilt():
        miniature.build()
        return set(miniature.jobs_since_last_asked())

    miniature.edit("config/config.yaml", "seed: 2025", "seed: 7")
    assert rebuilt() == {"seeded"}
    miniature.edit("config/config.yaml", "period: 100", "period: 50")
    assert rebuilt() == {"numeric"}
    miniature.edit("config/config.yaml", "timeout: 5", "timeout: 6")
    assert rebuilt() == set()
    station.write_text("2")
    assert rebuilt() == {"inspect_stations"}
    with (miniature.root / "workflow/glme/numerics/fitting.py").open("a") as module:
        module.write("# edited\n")
    assert rebuilt() == {"compile_kernels", "numeric", "copy"}
    miniature.upgrade("pandas")
    assert rebuilt() == {"compile_kernels", "numeric", "copy", "inspect_stations"}


def test_a_dry_run_leaves_a_new_working_folder_empty(miniature, tmp_path):
    (miniature.root / "data/stations/example.csv").write_text("1")
    miniature.build("--workdir", str(tmp_path / "new"), "--", "--dry-run")
    assert [path.name for path in (tmp_path / "new").iterdir()] == [".snakemake"]


@pytest.mark.parametrize("argument", ["--no-such-option", "results/no_such_file"])
def test_what_snakemake_refuses_is_shown(miniature, argument):
    refusal = miniature.build("--", argument, expect=2 if argument[0] == "-" else 1)
    assert argument in refusal.stderr
    assert "Traceback" not in refusal.stderr


def test_missing_data_is_a_notice_and_is_picked_up_later(miniature, upstream, tmp_path):
    aside = (tmp_path / "shared/data/River.rda").rename(tmp_path / "River.rda")

    assert "as data/raw/River.rda" in miniature.build().stderr
    assert (miniature.root / "results/seeded.txt").exists()
    assert not (miniature.root / "results/copy_of_river.csv").exists()

    upstream.requests.clear()
    assert "The river is missing" in miniature.build("--offline", "--strict", expect=1).stderr
    assert upstream.requests == []

    (miniature.root / "data/raw").mkdir()
    aside.rename(miniature.root / "data/raw/River.rda")
    assert "missing" not in miniature.build("--offline", "--strict").stderr
    assert (miniature.root / "results/copy_of_river.csv").read_text() == RIVER_CSV


@pytest.mark.slow
def test_a_download_happens_once_and_survives_a_forced_rebuild(
    miniature, upstream, river_rda, tmp_path
):
    (tmp_path / "shared/data/River.rda").unlink()
    upstream.answers = [river_rda]
    miniature.snakemake()
    miniature.build("--", "--forceall")
    assert (miniature.root / "results/copy_of_river.csv").read_text() == RIVER_CSV
    assert upstream.requests == ["HEAD /first/River.rda", "GET /first/River.rda"]


def test_a_wrong_checksum_is_an_error_even_when_all_is_built(miniature):
    miniature.build()
    (miniature.root / "data/raw/River.rda").write_bytes(b"something else")
    assert "River.rda has the wrong checksum" in miniature.build(expect=2).stderr


@pytest.mark.slow
def test_a_stages_problem_is_shown_and_fails_strict_builds_every_time(miniature):
    station = miniature.root / "data/stations/[red] it's.csv"
    station.touch()
    problem = "[red] it's.csv is empty."
    for _ in range(2):
        assert problem in miniature.build("--strict", expect=1).stderr
        assert (miniature.root / "results/copy_of_river.csv").exists()
    assert problem in miniature.snakemake("--config", "strict=true", expect=1).stderr
    lenient = miniature.build()
    assert "Nothing to be done" in lenient.stdout
    assert problem in lenient.stderr

    station.unlink()
    assert problem not in miniature.build("--strict").stderr


def test_a_mistyped_key_is_refused_before_any_job(miniature):
    miniature.edit("config/config.yaml", "quick_trials", "quick_trails")
    refusal = miniature.build(expect=2).stderr
    assert "simulation.quick_trails: unknown key. Did you mean quick_trials?" in refusal
    assert miniature.jobs_since_last_asked() == []


def test_a_failed_job_shows_its_log_and_leaves_no_output(miniature):
    (miniature.root / "break").touch()
    failure = miniature.build(expect=1).stderr
    assert "Step seeded failed" in failure
    assert "the cause" in failure
    assert not (miniature.root / "results/seeded.txt").exists()
    assert (miniature.root / "results/copy_of_river.csv").exists()


@pytest.mark.slow
def test_snakemakes_own_arguments_pass_through_beside_the_flags(miniature, upstream, tmp_path):
    (tmp_path / "shared/data/River.rda").unlink()
    assert "rule seeded" in miniature.build("--offline", "--", "--dry-run").stdout
    assert miniature.jobs_since_last_asked() == []

    miniature.build("--offline", "--", "results/seeded.txt", "--config", "simulation={seed: 3}")
    assert (miniature.root / "results/seeded.txt").read_text() == 'half\n{"seed": 3}\n'
    assert miniature.jobs_since_last_asked() == ["seeded"]
    assert upstream.requests == []


@pytest.mark.slow
def test_another_working_folder_gets_the_examples_and_its_own_config(miniature, tmp_path):
    (miniature.root / "data/stations/example.csv").write_text("1")
    workdir = tmp_path / "deep/in someone's folder"
    (workdir / "config").mkdir(parents=True)
    (workdir / "config/config.yaml").write_text("simulation: {seed: 4}")

    miniature.build("--strict", "--workdir", str(workdir))

    assert (workdir / "results/seeded.txt").read_text() == 'half\n{"seed": 4}\n'
    assert (workdir / "data/stations/example.csv").read_text() == "1"
    assert not (miniature.root / "results").exists()


@pytest.fixture
def pause(miniature):
    """While this file exists, the job `seeded` waits with its output half-written."""
    file = miniature.root / "pause"
    file.touch()
    yield file
    file.unlink(missing_ok=True)


def wait_for_half_written_output(miniature, build):
    output = miniature.root / "results/seeded.txt"
    while not output.exists():
        assert build.poll() is None, build.communicate()
        time.sleep(0.05)
    return output


POLITE_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@pytest.mark.parametrize(
    "how", [signal.SIGKILL, *(pytest.param(how, marks=pytest.mark.slow) for how in POLITE_SIGNALS)]
)
def test_a_killed_build_resumes(miniature, pause, how):
    build = miniature.start()
    output = wait_for_half_written_output(miniature, build)
    os.killpg(build.pid, how)
    build.communicate(timeout=120)
    assert build.returncode != 0
    pause.unlink()

    miniature.build()
    assert output.read_text() == WHOLE


def test_termination_is_handled_while_the_scheduler_holds_its_lock():
    lock, handled = threading.Lock(), queue.Queue()
    before = signal.signal(signal.SIGTERM, lambda *_: handled.put(lock.acquire(timeout=20)))
    try:
        handle_termination_aside()
        with lock:
            signal.raise_signal(signal.SIGTERM)
        assert handled.get(timeout=60)
    finally:
        signal.signal(signal.SIGTERM, before)


@pytest.mark.slow
def test_a_build_resumes_after_only_its_launcher_is_killed(miniature, pause):
    build = miniature.start()
    output = wait_for_half_written_output(miniature, build)
    build.kill()
    pause.unlink()
    build.communicate(timeout=60)

    miniature.build()
    assert output.read_text() == WHOLE


@pytest.mark.slow
@pytest.mark.parametrize("orphaned", [False, True])
def test_a_build_waits_for_a_live_one_and_for_a_dead_ones_jobs(miniature, pause, orphaned):
    first = miniature.start(program=("snakemake", "--cores", "all"))
    output = wait_for_half_written_output(miniature, first)
    if orphaned:
        first.kill()

    second = miniature.start()
    assert second.stderr.readline().strip() == WAITING
    pause.unlink()
    first.communicate()
    second.communicate()

    assert second.returncode == 0
    assert output.read_text() == WHOLE
    assert miniature.jobs_since_last_asked().count("seeded") == (2 if orphaned else 1)


@pytest.mark.parametrize("blocked", ["results", "results/.jobs", "logs", ".snakemake"])
def test_a_build_that_cannot_write_says_where(miniature, blocked):
    (miniature.root / blocked).parent.mkdir(exist_ok=True)
    (miniature.root / blocked).touch()
    assert re.search(f"Error: Cannot write .*{blocked}", miniature.build(expect=2).stderr)


@pytest.mark.parametrize("given", [["--profile", "slurm"], ["--profile=slurm"]])
def test_a_shipped_profile_is_found_however_it_is_named(given):
    shipped = str(PROJECT / "workflow/profiles/slurm")
    assert _with_shipped_profiles([*given, "-n"]) == ["--profile", shipped, "-n"]
