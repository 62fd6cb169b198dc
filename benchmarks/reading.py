"""Read long station files with glme and with pandas, in one run, and print a table for the docs.

Each reading is a new process, which gives the annual maxima. pandas is told the layout; glme is
not. CPU time and peak memory are of the whole process, and "reading alone" leaves out the imports.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
import typer
from markdown_table import print_table

CENTURY = 876_600  # hours
MEMORY_CAP = 1_500_000_000  # bytes of address space, for the refusals

_MEASURED = """
import json, os, re, resource, sys, time
os.environ["OPENBLAS_NUM_THREADS"] = "1"
path = sys.argv[1]
{setup}
start = time.process_time()
{work}
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([time.process_time(), time.process_time() - start, int(peak) / 1000, result]))
"""
_GLME = "import pandas; from glme import read", "result = read(path).tolist()"
_PANDAS = """
table = pandas.read_csv(path, sep={separator!r}, dtype={{{time!r}: str}})
years = pandas.to_datetime(table[{time!r}], format={spelling!r}).dt.year
result = table[{value!r}].groupby(years).max().tolist()
"""
_REFUSAL = (
    f"resource.setrlimit(resource.RLIMIT_AS, [{MEMORY_CAP}] * 2); import glme.records",
    "try: result = glme.records.read_maxima(path) and 'read'\n"
    "except glme.InputError as error: result = 'refused' if 'limit' in str(error) else str(error)",
)


class Layout(NamedTuple):
    header: str
    row: str
    spelling: str
    separator: str = ","
    time: str = "time"
    value: str = "rain"


ISO = Layout("time,rain", "{},{}", "%Y-%m-%d %H:%M")
DWD = Layout(
    "STATIONS_ID;MESS_DATUM;QN_8;R1;RS_IND;WRTR;eor",
    "         44;{};    3;{:6};   0;-999;eor",
    *("%Y%m%d%H", ";", "MESS_DATUM", "R1"),
)
CASES = {
    "A century of hours": (ISO, CENTURY, "h"),
    "The same, day first": (ISO._replace(spelling="%d.%m.%Y %H:%M"), CENTURY, "h"),
    "The same, with no leading zeros": (ISO._replace(spelling="%-m/%-d/%Y %-H:%M"), CENTURY, "h"),
    "The same, with spaces": (Layout("time rain", "{} {}", "%Y-%m-%dT%H:%M", " "), CENTURY, "h"),
    "The same, as DWD's seven columns": (DWD, CENTURY, "h"),
    "4.9 million rows": (ISO, 4_891_392, "10min"),
}
PAST_THE_LIMITS: dict[str, Callable[[], str]] = {
    "6 million rows": lambda: "1990,1\n" * 6_000_000,
    "60 million cells": lambda: ("1," * 59 + "1\n") * 1_000_000,
    "60 million cells between spaces": lambda: ("1 " * 59 + "1\n") * 1_000_000,
    "A line of 200 MB": lambda: "1," * 100_000_000,
    "300 MB": lambda: "1990,1\n" * 43_000_000,
}


def write(path: Path, layout: Layout, rows: int, step: str) -> None:
    times = pd.date_range("1921-01-01", periods=rows, freq=step).strftime(layout.spelling)
    random = np.random.default_rng(0)
    rain = np.round(random.exponential(2, rows) * (random.random(rows) < 0.1), 1)
    path.write_text("\n".join([layout.header, *map(layout.row.format, times, rain.tolist()), ""]))


def measure(path: Path, setup: str, work: str, rounds: int) -> tuple[np.ndarray, object]:
    """The least CPU seconds in all, those of the reading alone, and megabytes; and the result."""
    command = [sys.executable, "-c", _MEASURED.format(setup=setup, work=work), str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(rounds)]
    return np.min([run[:3] for run in runs], axis=0), runs[0][3]


def compare(path: Path, layout: Layout, rounds: int) -> list[str]:
    told = layout._replace(spelling=layout.spelling.replace("%-", "%"))
    theirs, expected = measure(path, "import pandas", _PANDAS.format(**told._asdict()), rounds)
    ours, maxima = measure(path, *_GLME, rounds)
    if maxima != expected:
        raise SystemExit(f"glme and pandas disagree on the layout {layout.header!r}.")
    cpu, reading, memory = ours / theirs
    return [
        f"{ours[0]:.1f} s",
        f"{ours[2]:.0f} MB",
        f"{cpu:.1f}",
        f"{reading:.1f}",
        f"{memory:.1f}",
    ]


def main(rounds: Annotated[int, typer.Option(help="The best of so many runs.")] = 3) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder) / "station.txt", []
        for name, (layout, size, step) in CASES.items():
            write(path, layout, size, step)
            rows.append([name, *compare(path, layout, rounds)])
        ratios = ["CPU / pandas", "Reading alone / pandas", "Memory / pandas"]
        print_table(["File", "CPU", "Memory", *ratios], rows)

        rows = []
        for name, content in PAST_THE_LIMITS.items():
            path.write_text(content())
            (cpu, _, memory), outcome = measure(path, *_REFUSAL, 1)
            rows.append([name, str(outcome), f"{cpu:.1f} s", f"{memory:.0f} MB"])
        print_table([f"Under a cap of {MEMORY_CAP / 1e9:g} GB", "Outcome", "CPU", "Memory"], rows)


if __name__ == "__main__":
    typer.run(main)
