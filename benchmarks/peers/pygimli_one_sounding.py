"""pyGIMLi's inversion of one four-layer Schlumberger sounding, from a good start."""

from __future__ import annotations

from typing import Any

import numpy as np
from exchange import serve
from pygimli.physics import VESManager

_MODEL = np.array([2.0, 8, 30, 80, 300, 20, 500])  # thicknesses, then resistivities
_AB2 = np.geomspace(1.5, 500, 25)
_MN2 = _AB2 / 10
_DATA = np.array(VESManager().simulate(_MODEL, ab2=_AB2, mn2=_MN2))
_DATA *= np.random.default_rng(0).normal(1, 0.03, _AB2.size)


def run() -> dict[str, Any]:
    model = VESManager().invert(
        _DATA, np.full(_AB2.size, 0.03), ab2=_AB2, mn2=_MN2, nLayers=4, startModel=1.3 * _MODEL
    )
    return {"model": np.array(model)}


if __name__ == "__main__":
    serve(run, run)
