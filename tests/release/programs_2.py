"""Programs that use all that the second release, ae7729e, added. Each returns what it saw.

What rests on draws or resamples stands under the key `drawn`. To record the release, run this file
with its interpreter. Give it a folder that the release built from `write_stations`, with studies:

    python tests/release/programs_2.py WORKDIR > tests/release/version_2.json
"""

import io
import json
import re
import sys
import tempfile
import warnings
from contextlib import chdir, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import programs_1
import xarray as xr
from programs_1 import INDEX, RISING, STEADY, YEARS, run, signature
from scipy import stats

import glme

FAMILIES = ("gumbel", "glo", "gpa", "gno", "pe3", "lp3", "kappa")
DAYS = pd.date_range("1981-01-01", "2010-12-31")


def _chances(count, stream):
    """Made without a random generator, whose stream a later NumPy could change."""
    return (np.arange(1, count + 1) ** 2 * 0.7548776662466927 * np.sqrt(stream) + 0.31) % 1


def _maxima(count, stream, size=100):
    return (size * (1 - 2 * (1 - (-np.log(_chances(count, stream))) ** -0.15))).round(1)


DAILY = pd.Series(-8 * np.log(_chances(len(DAYS), 2)), DAYS.rename("date"), name="rain").round(4)
DEPTHS = pd.DataFrame(
    {
        name: (hours / (hours + 0.1) ** 0.7 * (STEADY + _maxima(40, 3 + k)) / 12).round(2)
        for k, (name, hours) in enumerate({"10min": 1 / 6, "1h": 1, "6h": 6, "1D": 24}.items())
    },
    pd.Index(YEARS, name="year"),
)
VALLEY = pd.DataFrame(
    {name: _maxima(40, 10 + k, 60 + 9 * k) for k, name in enumerate("ABCDEF")},
    pd.Index(YEARS, name="year"),
)
SITES = pd.DataFrame({"station": list("ABCDEF"), "lat": 50 + INDEX[:6], "lon": 4 + INDEX[6:12]})
GRID = xr.DataArray(
    np.column_stack([STEADY, RISING, VALLEY.A, VALLEY.B * np.nan]).reshape(40, 2, 2),
    {"time": YEARS, "y": [50.0, 51.0], "x": [4.0, 5.0]},
    name="rain",
    attrs={"units": "mm"},
)
WARMING = xr.DataArray(INDEX, {"time": YEARS}, name="warming")


def _members(value):
    kind = type(value)
    return {
        name: signature(member) if callable(member := getattr(kind, name, None)) else True
        for name in dir(value)
        if not name.startswith("_")
    }


def names():
    """Every public name, with the order and the defaults of its arguments."""
    functions = [name for name in glme.__all__ if name not in ("Fit", "Region", "InputError")]
    region = glme.fit_region(VALLEY.reset_index().melt("year", var_name="station"))
    return {
        "functions": {
            name: signature(value) if callable(value := getattr(glme, name)) else True
            for name in functions
        },
        "Fit": _members(glme.fit(STEADY)),
        "Historic": _members(glme.Historic(250, 100)),
        "Region": _members(region),
        "peaks": _members(glme.fit_peaks(DAILY, 40)),
        "durations": _members(glme.fit_durations(DEPTHS)),
        "types": [isinstance(region, glme.Region), isinstance(glme.fit_peaks(DAILY, 40), glme.Fit)],
        "METHODS": {name: position for position, name in enumerate(glme.METHODS)},
        "STATUSES": {name: position for position, name in enumerate(glme.STATUSES)},
    }


