"""A synthetic gravity survey over a basin. Nothing was measured, and the place is arbitrary."""

from __future__ import annotations

import sys
from pathlib import Path

import geopandas
import numpy as np
from shapely.geometry import Point

from underfoot.backend.core import Grid, Lattice, Points, sample
from underfoot.backend.gravity import basement_gravity, normal_gravity
from underfoot.backend.io import write_grid

CRS = "EPSG:32634"
WEST, SOUTH = 400_000.0, 5_200_000.0
WIDTH, HEIGHT = 36.0, 26.0  # km
CONTRAST = -380.0

_WELLS = ((9, 11), (13, 9.5), (14, 15), (18, 12.5), (21, 17), (23.5, 12), (27, 15.5), (17, 19))
_OUTCROPS = ((3, 4), (3, 21), (12, 24), (24, 24), (33.5, 22), (33, 5), (22, 2.5), (12, 2))


def basin_depth(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Two troughs and a buried ridge. Positions are km from the south-west corner."""
    along, across = (x - 18) * 0.94 + (y - 13) * 0.34, (y - 13) * 0.94 - (x - 18) * 0.34
    troughs = 1900 * np.exp(-(((along + 4.5) / 6.5) ** 2) - ((across - 0.5) / 4.6) ** 2)
    troughs += 1350 * np.exp(-(((along - 7) / 4.5) ** 2) - ((across + 0.8) / 3.8) ** 2)
    ridge = 420 * np.exp(-(((along + 0.5) / 1.6) ** 2) - ((across - 1) / 4) ** 2)
    return np.maximum(troughs - ridge - 110, 0)


def write_survey(folder: Path) -> None:
    """stations.gpkg, wells.gpkg, outcrops.gpkg and true_depth.tif."""
    random = np.random.default_rng(1978)
    lattice = Lattice((260, 360), WEST, SOUTH + 1000 * HEIGHT, 100, 100, CRS)
    centres = lattice.centres()
    depth = Grid(basin_depth((centres.x - WEST) / 1000, (centres.y - SOUTH) / 1000), lattice)

    x, y = (
        axis.ravel() + random.uniform(-0.3, 0.3, axis.size)
        for axis in np.meshgrid(np.arange(0.4, WIDTH, 0.8), np.arange(0.4, HEIGHT, 0.8)[:-1])
    )
    stations = Points(WEST + 1000 * x, SOUTH + 1000 * y, CRS)
    upland = np.exp(-basin_depth(x, y) / 300)
    height = np.round(120 + upland * (110 + 60 * np.sin(x / 2.1) * np.cos(y / 1.7)), 2)
    regional = 14 + 0.32 * x - 0.21 * y + 0.004 * (x - 18) * (y - 13)
    gravity = (
        normal_gravity(stations.to_crs("EPSG:4326").y)
        - (0.3085 - 0.11197 - 0.00136) * height  # free air, slab and curvature
        + regional
        + sample(basement_gravity(depth, CONTRAST), stations)
        + random.normal(0, 0.04, x.size)
    )

    def save(layer: str, geometry: list[Point], **columns: object) -> None:
        (folder / f"{layer}.gpkg").unlink(missing_ok=True)
        frame = geopandas.GeoDataFrame(columns, geometry=geometry, crs=CRS)
        frame.to_file(folder / f"{layer}.gpkg", driver="GPKG")

    def at(east: float, north: float) -> Point:
        return Point(WEST + 1000 * east, SOUTH + 1000 * north)

    folder.mkdir(parents=True, exist_ok=True)
    names = [f"synthetic {number + 1}" for number in range(x.size)]
    save("stations", list(map(at, x, y)), name=names, gravity=gravity.round(3), height=height)
    well_depths = basin_depth(*np.transpose(_WELLS)).round()
    save("wells", [at(*well) for well in _WELLS], name=names[: len(_WELLS)], depth=well_depths)
    save("outcrops", [at(*spot).buffer(1100) for spot in _OUTCROPS], name=names[: len(_OUTCROPS)])
    write_grid(depth, folder / "true_depth.tif")


if __name__ == "__main__":
    write_survey(Path(sys.argv[1]))
