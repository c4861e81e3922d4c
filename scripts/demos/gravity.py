"""From gravity stations to basement depth."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from synthetic_survey import CONTRAST, write_survey

from underfoot.backend.core import sample
from underfoot.backend.io import read_grid

from . import Demo, Panel, qgis_process

_PARAMETERS = {
    "INPUT": "survey/stations.gpkg",
    "GRAVITY_FIELD": "gravity",
    "HEIGHT_FIELD": "height",
    "REGIONAL_METHOD": 4,
    "OUTCROPS": "survey/outcrops.gpkg",
    "DENSITY_CONTRAST": -330,
    "WELLS": "survey/wells.gpkg",
    "WELL_DEPTH_FIELD": "depth",
    "CALIBRATE": 1,
    "reduce:STATIONS": "anomalies.gpkg",
    "grid:BOUGUER": "bouguer.tif",
    "separate:REGIONAL": "regional.tif",
    "separate:RESIDUAL": "residual.tif",
    "invert:DEPTH": "depth.tif",
    "invert:MISFIT": "misfit.tif",
    "invert:REPORT": "report.html",
}
_LAYERS = {
    "survey/wells.gpkg": "Wells",
    "survey/outcrops.gpkg": "Outcrops",
    "anomalies.gpkg": "Stations",
    "depth.tif": "Basement depth",
    "misfit.tif": "Misfit",
    "residual.tif": "Residual",
    "regional.tif": "Regional",
    "bouguer.tif": "Bouguer anomaly",
}
_PANELS = {
    "Stations: complete Bouguer anomaly": ("Stations",),
    "Regional through the outcrops (mGal)": ("Outcrops", "Regional"),
    "Residual (mGal)": ("Residual",),
    "Basement depth, tied to the wells": ("Wells", "Basement depth"),
}
_SYMBOLS = {
    "Wells": {"name": "circle", "color": "white", "outline_color": "black", "size": "2.4"},
    "Outcrops": {"style": "b_diagonal", "color": "#6b4a2b", "outline_color": "#6b4a2b"},
}


def run(folder: Path) -> Demo:
    write_survey(folder / "survey")
    qgis_process("stationstobasement", folder, _PARAMETERS)
    found = read_grid(folder / "depth.tif")
    true = sample(read_grid(folder / "survey" / "true_depth.tif"), found.lattice.centres())
    error = np.sqrt(np.nanmean((found.values - true) ** 2))
    return Demo(
        group="Gravity",
        heading="From gravity stations to basement depth: a synthetic survey",
        layers=_LAYERS,
        shown=("Wells", "Outcrops", "Basement depth"),
        panels=[Panel(title, names, "Basement depth") for title, names in _PANELS.items()],
        picture="demo.png",
        report="report.html",
        verdict=f"The synthetic basin is {np.nanmax(true):.0f} m deep, at {CONTRAST:g} kg/m³. "
        f"The depth map is {error:.0f} m RMS from it.",
        symbols=_SYMBOLS,
    )