def use(fit, at=None):
    """What a fit has gained, and its estimate."""
    has_posterior = fit.method in ("glme.bayes", "glme.regional")
    facts = [fit.method, fit.distribution, fit.weight, fit.n, fit.status, fit.usable]
    estimate = {
        "params": dict(enumerate(fit.params.items())),
        "row": fit.row(),
        "levels": (levels := fit.return_level([10, 500], at=at)),
        "period": fit.return_period(levels[0], at=at),
        "frozen": [(frozen := fit.frozen(at)).ppf(0.99), frozen.sf(levels[0])],
        "nll": fit.negative_log_likelihood(),
        "residuals": len(fit.gumbel_residuals()),
    }
    drawn = {"interval": fit.interval(100, level=0.9, at=at)}
    if not has_posterior:
        return {"facts": facts, **estimate, "drawn": drawn}
    profile = fit.profile(0.9)
    drawn |= {"design": fit.design_level([10, 100], at), "shapes": profile.upper - profile.lower}
    return {"facts": facts, "drawn": estimate | drawn}


def posteriors():
    priors = {
        "auto": "auto",
        "default": "default",
        "flat": None,
        "normal": "normal(-0.2, 0.1)",
        "penalty": glme.BetaPenalty(6, 9),
        "scipy": stats.norm(-0.1, 0.2),
        "function": lambda shape: 1 - shape**2,
    }
    covariates = {"location": {"t": YEARS, "i": INDEX}, "scale": {"i": INDEX}}
    many = glme.fit_many([STEADY, RISING], ["glme.bayes", "lme"], prior="normal(-0.2, 0.1)")
    return {
        **{name: use(glme.fit(STEADY, "glme.bayes", prior=each)) for name, each in priors.items()},
        "weight": use(glme.fit(STEADY, "glme.bayes", weight=0.5)),
        "trend": use(glme.fit(RISING, "glme.bayes", YEARS), at=2030),
        "covariates": use(glme.fit(RISING, "glme.bayes", **covariates), {"t": 2000, "i": 0.5}),
        "fit_many": {"drawn": many.to_dict("list")},
    }


def extensions():
    methods = dict.fromkeys(FAMILIES, ("lme",))
    methods |= dict.fromkeys(("glo", "gpa", "kappa"), ("lme", "glme.b.c1", "glme.bayes"))
    methods |= {"gumbel": ("lme", "mle"), "pe3": ("lme", "moments"), "lp3": ("lme", "moments")}
    period = glme.Historic(threshold=250, years=100, peaks=[310, (260, 300)], count=1)
    limits = {
        "historic": {"historic": period},
        "periods": {"historic": [period, glme.Historic(400, 50)]},
        "censored": {"censored": [(None, 70), (240, None), (100, 120)]},
        "low threshold": {"low_threshold": 90},
    }
    many = glme.fit_many([STEADY, RISING], "glme.ms", distribution="glo", weight="cv")
    return {
        **{
            f"{family} {method}": use(glme.fit(STEADY, method, distribution=family))
            for family in FAMILIES
            for method in methods[family]
        },
        **{
            f"{name} {method}": use(glme.fit(STEADY, method, **options))
            for name, options in limits.items()
            for method in ("mle", "glme.bayes")
        },
        "gumbel historic": use(glme.fit(STEADY, "mle", distribution="gumbel", historic=period)),
        "years below": period.years_below,
        "eta": [use(glme.fit(STEADY, method, eta=2)) for method in ("lme", "glme.b.c1")],
        "cv": [use(glme.fit(STEADY, method, weight="cv")) for method in ("glme.n.c1", "gmle.ms")],
        "slopes": use(glme.fit(RISING, "lme", YEARS, slopes="likelihood"), at=2030),
        "fit_many": many.to_dict("list"),
        "fit_many eta": glme.fit_many([STEADY], "lme", eta=1).to_dict("list"),
    }


def peaks():
    fits = {
        method: glme.fit_peaks(DAILY, 40, 2, method)
        for method in ("mle", "lme", "glme.b.c1", "gmle.ms", "glme.bayes")
    }
    fits["events"] = glme.fit_peaks(DAILY, run="36h", events_per_year=3)
    fits["penalty"] = glme.fit_peaks(DAILY, 40, 0, "gmle", penalty=glme.BetaPenalty(3, 4), weight=2)
    fits["prior"] = glme.fit_peaks(DAILY, 40, method="glme.bayes", prior=None)
    return {
        name: use(fit) | {"peaks": [str(fit.peaks.idxmax()), len(fit.peaks), fit.years]}
        for name, fit in fits.items()
    }


