"""Terrain corrections on a Dask cluster on this machine."""

from __future__ import annotations

from collections.abc import Iterator

import distributed
from measure import Figure, timed

from support.terrain import rugged, stations_on
from underfoot.backend.core import Feedback
from underfoot.backend.gravity import terrain_correction

_STATIONS = 20_000


def _seconds(client: distributed.Client | None, count: int = _STATIONS) -> float:
    dem = rugged(1024)
    points, heights = stations_on(dem, count)
    feedback = Feedback(on_message=lambda message: None, cluster=client)
    return timed(lambda: terrain_correction(points, heights, dem, feedback=feedback))[1]


def scaling() -> Iterator[Figure]:
    yield Figure(f"Terrain at {_STATIONS:,} stations, on threads", f"{_seconds(None):.3g} s")
    for workers in (1, 2):
        cluster = distributed.LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, distributed.Client(cluster, set_as_default=False) as client:
            _seconds(client, 1000)  # so that the workers have imported everything
            yield Figure(f"The same on {workers} Dask workers", f"{_seconds(client):.3g} s")


CASES = (scaling,)
