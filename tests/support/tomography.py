"""Dobróka's (1995) test: a fast square in 15 × 15 cells, with times in closed form."""

from itertools import combinations

import numpy as np

from underfoot.backend.core import Points
from underfoot.backend.seismic import Rays

CELL = 10.0
TRUE = np.full((15, 15), 2000.0)
TRUE[6:9, 6:9] = 4000.0


def length_in_box(start, end, low, high):
    """Of lines between complex points, in the box with these two corners."""
    enter, leave = np.zeros(start.size), np.ones(start.size)
    for part in (np.real, np.imag):
        run = np.where(part(end - start) == 0, 1e-30, part(end - start))
        near, far = np.sort([part(low - start) / run, part(high - start) / run], axis=0)
        enter, leave = np.maximum(enter, near), np.minimum(leave, far)
    return np.maximum(leave - enter, 0) * np.abs(end - start)


def paper_ends():
    along = (np.arange(15) + 0.5) * CELL
    sides = [1j * along, 150 + 1j * along, along + 0j, along + 150j]
    pairs = [pair for i, pair in enumerate(combinations(sides, 2)) if i != 4]
    start = np.concatenate([np.repeat(first, 15) for first, _ in pairs])
    return start, np.concatenate([np.tile(second, 15) for _, second in pairs])


def rays_of(start, end, crs=None):
    return Rays.between(Points(start.real, start.imag, crs), Points(end.real, end.imag, crs))


def paper_times(seed=None, outliers=False):
    start, end = paper_ends()
    times = np.abs(end - start) / 2000 - length_in_box(start, end, 60 + 60j, 90 + 90j) / 4000
    if seed is None:
        return times
    random = np.random.default_rng(seed)
    noise = random.normal(0, 0.01, times.size)
    if outliers:
        bad = random.choice(times.size, times.size // 5, replace=False)
        noise[bad] += random.normal(0, 0.2, bad.size)
    return times * (1 + noise)


def model_error(velocities):
    return float(np.sqrt(np.mean((velocities / TRUE - 1) ** 2)))
