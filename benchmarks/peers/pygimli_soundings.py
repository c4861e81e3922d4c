"""pyGIMLi's VESManager, one sounding after another, and its forward curves."""

from __future__ import annotations

from typing import Any

import numpy as np
from exchange import serve
from pygimli.physics import VESManager
from pygimli.physics.ves import VESModelling


def run(ab2: Any, mn2: Any, curves: Any, starts: Any, error: Any) -> dict[str, Any]:
    """A start is its thicknesses, then its resistivities."""
    fitted = []
    for curve, start in zip(curves, starts):
        manager = VESManager()
        errors = np.full(curve.size, float(error))
        layers = (start.size + 1) // 2
        manager.invert(
            curve, errors, ab2=ab2, mn2=mn2, nLayers=layers, startModel=start, verbose=False
        )
        fitted.append(np.array(manager.inv.response))
    forward = VESModelling(ab2=ab2, mn2=mn2, nLayers=(starts.shape[1] + 1) // 2)
    return {"fitted": fitted, "first": np.array(forward.response(starts[0]))}


if __name__ == "__main__":
    serve(run, lambda: None)
