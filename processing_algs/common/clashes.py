"""No output may overwrite an input or another output. Models use this too, with no backend."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QUrl

from .compat import is_empty

# "memory:", "ogr:dbname=...", "postgres://..." or "file.gpkg|layername=...", but not "C:\".
_NOT_A_FILE = re.compile(r"^\w{2,}:|\|")


def check_for_clashes(algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
    given = [d for d in algorithm.parameterDefinitions() if not is_empty(parameters.get(d.name()))]
    inputs = {
        _identity(_file_of(layer_source(parameters[definition.name()], context)))
        for definition in given
        if definition.type() in ("source", "raster", "file")
    }
    taken: dict[str, str] = {}
    for definition in given:
        name = definition.name()
        path = definition.isDestination() and output_file(parameters[name], definition, context)
        if not path:
            continue
        identity = _identity(str(path))
        if identity in inputs:
            raise QgsProcessingException(
                f"{name} would overwrite the input {path}. Choose another file."
            )
        if identity in taken:
            raise QgsProcessingException(
                f"{taken[identity]} and {name} would both be written to {path}."
            )
        if Path(identity).is_dir() and definition.type() != "folderDestination":
            raise QgsProcessingException(
                f"{name} is {path}, which is a folder. Give the name of a file."
            )
        taken[identity] = name


def output_file(value: Any, definition: Any, context: Any) -> Path | None:
    """None for a temporary output, and for a memory or database layer."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            return None
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    if value == QgsProcessing.TEMPORARY_OUTPUT or _NOT_A_FILE.search(str(value)):
        return None
    path = Path(value)
    has_format = path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix)
    if definition.type() == "sink" and not has_format:
        path = path.with_name(f"{path.name}.{definition.defaultFileExtension()}")
    return path


def layer_source(value: Any, context: Any) -> str:
    """Where an input layer is from, without any password."""
    only_selected = getattr(value, "selectedFeaturesOnly", False)
    if hasattr(value, "selectedFeaturesOnly"):
        value = value.source
    if hasattr(value, "valueAsString"):
        value = value.valueAsString(context.expressionContext())[0]
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, context, False) or value
    source = value.source() if hasattr(value, "source") else str(value)
    return QgsDataSourceUri.removePassword(source) + ("|selected features" if only_selected else "")


def _file_of(source: str) -> str:
    if "file:" in source:
        return str(QUrl(source[source.index("file:") :]).toLocalFile())
    subdataset = re.match(r'\w{2,}:"(.+)":', source)
    return subdataset[1] if subdataset else source.split("|")[0]


def _identity(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))
