"""Love-wave curves beside disba, and the paper's test of seam thickness."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, peer, speed_up, timed

from underfoot.backend.seismic._dispersion import SeamLayers, love_dispersion


def curves() -> Iterator[Figure]:
    random, frequencies = np.random.default_rng(0), np.linspace(600, 60, 60)
    for count in (1, 4):
        thickness = random.uniform(1, 3, (1000, count)) / count
        velocity = np.sort(random.uniform(800, 1400, (1000, count + 1)))
        velocity[:, -1] += 800
        density = random.uniform(1400, 2600, velocity.shape)
        theirs = peer(
            "disba_love",
            thickness=thickness,
            velocity=velocity,
            density=density,
            frequencies=frequencies,
        )
        layers = SeamLayers(thickness, velocity, density, free_surface=True)
        ours, seconds = timed(lambda m=layers: love_dispersion(m, frequencies), 3)  # type: ignore[misc]
        what = f"Love curves of 1,000 models, {count + 1} layers, 60 frequencies, against disba"
        yield speed_up(what, seconds, theirs["seconds"], 1)
        worst = float(np.nanmax(np.abs(ours.phase - theirs["phase"])))
        yield Figure(
            "Largest difference in phase velocity", f"{worst:.2g} m/s", "0.01", worst < 0.01
        )


CASES = (curves,)
