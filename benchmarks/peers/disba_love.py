"""disba's phase and group velocity of the fundamental Love wave, for many models."""

from __future__ import annotations

from typing import Any

import numpy as np
from disba import GroupDispersion, PhaseDispersion
from exchange import serve


def run(thickness: Any, velocity: Any, density: Any, frequencies: Any) -> dict[str, Any]:
    """Frequencies descend. Lengths and times are both scaled by 1000, to suit its kilometres."""
    curves = np.full((2, len(velocity), len(frequencies)), np.nan)
    for index, (h, shear, rho) in enumerate(zip(thickness, velocity / 1000, density / 1000)):
        for kind, method in enumerate((PhaseDispersion, GroupDispersion)):
            found = method(np.append(h, 1), 2 * shear, shear, rho)(1000 / frequencies, wave="love")
            curves[kind, index, : found.velocity.size] = 1000 * found.velocity
    return {"phase": curves[0], "group": curves[1]}


def warm_up() -> None:
    run(np.ones((1, 1)), np.array([[1e3, 2e3]]), np.full((1, 2), 2e3), np.array([300.0, 200]))


if __name__ == "__main__":
    serve(run, warm_up)
