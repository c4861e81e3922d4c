"""From well logs to porosity, tops and a section."""

from __future__ import annotations

from pathlib import Path

import geopandas
import numpy as np
from synthetic_wells import CRS, ROCKS, SOUTH, WEST, boundaries, write_wells

from . import Demo, Panel, qgis_process

_WELLS = {"CRS": CRS, "RW": 0.1, "RMF": 0.3, "CLEAN_GR": 25, "SHALE_GR": 140}
_SHALE = "rsh=2.5; shale_density=2.45; shale_neutron=0.33; shale_sonic=330"
_INVERT = {"INPUT": "logs/W-3.las", "OUTPUT": "layers.gpkg", "REPORT": "well.html"}
_CORRELATE = {
    "INPUT": "logs",
    "SURFACE_LAYER": 4,
    "OUTPUT": "tops.gpkg",
    "SECTION": "section.gpkg",
    "SECTION_3D": "section_3d.gpkg",
    "SURFACE": "top.tif",
    "SURFACE_ERROR": "top_error.tif",
    "REPORT": "report.html",
}
_LAYERS = {
    "boreholes/tops.gpkg": "Tops",
    "boreholes/layers.gpkg": "Layers of W-3",
    "boreholes/section_3d.gpkg": "Well section in 3D",
    "boreholes/top.tif": "Top of the oil sand",
    "boreholes/top_error.tif": "Error of the top",
    "boreholes/section.gpkg": "Well section",
}
_PANELS = (
    Panel("Top of the oil sand, layer 4 (m)", ("Tops", "Top of the oil sand")),
    Panel("Its standard error (m)", ("Tops", "Error of the top")),
    Panel("Section through the wells (m)", ("Well section",), wide=True, ticks=(50, 20)),
)


def run(folder: Path) -> Demo:
    here = folder / "boreholes"
    write_wells(here / "logs")
    qgis_process("invertlogs", here, {**_INVERT, **_WELLS, "MORE_CONSTANTS": _SHALE})
    qgis_process("correlatewells", here, {**_CORRELATE, **_WELLS, "MORE_CONSTANTS": _SHALE})
    tops = geopandas.read_file(here / "tops.gpkg")
    true = boundaries(tops.geometry.x - WEST, tops.geometry.y - SOUTH)
    miss = np.abs(tops.elevation - true[np.arange(len(tops)), tops.layer - 2]).max()
    porosity = geopandas.read_file(here / "layers.gpkg").por.max()
    return Demo(
        group="Boreholes",
        heading="From well logs to tops and a section: five synthetic wells",
        layers=_LAYERS,
        shown=("Tops", "Top of the oil sand"),
        panels=_PANELS,
        picture="boreholes/demo.png",
        report="boreholes/report.html",
        verdict=f"The synthetic oil sand has a porosity of {ROCKS[3, 0]:.3f}, and W-3 gives "
        f"{porosity:.3f}. The {len(tops)} tops are within {miss:.2f} m of the true ones.",
    )
