"""The terrain correction of rugged ground."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, in_fresh_process, memory, peer, speed_up, timed

from support import fields
from support.terrain import prism_terrain, rugged, stations_on
from underfoot.backend.core import Feedback, Grid, Lattice
from underfoot.backend.gravity import Topography, terrain_correction

STATIONS = 4000
PEER_STATIONS = 8


def _quiet() -> Feedback:
    return Feedback(on_message=lambda message: None)


def terrain() -> Iterator[Figure]:
    dem = rugged(1024)
    points, heights = stations_on(dem, STATIONS)
    flat = Topography(dem, inner_zone="flat")
    ours, seconds = timed(
        lambda: terrain_correction(points, heights, flat, curvature=False, feedback=_quiet()), 3
    )
    centres, half = dem.lattice.centres(), dem.lattice.cell_width / 2
    x, y = centres.x.ravel(), centres.y.ravel()
    few = np.array([points.x, points.y, heights])[:, :PEER_STATIONS]
    # Stations share the prisms from zero up, so that Harmonica can spread them over the cores.
    sides = [x - half, x + half, y - half, y + half, 0 * x, dem.values.ravel()]
    theirs = peer(
        "harmonica_prisms", stations=few, prisms=np.column_stack(sides), density=0 * x + 2670
    )
    yield speed_up(
        f"Terrain at 1024², per station of {STATIONS:,}, with set-up, against Harmonica",
        seconds / STATIONS,
        theirs["seconds"] / PEER_STATIONS,
        1000,
    )
    west, south, east, north = dem.lattice.bounds
    block = Grid(np.zeros((1, 1)), Lattice((1, 1), west, north, east - west, north - south))
    exact = np.array([prism_terrain(block, *station) for station in few.T]) - theirs["field"]
    difference = float(np.abs(ours.terrain[:PEER_STATIONS] - exact).max())
    yield Figure(
        "Its largest difference from Harmonica", f"{difference:.2g} mGal", "0.02", difference < 0.02
    )


def _large() -> float:
    wave = np.sin(np.arange(10_000) / 90) + 0.2 * np.sin(np.arange(10_000) / 7)
    dem = fields.utm_grid(np.add.outer(1000 + 300 * wave, 300 * wave), 30)
    points, heights = stations_on(dem, 100_000)
    return timed(lambda: terrain_correction(points, heights, dem, feedback=_quiet()))[1]


def large_terrain() -> Iterator[Figure]:
    seconds, gigabytes = in_fresh_process(_large)
    yield memory("Terrain of 100,000 stations, a 10,000² DEM held in memory", gigabytes, seconds, 2)


CASES = (terrain, large_terrain)