def durations():
    fits = {
        "mle": glme.fit_durations(DEPTHS),
        "lme": glme.fit_durations(DEPTHS, "lme"),
        "simple": glme.fit_durations(DEPTHS, simple_scaling=True),
    }
    return {
        name: {
            "facts": [fit.method, fit.n, fit.status, fit.usable, fit.failed_resamples(seed=0)],
            "params": dict(enumerate(fit.params.items())),
            "depths": fit.return_level(100, ["1h", "3h"]),
            "intensity": fit.intensity(10, "30min"),
            "separate": {name: each.row() for name, each in fit.separate.items()},
            "residuals": np.asarray(fit.gumbel_residuals())[0],
            "nll": fit.negative_log_likelihood(),
            "drawn": fit.interval(100, "1h", level=0.9, seed=1),
        }
        for name, fit in fits.items()
    }


def regions():
    table = VALLEY.reset_index().melt("year", var_name="station")
    table = table[(table.station != "F") | (table.year > 2012)]
    region = glme.fit_region(table, SITES, prior="default")
    curves = ("gev", "glo", "gno", "pe3", "gpa", "gumbel", "kappa", "wakeby")
    return {
        "fits": {name: use(region.fits[name]) for name in "AF"},
        "sites": region.sites.to_dict("list"),
        "ratios": region.average_ratios.to_dict(),
        "growth": {name: region.growth_curve([10, 100], name) for name in curves},
        "facts": [region.correlation, region.neighbours, len(region.notes)],
        "drawn": {
            "levels": region.levels([10, 100], "glo").to_dict("list"),
            "heterogeneity": region.heterogeneity,
            "goodness": region.goodness_of_fit.to_dict(),
            "bounds": region.growth_bounds([10, 100], "gev", 0.8).to_dict("list"),
            "of a station": region.growth_bounds(100, station="B").to_dict("list"),
            "effective": region.effective_stations,
            "flat": glme.fit_region(table, prior=None).fits["A"].design_level(100),
        },
    }


def _of_grid(levels):
    """Of the attributes, only those that a program would read."""
    kept = ("units", "flag_masks", "flag_meanings")
    attributes = {
        name: {
            key: dict(enumerate(text.split() if key == "flag_meanings" else np.ravel(text)))
            for key, text in values.attrs.items()
            if key in kept
        }
        for name, values in levels.items()
    }
    if "status" in attributes:
        del attributes["status"]["flag_masks"][0]  # That of `ok` has every bit, and so grows.
    return {
        "values": {name: values.values.ravel() for name, values in levels.variables.items()},
        "attributes": attributes,
    }


def grids():
    changing = {"location": {"g": WARMING}, "scale": {"g": WARMING}, "at": {"g": 0.5}}
    own = {"penalty": glme.BetaPenalty(6, 9), "weight": 2, "min_years": 20, "cores": 1}
    return {
        "default": _of_grid(glme.fit_grid(GRID)),
        "trend": _of_grid(glme.fit_grid(GRID, "lme", trend=True, at=2030, slopes="likelihood")),
        "covariates": _of_grid(glme.fit_grid(GRID, "mle", **changing))["values"],
        "penalty": _of_grid(glme.fit_grid(GRID.rename(time="t"), "glme", "t", [20], **own)),
        "lazy": _of_grid(glme.fit_grid(GRID.chunk(x=1), "lme", distribution="glo"))["values"],
        "drawn": _of_grid(glme.fit_grid(GRID, "glme.bayes", prior=None))["values"],
    }


