"""Where each output goes, settled before any work is done."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .clashes import check_for_clashes, output_file
from .compat import is_empty
from .rasters import raster_driver


def find_destinations(
    algorithm: Any, parameters: dict[str, Any], context: Any
) -> dict[str, Path | None]:
    """For each output that is wanted, its file, or None if it is a memory or database layer."""
    check_for_clashes(algorithm, parameters, context)
    found: dict[str, Path | None] = {}
    for definition in algorithm.destinationParameterDefinitions():
        name = definition.name()
        if is_empty(parameters.get(name)):
            continue
        if definition.type() == "sink":
            found[name] = output_file(parameters[name], definition, context)
        elif definition.type() == "rasterDestination":
            path = found[name] = Path(algorithm.parameterAsOutputLayer(parameters, name, context))
            raster_driver(path)
        else:
            found[name] = Path(algorithm.parameterAsFileOutput(parameters, name, context))
    return found
