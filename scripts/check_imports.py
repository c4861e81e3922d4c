"""Holds the rule that imports run one way. docs/architecture.md gives the reasons."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

# A part may import itself and parts of a lower rank. Any other backend package is a method.
_RANKS = {"core": 0, "inversion": 1, "io": 3, "figures": 3, "processing_algs": 4, "plugin": 5}
_METHOD_RANK = 2
_ONLY_IN = {
    "qgis": ("plugin", "processing_algs"),
    "osgeo": ("processing_algs",),
    "rasterio": ("io",),
    "geopandas": ("io",),
    "matplotlib": ("figures",),
}
_NOWHERE = (
    "underfoot",
    "PyQt5",
    "PyQt6",
    "multiprocessing",
    "pickle",
    "numba",
    "matplotlib.pyplot",
)


def _part(module: tuple[str, ...]) -> str:
    return module[1] if module[0] == "backend" and len(module) > 1 else module[0]


def _imports(file: Path, package: tuple[str, ...]) -> Iterator[tuple[int, bool, tuple[str, ...]]]:
    """The line, whether the import is relative, and the full name."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, False, tuple(a.name.split("."))) for a in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            base += tuple(node.module.split(".")) if node.module else ()
            yield from ((node.lineno, node.level > 0, (*base, a.name)) for a in node.names)


def violations(root: Path) -> Iterator[str]:
    for top in ("plugin", "processing_algs", "backend"):
        for file in sorted((root / top).rglob("*.py")):
            package = file.relative_to(root).parts[:-1]
            here = _part(package)
            for line, is_relative, name in _imports(file, package):
                dotted = ".".join(name)
                if is_relative:
                    there = _part(name)
                    rank, own = (_RANKS.get(part, _METHOD_RANK) for part in (there, here))
                    allowed = there == here or rank < own
                else:
                    banned = any(f"{dotted}.".startswith(f"{module}.") for module in _NOWHERE)
                    allowed = not banned and here in _ONLY_IN.get(name[0], (here,))
                if not allowed:
                    yield f"{file.relative_to(root)}:{line}: {here} may not import {dotted}"


if __name__ == "__main__":
    found = list(violations(Path(__file__).resolve().parents[1]))
    print("\n".join(found) or "Imports run one way.")
    sys.exit(bool(found))