SETTINGS = {
    "flood": """\
title: A river
unit: m3/s
prior: normal(-0.2, 0.1)
historic: [1880-1929 above 300 count 1, 1930-1977 above 250]
floods: {1890: 420, 1931: 260 to 300, 1950: above}
censored: true
low_threshold: 80
""",
    "storms": "events_per_year: 3\nrun: 36h\nunit: mm\n",
    "summers": "durations: [1D, 3D]\nmonths: 6-8\nmeasure: depth\ncorrections: {1D: 1.13}\n",
    "logistic": "distribution: glo\nweight: cv\nmethods: [lme, glme.b.c1, glme.bayes]\n",
    "moments": "eta: 2\nweight: 0.5\nheader_line: 2\ndata_lines: 3-42\nfactor: 0.1\n",
    "rising": "slopes: likelihood\n",
    "valley/region": "title: A valley\nunit: mm\nside_by_side: true\ngrowth_curve: glo\n",
    "valley/B": "prior: none\n",
}


def write_stations(folder):
    """A station for each new kind of report, with every new setting."""
    (folder / "valley").mkdir(parents=True)
    steady = pd.Series(STEADY, pd.Index(YEARS, name="year"), name="flow")
    steady.to_csv(folder / "logistic.csv")
    (folder / "moments.csv").write_text(f"A river\n{(10 * steady).round().to_csv()}")
    bounded = steady.astype(str)
    bounded.iloc[[3, 9]] = "<70", ">200"
    bounded.to_csv(folder / "flood.csv")
    pd.Series(RISING, steady.index, name="flow").to_csv(folder / "rising.csv")
    for name in ("storms", "summers"):
        DAILY.to_csv(folder / f"{name}.csv")
    DEPTHS.to_csv(folder / "depths.csv")
    VALLEY.to_csv(folder / "valley/rain.csv")
    SITES.to_csv(folder / "valley/sites.csv", index=False)
    stacked = VALLEY[["A", "C", "D"]].reset_index().melt("year", var_name="station")
    stacked.to_csv(folder / "hills.csv", index=False)
    for name, text in SETTINGS.items():
        (folder / f"{name}.yaml").write_text(text)


@contextmanager
def _among_the_stations():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_stations(Path())
        yield


def _of_reading(values):
    facts = ("unit", "title", "quantity", "year_start", "covariates", "historic", "bounds")
    return {
        "attrs": {key: item if key in facts else True for key, item in values.attrs.items()},
        "index": [values.index.name, str(values.index[0]), len(values)],
        "values": values.to_numpy()[[0, -1]],
    }


def readers():
    with _among_the_stations(), warnings.catch_warnings(action="ignore"):
        summer = {"duration": "3D", "months": "6-8", "measure": "depth", "corrections": {"3D": 1.1}}
        DAILY.rename_axis("time").to_xarray().assign_attrs(units="mm").to_netcdf("one.nc")
        return {
            "bounds": _of_reading(glme.read("flood.csv")),
            "layout": _of_reading(
                glme.read("moments.csv", header_line=2, data_lines="3-", factor=2)
            ),
            "summer": _of_reading(glme.read("storms.csv", **summer)),
            "station": _of_reading(glme.read("hills.csv", station="C")),
            "netcdf": _of_reading(glme.read("one.nc", year_start=10)),
            "series": _of_reading(glme.read_series("storms.csv")),
            "table": _of_reading(glme.read_durations("depths.csv")),
            "windows": _of_reading(glme.read_durations("storms.csv", durations=["1D", "2D"])),
        }


def _printed_fit(*arguments):
    fits = pd.read_csv(io.StringIO(run("fit", *arguments, "--format", "csv")[1]))
    document = json.loads(run("fit", *arguments, "--format", "json")[1])
    facts = ("title", "unit", "n", "model", "distribution", "sen_slope", "at", "maxima_of")
    answer = {key: value for key, value in document["answer"].items() if key != "reason"}
    levels = fits.set_index("method").filter(regex=r"^(r|design)100").to_dict("index")
    return {
        "exit code": run("fit", *arguments)[0],
        "columns": dict.fromkeys(fits, True),
        "keys": programs_1.keys(document),
        "facts": {key: document[key] for key in facts},
        "levels": {name: row["r100"] for name, row in levels.items() if name != "glme.bayes"},
        "drawn": {"answer": answer, "posterior": levels.get("glme.bayes"), "idf": _idf(document)},
    }


