"""Running a jupytext notebook with papermill, and saving it as .ipynb and as a web page."""

import ast
import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

import jupytext
import nbformat
import papermill
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from glme.common.errors import InputError
from glme.render.notebook_page import notebook_page

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}

# A socket's whole path may be only about 100 bytes long.
LONGEST_TEMPORARY_FOLDER = 60


def run_notebook(source: Path, executed: Path, page: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` in the current folder. The first cell that fails raises."""
    notebook = jupytext.read(source, fmt="py:percent")
    notebook.metadata.kernelspec = KERNEL
    # A mistyped name would otherwise leave the notebook's default in force.
    if unknown := parameters.keys() - _declared_parameters(notebook):
        raise InputError(f"{source} has no parameter {', '.join(sorted(unknown))}.")

    too_long = len(os.fsencode(gettempdir())) > LONGEST_TEMPORARY_FOLDER
    with TemporaryDirectory(dir="/tmp" if too_long else None) as scratch:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters,
            progress_bar=False,
            kernel_manager_class=_kernel_manager_in(Path(scratch)),
        )
    nbformat.write(notebook, executed)
    page.write_text(notebook_page(notebook, fallback_title=page.stem), encoding="utf-8")


def _declared_parameters(notebook: nbformat.NotebookNode) -> set[str]:
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    return {
        node.id
        for cell in cells
        for node in ast.walk(ast.parse(cell.source))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }


def _kernel_manager_in(scratch: Path) -> type[AsyncKernelManager]:
    """The running interpreter as a kernel, whatever kernels the user has registered.

    It keeps its files in `scratch`, and its sockets too: parallel kernels race for TCP ports.
    """
    # An idle kernel is interrupted as it is shut down, and would log that as an error.
    options = ["--HistoryManager.enabled=False", "--IPKernelApp.log_level=CRITICAL"]
    spec = get_kernel_dict(extra_arguments=options, python_arguments=["-P"])
    spec["env"] = {
        "IPYTHONDIR": str(scratch),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }

    class OnlyOurs(KernelSpecManager):
        def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
            return KernelSpec(**spec)

    # A class, because papermill shuts down only a manager that it made itself.
    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(
                kernel_spec_manager=OnlyOurs(),
                transport="ipc",
                connection_file=str(scratch / "kernel.json"),
                **options,
            )

    return Manager


def parse_parameters(arguments: list[str]) -> dict[str, Any]:
    """`name=text` gives a string, and `name:=json` any other value."""
    parameters = {}
    for argument in arguments:
        name, value = argument.split("=", 1)
        parameters[name.removesuffix(":")] = json.loads(value) if name.endswith(":") else value
    return parameters


if __name__ == "__main__":
    source, executed, page, *parameters = sys.argv[1:]
    run_notebook(Path(source), Path(executed), Path(page), parse_parameters(parameters))
