"""Programs that a user could have written against c2c4f4a. Each returns what it saw.

They use only what the manual of that release makes public. To record a release, run this file
with that release's interpreter, and give it a working folder that the release built:

    python tests/release/programs_1.py WORKDIR > tests/release/version_1.json
"""

import dataclasses
import inspect
import io
import json
import re
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import glme

YEARS = np.delete(np.arange(1978, 2020), [5, 17])
# Made without a random generator, whose stream a later NumPy could change.
_CHANCES = (np.arange(1, 41) ** 2 * 0.7548776662466927 + 0.31) % 1
STEADY = (100 + 30 * (1 - (-np.log(_CHANCES)) ** -0.15) / -0.15).round(1)
RISING = (STEADY + 2.5 * (YEARS - 1978)).round(1)
INDEX = np.sin(YEARS * 2.1).round(2)


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    positional = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    return {
        "positions": {name: position for position, name in enumerate(positional)},
        "defaults": {
            each.name: "required" if each.default is each.empty else each.default
            for each in parameters
        },
    }


def names():
    """Every public name, with the order and the defaults of its arguments."""
    functions = [name for name in glme.__all__ if name not in ("Fit", "InputError")]
    members = [name for name in dir(glme.Fit) if not name.startswith("_")]
    return {
        "functions": {
            name: signature(value) if callable(value := getattr(glme, name)) else True
            for name in functions
        },
        "Fit": {
            name: signature(value) if callable(value := getattr(glme.Fit, name)) else True
            for name in members
        },
        "METHODS": {name: position for position, name in enumerate(glme.METHODS)},
        "STATUSES": {name: isinstance(text, str) for name, text in glme.STATUSES.items()},
        "InputError": issubclass(glme.InputError, ValueError),
    }


def use(fit, at=None):
    """All that a fit offers."""
    profile = fit.profile(level=0.9)
    return {
        "method": fit.method,
        "n": fit.n,
        "params": dict(enumerate(fit.params.items())),
        "row": fit.row(periods=(2.33, 100)),
        "levels": fit.return_level([10, 500], at=at),
        "interval": fit.interval(100, level=0.9, at=at, seed=1),
        "profile": [profile.lower, profile.upper, len(profile.shapes) == len(profile.values)],
        "residuals": fit.gumbel_residuals()[[0, -1]],
        "nll": fit.negative_log_likelihood(),
    }


def stationary():
    return {method: use(glme.fit(STEADY, method)) for method in glme.METHODS}


def trend():
    return {method: use(glme.fit(RISING, method, YEARS), at=2030) for method in glme.METHODS}


def options():
    penalties = [
        glme.NormalPenalty(-0.3, 0.2),
        glme.BetaPenalty(3, 4, -0.6, 0.4),
        glme.ColesDixonPenalty(1.5, 2),
        glme.AdaptiveBetaPenalty(4, 10, 5, 0.25, -0.02),
    ]
    covariates = {"location": pd.DataFrame({"t": YEARS, "i": INDEX}), "scale": {"i": INDEX}}
    many = glme.fit_many([STEADY, RISING, STEADY * np.nan], ["lme", "mle"], periods=[20], cores=1)
    return {
        "default": glme.fit(list(STEADY)).row(),
        "text slopes": glme.fit(RISING, "lme", time=YEARS, slopes="text").row(),
        "weight": glme.fit(pd.Series(STEADY, YEARS), "glme.ms", weight=0.5).row(),
        "covariates": {
            method: use(glme.fit(RISING, method, **covariates), at={"t": 2000, "i": 0.5})
            for method in ("lme", "glme.b.c1", "mle")
        },
        "penalties": {
            f"{method} {penalty}": glme.fit(STEADY, method, penalty=penalty).row()
            for penalty in penalties
            for method in ("glme", "gmle")
        },
        "densities": [penalty.density([-0.7, -0.2, 0.1]) for penalty in penalties[:3]],
        "given": dataclasses.asdict(penalties[3].given(-0.2)),
        "fit_many": {"columns": dict(enumerate(many)), **many.to_dict("list")},
        "fit_many with time": glme.fit_many([RISING], time=YEARS).to_dict("list"),
        "mann_kendall": glme.mann_kendall(RISING, time=YEARS)._asdict(),
    }


def run(*arguments):
    """The exit code and the standard output of a command."""
    from importlib.metadata import entry_points

    (command,) = entry_points(group="console_scripts", name="glme")
    with (
        mock.patch.object(sys, "argv", ["glme", *arguments]),
        redirect_stdout(io.StringIO()) as printed,
        redirect_stderr(io.StringIO()),
    ):
        try:
            command.load()()
        except SystemExit as end:
            return end.code, printed.getvalue()


def _by_method(rows):
    """Which estimator leads may change. What is said of each may not."""
    return {
        row["method"]: {
            key: value for key, value in row.items() if key != "leads" and not pd.isna(value)
        }
        for row in rows
    }


