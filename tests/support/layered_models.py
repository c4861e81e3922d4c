"""Tables of layered models, as the inversions give them."""

import numpy as np

from underfoot.backend.core import Points, Table

from .fields import UTM

WEST, SOUTH = 400_000.0, 5_200_000.0


def models(*soundings, seen=50.0, crs=UTM):
    """Each sounding is (east, north, elevation, tops, resistivities), with limits of 10 %."""
    rows = [
        (index, east, north, elevation, top, rho)
        for index, (east, north, elevation, tops, resistivities) in enumerate(soundings)
        for top, rho in zip(tops, resistivities)
    ]
    index, east, north, elevation, top, rho = np.array(rows, float).T
    columns = {
        "sounding": [f"S{number + 1:.0f}" for number in index],
        "elevation": elevation,
        "seen_depth": np.broadcast_to(seen, len(soundings))[index.astype(int)],
    }
    for name, values in (("top", top), ("rho", rho)):
        columns.update({name: values, f"{name}_lo": values / 1.1, f"{name}_hi": values * 1.1})
    return Table.at(Points(WEST + east, SOUTH + north, UTM).to_crs(crs), columns)


def valley(**options):
    """Soil, clay and bedrock under a slope, with a lens of gravel at the middle sounding."""
    return models(
        (0, 0, 100, [0, 2, 10], [100, 10, 1000]),
        (100, 0, 90, [0, 2, 8, 30], [100, 400, 10, 1000]),
        (200, 0, 110, [0, 2, 20], [100, 40, 1000]),
        **options,
    )
