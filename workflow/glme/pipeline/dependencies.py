"""The files of glme that a script or a notebook depends on.

Snakemake does not see an edit to an imported module, so rules declare these as inputs. Following
the import statements keeps that list both complete and short.
"""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from glme.pipeline.paths import PACKAGE


def code_behind(program: Path) -> list[Path]:
    """Every glme module that `program` imports, directly or not, with templates and styles."""
    modules: set[Path] = set()
    pending = [program]
    while pending:
        found = _imported_by(pending.pop()) - modules
        modules |= found
        pending.extend(found)
    folders = {module.parent for module in modules} - {PACKAGE}
    return sorted(modules.union(*map(_resources_in, folders)))


def uses_kernels(code: list[Path]) -> bool:
    return any(file.is_relative_to(PACKAGE / "numerics") for file in code)


@cache
def _imported_by(file: Path) -> frozenset[Path]:
    return frozenset(_imports(file))


def _imports(file: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(file.read_bytes(), filename=file)):
        if isinstance(node, ast.Import):
            for alias in node.names:
                if module := _module_file(_locate(alias.name)):
                    yield module
        elif isinstance(node, ast.ImportFrom):
            name = node.module or ""
            origin = (
                file.parents[node.level - 1].joinpath(*name.split("."))
                if node.level
                else _locate(name)
            )
            for alias in node.names:
                # `from a import b` names either the module a.b or something inside a.
                if origin and (module := _module_file(origin / alias.name) or _module_file(origin)):
                    yield module


def _locate(dotted_name: str) -> Path | None:
    top, *inner = dotted_name.split(".")
    return PACKAGE.joinpath(*inner) if top == "glme" else None


def _module_file(stem: Path | None) -> Path | None:
    if stem is None:
        return None
    candidates = (stem / "__init__.py", stem.with_name(f"{stem.name}.py"))
    # By listing, because on macOS and Windows `Fit.py` would find fit.py.
    return next((file for file in candidates if file in _package_files()), None)


@cache
def _package_files() -> frozenset[Path]:
    return frozenset(
        file
        for file in PACKAGE.rglob("*")
        if file.is_file()
        and "__pycache__" not in file.parts
        and not file.name.startswith(".")
        and not file.name.endswith("~")
    )


@cache
def _resources_in(folder: Path) -> frozenset[Path]:
    return frozenset(
        file for file in _package_files() if file.suffix != ".py" and file.is_relative_to(folder)
    )
