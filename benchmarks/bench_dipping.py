"""A section over dipping beds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, in_fresh_process, peer, timed

from underfoot.backend.core import Points
from underfoot.backend.geoelectric import (
    DippingBeds,
    ElectrodeLines,
    dipping_beds,
    electrode_layout,
)


def _first_section() -> float:
    outcrop = Points([500_000], [5_200_000], "EPSG:32633")
    layout = electrode_layout(outcrop, np.geomspace(3, 200, 20), lines=ElectrodeLines([80], 100, 5))
    beds = DippingBeds([10, 20, 5, 1000], [3, 5, 10], 90)
    return timed(lambda: dipping_beds(layout, outcrop, beds))[1]


def section() -> Iterator[Figure]:
    theirs = peer("pygimli_one_sounding")["seconds"]
    ours, _ = in_fresh_process(_first_section)
    yield Figure(
        "2,000 readings over four dipping beds, with set-up and sensitivities",
        f"{ours / theirs:.2g} of pyGIMLi's inversions ({ours:.3g} s against {theirs:.3g} s)",
        "10",
        ours <= 10 * theirs,
    )


CASES = [section]
