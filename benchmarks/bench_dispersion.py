"""Love-wave curves beside disba, and the paper's test of seam thickness."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from measure import Figure, peer, speed_up, timed

from support import seams
from underfoot.backend.seismic import SeamLayers, SeamRocks, love_dispersion, seam_thickness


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


def thickness() -> Iterator[Figure]:
    rays, exact = seams.survey(seams.paper_line())
    rocks, use = SeamRocks(2000, 2700, 50, 1300, 20), ("phase times", "absorption")
    for method in ("one step", "two steps"):
        clean, *runs = (
            seam_thickness(rays, columns, rocks=rocks, method=method, use=use).cells
            for columns in (exact, *(seams.noisy(exact, seed) for seed in range(20)))
        )
        for what, reference in (
            ("the noise-free result", seams.estimates(clean)),
            ("the truth", seams.truth(clean)),
        ):
            off = np.median([seams.percent_off(cells, reference) for cells in runs], axis=0)
            yield Figure(
                f"Seam thickness and velocity in {method}, from {what}, median of 20",
                f"{off[0]:.2f} % and {off[1]:.2f} %",
                "3.25 and 2.88" if method == "one step" else "",
                bool((off <= (3.25, 2.88)).all()) if method == "one step" else None,
            )
        held = 100 * np.mean([seams.share_within_errors(cells) for cells in runs], axis=0)
        yield Figure(
            "Cells within their errors", f"{held[0]:.0f} % and {held[1]:.0f} %", "about 68"
        )


CASES = (curves, thickness)
