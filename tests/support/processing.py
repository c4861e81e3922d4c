"""Running algorithms in QGIS, and the files that go in and come out."""

import json
import os
import subprocess
from pathlib import Path

import geopandas
import numpy as np
import rasterio

from .fields import UTM

ROOT = Path(__file__).resolve().parents[2]


class Refused(Exception):
    """An algorithm failed with a message. A traceback is an assertion error instead."""


class Outcome(dict):
    """The results by name, with the `warnings` and `notes` of the log and the `context`."""


def run_algorithm(name, *, cancel_at=None, context=None, **parameters):
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

    log = {"info": [], "warning": [], "error": []}

    class Feedback(QgsProcessingFeedback):
        def pushInfo(self, text):
            log["info"].append(text)

        def pushWarning(self, text):
            log["warning"].append(text)

        def reportError(self, text, fatalError=False):
            log["error"].append(text)

    feedback = Feedback()
    if cancel_at is not None:
        feedback.progressChanged.connect(lambda done: done >= cancel_at and feedback.cancel())
    if context is None:
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"underfoot:{name}")
    parameters = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    assert set(parameters) <= {p.name() for p in algorithm.parameterDefinitions()}
    for definition in algorithm.parameterDefinitions():
        # The fields that the dialog would start at.
        if definition.type() == "field" and definition.defaultValueForGui():
            parameters.setdefault(definition.name(), definition.defaultValueForGui())
    results, succeeded = algorithm.run(parameters, context, feedback)
    errors = "\n".join(log["error"])
    assert "Traceback" not in errors, errors
    if not succeeded:
        raise Refused(errors)
    outcome = Outcome(results)
    outcome.warnings, outcome.notes = "\n".join(log["warning"]), "\n".join(log["info"])
    outcome.context = context
    return outcome


def qgis_process(name, folder, environment=None, **parameters):
    """The results of the real command."""
    command = [ROOT / "scripts" / "qgis_process", "run", f"underfoot:{name}", "--json", "--"]
    finished = subprocess.run(
        [*command, *(f"{key}={value}" for key, value in parameters.items())],
        cwd=folder,
        env={**os.environ, **(environment or {})},
        capture_output=True,
        text=True,
    )
    assert "Traceback" not in finished.stderr, finished.stderr
    if finished.returncode:
        raise Refused(finished.stderr)
    return json.loads(finished.stdout)["results"]


def write_features(path, geometry, crs=UTM, **columns):
    geopandas.GeoDataFrame(columns, geometry=list(geometry), crs=crs).to_file(path)
    return str(path)


def write_points(path, x, y, crs=UTM, **columns):
    return write_features(path, geopandas.points_from_xy(x, y), crs, **columns)


def write_raster(path, values, transform, crs=UTM, *, scale=1.0, offset=0.0, **profile):
    """`transform` is GDAL's."""
    profile = {"driver": "GTiff", "count": 1, "dtype": values.dtype, "crs": crs, **profile}
    height, width = values.shape
    affine = rasterio.Affine.from_gdal(*transform)
    with rasterio.open(path, "w", height=height, width=width, transform=affine, **profile) as file:
        file.write(values, 1)
        file.scales, file.offsets = (scale,), (offset,)
    return str(path)


def save_grid(path, grid):
    return write_raster(path, grid.values, grid.lattice.transform, grid.lattice.crs, nodata=np.nan)


def read_values(path):
    with rasterio.open(path) as file:
        return file.read(1, masked=True).astype(float).filled(np.nan)
