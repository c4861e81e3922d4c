"""Grid filters and source depths, on a large map with holes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, in_fresh_process, timed

from support.fields import local_xy, point_mass, utm_grid
from underfoot.backend.gravity import Tilt, filter_grid, source_depths


def _seconds(what: str) -> float:
    x, y = local_xy((1000, 1500), 50)
    places = np.random.default_rng(0).uniform((0, 0, 300), (75_000, 50_000, 2000), (30, 3))
    values = np.zeros(x.shape)
    for east, north, depth in places:
        values += point_mass(x - east, y - north, depth)
    values[300:340, 500:580] = np.nan
    grid = utm_grid(values, 50)
    return timed(lambda: filter_grid(grid, Tilt()) if what == "Tilt" else source_depths(grid))[1]


def large_map() -> Iterator[Figure]:
    for what in ("Tilt", "Euler in all window widths"):
        seconds, gigabytes = in_fresh_process(_seconds, what)
        yield Figure(f"{what}, 1500 × 1000 cells", f"{gigabytes:.2f} GB, {seconds:.3g} s")


CASES = (large_map,)