ANALYSIS_SETTINGS = """\
title: A river
unit: m3/s
column: flow
model: auto
methods: [mle, lme]
periods: [5, 1000]
location: [year, index]
scale: index
covariates: index
at: {year: 2025, index: -0.5}
"""
READING_SETTINGS = """\
station: 007
column: depth
time_column: day
year_start: October
completeness: 0.5
step: daily
date_order: dmy
first_year: 1890
decimal: comma
missing: [777]
duplicates: max
encoding: cp1252
"""


def _write_stations():
    table = pd.DataFrame({"year": YEARS, "flow": RISING, "index": INDEX})
    table.to_csv("river.csv", index=False)
    table[["year", "flow"]].to_csv("rising.csv", index=False)
    table[["year"]].assign(flow=STEADY).to_csv("steady.csv", index=False)
    with pd.ExcelWriter("book.xlsx") as book:
        table[["year", "flow"]].to_excel(book, sheet_name="early", index=False)
        table[["year", "flow"]][30:].to_excel(book, sheet_name="late", index=False)
    days = pd.date_range("1901-01-01", "1904-12-31")
    depths = np.where(days.day_of_year == 9, 777, np.arange(len(days)) * 37 % 1009 / 10)
    rain = pd.DataFrame({"day": days.strftime("%d/%m/%y"), "depth": depths, "température": 4.5})
    rain = pd.concat([rain.assign(station="007"), rain.assign(station="008", depth=1.0)])
    rain = pd.concat([rain, rain[:1].assign(depth=432.1)])
    rain.to_csv("rain.csv", index=False, sep=";", decimal=",", encoding="cp1252")
    Path("river.yaml").write_text(ANALYSIS_SETTINGS)
    Path("rain.yaml").write_text(READING_SETTINGS)


def commands():
    """The flags, a station's settings, and the columns and keys that are printed."""
    seen = {
        f"{command} flags": dict.fromkeys(re.findall(r"--[a-z-]+", run(command, "-h")[1]), True)
        for command in ("fit", "maxima", "reproduce")
    }
    flags = "--model trend --at year=2030 --method gmle.cd --method lme --period 25 --unit mm"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        _write_stations()
        for line in ("rain.csv", "river.csv", "book.xlsx --sheet late", "absent.csv"):
            seen[f"maxima {line}"] = run("maxima", *line.split())
        for line in ("steady.csv", "rising.csv", "river.csv", f"steady.csv {flags}"):
            fits = pd.read_csv(io.StringIO(run("fit", *line.split(), "--format", "csv")[1]))
            document = json.loads(run("fit", *line.split(), "--format", "json")[1])
            facts = ("title", "unit", "n", "first_year", "last_year", "model", "trend_test", "at")
            seen[f"fit {line}"] = {
                "exit code": run("fit", *line.split(), "--format", "table")[0],
                "first columns": list(fits)[: list(fits).index("status") + 1],
                "columns": dict.fromkeys(fits, True),
                "leaders": int(fits.leads.sum()),
                "csv": _by_method(fits.to_dict("records")),
                "json": _by_method(document["fits"]),
                "json keys": {key: type(value).__name__ for key, value in document.items()},
                "json facts": {key: document[key] for key in facts},
                "answer keys": dict.fromkeys(document["answer"], True),
            }
        answer = json.loads(run("fit", "rising.csv", "--method", "lme", "--format", "json")[1])
        seen["answer"] = {key: answer["answer"][key] for key in ("level", "lower", "upper")}
    return seen


def keys(value):
    if isinstance(value, dict):
        return {key: True if key == "sha256" else keys(item) for key, item in value.items()}
    return keys(value[0]) if isinstance(value, list) and value else True


def results(workdir):
    """The files of a working folder, with the columns of each CSV and the keys of each JSON."""
    seen = {}
    for file in sorted(Path(workdir, "results").rglob("*")):
        name = file.relative_to(workdir).as_posix()
        # Hidden files are the build's own, and the copies of the code follow the code.
        if file.is_file() and not re.search(r"/\.|/code/|README|/notices/", name):
            seen[name] = True
            if file.suffix == ".csv":
                seen[name] = dict.fromkeys(pd.read_csv(file), True)
            elif file.suffix == ".json":
                seen[name] = keys(json.loads(file.read_bytes()))
                del seen[name]["versions"]
    return seen


PROGRAMS = (names, stationary, trend, options, commands)


def as_json(seen):
    """Through JSON and back, with ten digits."""
    text = json.dumps(seen, default=lambda value: value.tolist())
    return json.loads(text, parse_float=lambda number: float(f"{float(number):.10g}"))


def record(programs, workdir):
    """Print what the programs see, and what the folder holds, with a line an entry."""
    everything = {program.__name__: program() for program in programs}
    everything["results"] = results(workdir)
    entries = [
        f'"{name}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in seen.items())
        + "\n}"
        for name, seen in as_json(everything).items()
    ]
    print("{" + ",\n".join(entries) + "}")


if __name__ == "__main__":
    record(PROGRAMS, sys.argv[1])
