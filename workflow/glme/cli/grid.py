"""`glme grid`: the levels of every cell of a NetCDF or Zarr file."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from glme.cli.output import show, tell
from glme.cli.station_flags import given, with_flags
from glme.common.errors import InputError
from glme.numerics.checks import MIN_SIZE
from glme.records.files.netcdf import if_damaged, quantity_in, require
from glme.records.record import Log
from glme.render.wording import printable
from glme.stations.reach import check_reach
from glme.stations.recommendation import LEADER, baseline, choose_prior
from glme.stations.setting_groups import YEAR
from glme.stations.settings import Layer, StationSettings, combine

if TYPE_CHECKING:
    import xarray as xr

    from glme.grids.maxima import AnnualMaxima

_FLAGS = ["periods", "location", "scale", "at", "prior", "slopes", "distribution", "weight"]
_FLAGS += ["year_start", "months", "completeness", "step", "missing", "tail"]
_PICTURES = (".png", ".pdf", ".svg")
_WEIGHTED_PRIOR = (
    f"{LEADER} has no penalty, so --weight raises its prior to that power. `glme fit` takes no "
    "such weight, and so gives other levels for one cell. To agree with it, leave out --weight."
)


@with_flags(only=_FLAGS)
def grid(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="NetCDF or Zarr: annual maxima, or daily values.")
    ],
    output: Annotated[
        Path, typer.Option(metavar="FILE", help="For the levels: NetCDF, or Zarr as NAME.zarr.")
    ],
    variable: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one to fit, if there are several.")
    ] = None,
    dim: Annotated[
        str | None, typer.Option(metavar="NAME", help="The dimension of time, if it is not marked.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="By default lme, or gmle.cd with a change. glme.bayes adds design levels.",
        ),
    ] = None,
    model: Annotated[
        str, typer.Option(metavar="stationary|trend", help="The same in every cell.")
    ] = "stationary",
    min_years: Annotated[
        int, typer.Option(min=MIN_SIZE, metavar="YEARS", help="A cell with fewer is not fitted.")
    ] = MIN_SIZE,
    picture: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="Draw a map, as PNG, PDF or SVG.")
    ] = None,
    cores: Annotated[int | None, typer.Option(min=1, metavar="N", help="By default all.")] = None,
    **flags: Any,
) -> None:
    """Write the return levels of every cell of a grid.

    Shapes have Hosking's sign: negative is a heavy tail.

    \b
    Examples:
      glme grid rx1day.nc --variable rx1day --output levels.nc --map levels.png
      glme grid daily.zarr --variable pr --months 6-8 --method glme.bayes --output levels.nc
      glme grid rx1day.nc --location warming --at warming=2 --output levels.zarr
    """
    if model not in ("stationary", "trend"):
        raise InputError(f"--model is stationary or trend, not {model!r}.")
    if picture and picture.suffix.lower() not in _PICTURES:
        raise InputError(f"--map: the name must end in one of {', '.join(_PICTURES)}.")
    if picture and picture.resolve() == output.resolve():
        raise InputError("--map and --output name one file. Give each its own.")
    log = Log()
    settings = combine(Layer.of_flags(given(flags) | ({"methods": [method]} if method else {})))
    try:
        require("xarray", "dask", "cftime", "zarr" if output.suffix == ".zarr" else "netCDF4")
        from glme.grids import files, from_file

        for target in filter(None, (output, picture)):
            files.check_target(target, file)
        with files.opened(file) as dataset:
            found = from_file.maxima_of(dataset, variable, dim, settings.read_options, log)
            tell("Note", log.notes)
            tell("Warning", log.warnings)
            if picture:
                from glme.grids.level_map import map_axes

                map_axes(found.values.isel({YEAR: 0}, drop=True))
            with warnings.catch_warnings(record=True) as cautions:
                warnings.simplefilter("always", UserWarning)
                levels = _fit(dataset, found, settings, model == "trend", min_years)
            tell("Warning", dict.fromkeys(str(each.message) for each in cautions))
            if found.incomplete is not None:
                levels["incomplete_years"] = found.incomplete
            levels = _computed(levels, cores).assign_coords(found.places)
        if not levels.usable.any():
            raise InputError(" ".join(from_file.account(levels)) + " Nothing was written.")
    except InputError as refusal:
        raise InputError(f"{file}: {refusal}") from None
    source = f"Of {found.values.name} in {file.name}."
    levels.attrs["comment"] = printable(" ".join([source, *log.notes]))
    # Both are made before either is replaced, so that no old map stays beside new levels.
    with files.replacing(output) as staged:
        files.write_levels(levels, staged)
        if picture:
            _draw(levels, picture)
    show("\n".join(from_file.account(levels)), sys.stdout)
    tell("Written", map(str, filter(None, (output, picture))))


def _fit(
    dataset: "xr.Dataset",
    found: "AnnualMaxima",
    settings: StationSettings,
    trend: bool,
    least: int,
) -> "xr.Dataset":
    import dask

    from glme.grids.fitting import fit_grid
    from glme.grids.from_file import READ_AT_ONCE, covariate_of

    maxima, changes = found.values, trend or settings.predictors
    (method,) = settings.methods or [baseline("trend" if changes else "stationary", settings.tail)]
    if not settings.methods:
        tell("Note", [f"The method is {method}. For design levels, give --method {LEADER}."])
    prior = settings.prior or "auto"
    if method == LEADER:
        prior, reason, _ = choose_prior(settings.prior, quantity_in(maxima), settings.tail)
        tell("Note", [reason])
        if settings.weight not in (1, "cv") and prior != "none":
            tell("Warning", [_WEIGHTED_PRIOR])
    options = settings.read_options
    columns = {name: covariate_of(dataset, name, found, options) for name in settings.predictors}
    for name, values in ({YEAR: maxima[YEAR]} if trend else columns).items():
        if name in settings.at:
            observed = values.reindex({YEAR: maxima[YEAR]})
            check_reach(name, settings.at[name], [float(observed.min()), float(observed.max())])
    at: Any = dict(settings.at) or None
    if at and trend:
        if list(at) != [YEAR]:
            raise InputError("with a trend, --at takes only a year, as in --at year=2050.")
        at = at[YEAR]
    # Small chunks of a slow method share the cores, and let the progress show.
    is_slow = method == LEADER or settings.weight == "cv" or settings.distribution != "gev"
    with dask.config.set({"array.chunk-size": "128KiB" if is_slow else READ_AT_ONCE}):
        maxima = maxima.chunk({name: -1 if name == YEAR else "auto" for name in maxima.dims})
    return fit_grid(
        maxima,
        method,
        YEAR,
        settings.reported_periods,
        trend=trend,
        location={name: columns[name] for name in settings.location} or None,
        scale={name: columns[name] for name in settings.scale} or None,
        at=at,
        min_years=least,
        weight=settings.weight,
        slopes=settings.slopes,
        prior=prior,
        distribution=settings.distribution,
        tail=settings.tail,
        missing=[code for code in settings.missing if code.upper() == "NA"],
    )


def _computed(levels: "xr.Dataset", cores: int | None) -> "xr.Dataset":
    from dask.diagnostics.progress import ProgressBar

    from glme.numerics.kernels.batch import available_cores

    progress = ProgressBar(dt=0.1 if sys.stderr.isatty() else 0.5, out=sys.stderr)
    # Dask never closes its own pool, so Ctrl-C while a thread starts would hang the exit.
    with ThreadPoolExecutor(cores or available_cores()) as pool, if_damaged("a grid"), progress:
        return levels.compute(scheduler="threads", pool=pool)


def _draw(levels: "xr.Dataset", picture: Path) -> None:
    from glme.grids.files import replacing
    from glme.grids.level_map import level_map
    from glme.render.style import save_figure

    figure = level_map(levels, "design100" if "design100" in levels else "r100")
    with replacing(picture) as staged:
        save_figure(figure, staged.with_suffix(""), formats=[picture.suffix[1:]])
