"""Where each output goes, settled before any work is done."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QUrl

from ...backend.core import InputError
from .provenance import is_empty
from .rasters import raster_driver

# "memory:", "ogr:dbname=...", "postgres://..." or "file.gpkg|layername=...", but not "C:\".
_NOT_A_FILE = re.compile(r"^\w{2,}:|\|")


def find_destinations(
    algorithm: Any, parameters: dict[str, Any], context: Any, sources: list[str]
) -> dict[str, Path | None]:
    """For each output that is wanted, its file, or None if it is a memory or database layer."""
    found: dict[str, Path | None] = {}
    for definition in algorithm.destinationParameterDefinitions():
        name = definition.name()
        if is_empty(parameters.get(name)):
            continue
        if definition.type() == "sink":
            found[name] = _sink_file(parameters[name], definition, context)
        elif definition.type() == "rasterDestination":
            path = found[name] = Path(algorithm.parameterAsOutputLayer(parameters, name, context))
            raster_driver(path)
        else:
            found[name] = Path(algorithm.parameterAsFileOutput(parameters, name, context))
    _check_for_clashes({name: path for name, path in found.items() if path}, sources)
    return found


def _sink_file(value: Any, definition: Any, context: Any) -> Path | None:
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            return None
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if value == QgsProcessing.TEMPORARY_OUTPUT or _NOT_A_FILE.search(str(value)):
        return None
    path = Path(value)
    if not (path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix)):
        path = path.with_name(f"{path.name}.{definition.defaultFileExtension()}")
    return path


def _check_for_clashes(files: dict[str, Path], sources: list[str]) -> None:
    inputs = {_identity(_file_of(source)) for source in sources}
    taken: dict[str, str] = {}
    for name, path in files.items():
        identity = _identity(str(path))
        if identity in inputs:
            raise InputError(f"{name} would overwrite the input {path}. Choose another file.")
        if identity in taken:
            raise InputError(f"{taken[identity]} and {name} would both be written to {path}.")
        if Path(identity).is_dir():
            raise InputError(f"{name} is {path}, which is a folder. Give the name of a file.")
        taken[identity] = name


def _file_of(source: str) -> str:
    if "file:" in source:
        return str(QUrl(source[source.index("file:") :]).toLocalFile())
    subdataset = re.match(r'\w{2,}:"(.+)":', source)
    return subdataset[1] if subdataset else source.split("|")[0]


def _identity(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))