def _idf(document):
    levels = document.get("idf", {}).get("levels", [])
    return [row for row in levels if row["period"] == 100]


FLAGS = [
    "rising.csv --method glme.bayes --prior none --slopes text",
    "logistic.csv --distribution lp3 --weight 1 --method lme --method moments",
    "storms.csv --threshold 40 --run 2 --method mle",
    "logistic.csv --distribution gev --weight 1 --method mle --censored --low-threshold 80 "
    "--historic 1900-1977_above_250 --flood 1931=300",
    "summers.csv --duration 2D --months Nov-Mar --measure flow --correction 2D=1.04 --method lme",
    "moments.csv --eta 1 --header-line 2 --data-lines 3- --factor 0.2 --method lme --weight 1",
]


def stations():
    """Every new setting, from a file and as a flag."""
    files = ("flood", "storms", "summers", "logistic", "moments", "rising", "depths")
    with _among_the_stations():
        return {
            **{
                line: _printed_fit(*(word.replace("_", " ") for word in line.split()))
                for line in [*(f"{name}.csv" for name in files), *FLAGS]
            },
            "maxima": run("maxima", "summers.csv"),
        }


def _printed_region(*arguments):
    levels = pd.read_csv(io.StringIO(run("region", *arguments, "--format", "csv")[1]))
    document = json.loads(run("region", *arguments, "--format", "json")[1])
    return {
        "exit code": run("region", *arguments)[0],
        "columns": dict.fromkeys(levels, True),
        "keys": programs_1.keys(document),
        "drawn": levels[levels.period == 100].drop(columns="message").to_dict("list"),
    }


def _written_grid(line, output="levels.nc"):
    code, _ = run("grid", *line.split(), "--output", output)
    levels = xr.load_dataset(output, engine="zarr" if output.endswith("zarr") else None)
    return {"exit code": code, "drawn" if "bayes" in line else "exact": _of_grid(levels)["values"]}


def commands():
    seen = {
        f"{command} flags": dict.fromkeys(re.findall(r"--[a-z-]+", run(command, "-h")[1]), True)
        for command in ("fit", "maxima", "region", "grid", "reproduce")
    }
    with _among_the_stations():
        seen["folder"] = _printed_region("valley")
        seen["file"] = _printed_region(
            *("valley/rain.csv", "--side-by-side", "--sites", "valley/sites.csv", "--period", "20"),
            *("--growth-curve", "pe3", "--prior", "none", "--title", "Rain", "--unit", "mm"),
        )
        GRID.to_dataset().assign(warming=WARMING).to_netcdf("maxima.nc")
        daily = xr.DataArray(DAILY.to_numpy()[:, None] * [1, 2], {"time": DAYS, "x": [1, 2]})
        daily.to_dataset(name="rain").to_netcdf("daily.nc")
        for line in (
            "maxima.nc --variable rain --dim time --method glme.bayes --prior none --period 20",
            "maxima.nc --variable rain --model trend --at year=2030 --method lme --slopes text",
            "maxima.nc --variable rain --location warming --scale warming --at warming=0.5",
            "maxima.nc --variable rain --distribution glo --method glme.ms --weight 2 --cores 1",
            "daily.nc --year-start 10 --completeness 0.7 --missing -1 --min-years 20",
            "daily.nc --months 6-8",
        ):
            seen[f"grid {line}"] = _written_grid(line)
        seen["zarr and map"] = _written_grid("maxima.nc --variable rain --map a.png", "a.zarr")
        seen["map"] = Path("a.png").exists()
    return seen


PROGRAMS = (
    *(names, posteriors, extensions, peaks, durations, regions, grids, readers),
    *(stations, commands),
)

if __name__ == "__main__":
    programs_1.record(PROGRAMS, sys.argv[1])
