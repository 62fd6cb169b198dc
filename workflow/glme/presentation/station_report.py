"""A station's folder: its report as HTML and LaTeX, with the tables, plots and CSV files."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.figure import Figure

from glme.presentation import station_text
from glme.presentation.files import write_csv, write_text
from glme.presentation.fit_plots import profile_plot, qq_plot, return_level_plot, series_plot
from glme.presentation.html import render
from glme.presentation.latex import escape
from glme.presentation.printable import printable
from glme.presentation.station_tables import (
    level_columns,
    levels_table,
    parameter_columns,
    parameters_table,
)
from glme.presentation.style import save_figure
from glme.presentation.tables import write_table
from glme.presentation.wording import SIGN_NOTE

if TYPE_CHECKING:
    from glme.studies.station import Station

# A PDF of each plot would triple the time that a station takes.
_FORMATS = ("png",)
_DPI = 150


def write_report(station: "Station", folder: Path) -> None:
    fits = station.fits()
    levels, parameters = levels_table(station, fits), parameters_table(station, fits)
    write_csv(station.maxima, folder / "maxima.csv")
    write_csv(fits, folder / "fits.csv")
    write_table(level_columns(station, fits), levels, folder / "levels")
    write_table(parameter_columns(fits), parameters, folder / "parameters")
    for name, values in station.plotted().items():
        save_figure(draw(name, values, station.unit), folder / name, values, _FORMATS, _DPI)

    page = render(
        "station.html",
        station=station,
        text=station_text,
        levels=levels,
        parameters=parameters,
        captions=captions(station),
    )
    write_text(printable(page), folder / "report.html")
    write_text(printable(_latex(station)), folder / "report.tex")


def draw(name: str, values: pd.DataFrame, unit: str | None) -> Figure:
    """One of the plots of `Station.plotted`."""
    if name == "profile":
        return profile_plot(values)
    plots = {"return_levels": return_level_plot, "series": series_plot, "qq": qq_plot}
    return plots[name](values, unit)


def captions(station: "Station") -> dict[str, str]:
    moved = " The model has moved each observation there." if station.at else ""
    return {
        "return_levels": f"Return levels {station.levels_at}".strip() + f", by period.{moved}",
        "series": "The annual maxima, under the 100-year level of each year.",
        "qq": "The data against the fit. Points near the diagonal mean that it describes them.",
        "profile": (
            "How well the shape is known. Each bar is a 95% interval, and its dot the estimate. "
            + SIGN_NOTE
        ),
    }


def _latex(station: "Station") -> str:
    """A whole document, which needs only the packages of a basic TeX installation."""

    def listed(items: list[str]) -> list[str]:
        if not items:
            return []
        return [r"\begin{itemize}", *(rf"\item {escape(item)}" for item in items), r"\end{itemize}"]

    def figure(name: str, caption: str) -> str:
        return (
            r"\begin{minipage}[t]{0.48\linewidth}\raggedright"
            rf"\includegraphics[width=\linewidth]{{{name}.png}}\par"
            rf"{{\footnotesize {escape(caption)}\par}}\end{{minipage}}"
        )

    record = station.record
    figures = [figure(name, caption) for name, caption in captions(station).items()]
    blocks = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}\usepackage{booktabs,graphicx,parskip}",
        r"\begin{document}\raggedright",
        rf"\section*{{{escape(station.title)}}}",
        escape(f"{station_text.extent(station)}."),
        rf"\textbf{{{escape(station_text.headline(station))}}}",
        *listed([f"Caution: {caution}" for caution in station.cautions]),
        *map(escape, station_text.explanation(station)),
        r"\subsection*{Return levels}\input{levels.tex}",
        r"\subsection*{Plots}" + r"\hfill".join(figures[:2]),
        r"\hfill".join(figures[2:]),
        r"\subsection*{The model}" + escape(station_text.model(station)),
        r"\input{parameters.tex}",
        r"\subsection*{What was read}",
        *listed(
            [f"{label}: {fact}" for label, fact in station_text.source(station).items()]
            + list(record.notes)
            + [f"Left out: {what} ({reason})" for what, reason in record.left_out]
        ),
        r"\end{document}",
    ]
    return "\n\n".join(blocks) + "\n"
