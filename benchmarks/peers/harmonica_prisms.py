"""Harmonica's sum over prisms, on all cores."""

from __future__ import annotations

from typing import Any

import harmonica
import numpy as np
from exchange import serve


def run(stations: np.ndarray, prisms: np.ndarray, density: np.ndarray) -> dict[str, Any]:
    return {"field": harmonica.prism_gravity(tuple(stations), prisms, density, field="g_z")}


if __name__ == "__main__":
    serve(run, lambda: run(np.zeros((3, 2)), np.array([[1.0, 2, 1, 2, -2, -1]]), np.ones(1)))
