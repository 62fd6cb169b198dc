"""Running a jupytext notebook with papermill, and saving it as .ipynb and as offline HTML."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jupytext
import nbformat
import papermill


def run_notebook(source: Path, executed: Path, page: Path, parameters: dict[str, Any]) -> None:
    notebook = jupytext.read(source)
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python 3",
        "language": "python",
    }
    with TemporaryDirectory() as scratch:
        plain = Path(scratch) / "n.ipynb"
        nbformat.write(notebook, plain)
        done = papermill.execute_notebook(plain, executed, parameters, progress_bar=False)
    from nbconvert import HTMLExporter

    page.write_text(HTMLExporter(template_name="basic").from_notebook_node(done)[0], "utf-8")


def parse_parameters(arguments: list[str]) -> dict[str, Any]:
    """`name=text` gives a string, and `name:=json` any other value."""
    parameters = {}
    for argument in arguments:
        name, value = argument.split("=", 1)
        parameters[name.removesuffix(":")] = json.loads(value) if name.endswith(":") else value
    return parameters


if __name__ == "__main__":
    run_notebook(*map(Path, sys.argv[1:4]), parse_parameters(sys.argv[4:]))  # type: ignore
