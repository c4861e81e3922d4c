"""Rugged ground, and terrain corrections by routes that share nothing with the backend."""

import numpy as np
from scipy.integrate import quad

from .fields import G, utm_grid

EARTH = 6_371_000.0


def rugged(cells, cell=30.0, relief=1900.0, seed=0):
    """Fractal mountains."""
    wavenumber = np.hypot(*np.meshgrid(np.fft.rfftfreq(cells), np.fft.fftfreq(cells)))
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=(cells, cells)))
    heights = np.fft.irfft2(noise * (wavenumber + 1 / cells) ** -1.8)
    return utm_grid(300 + relief * (heights - heights.min()) / np.ptp(heights), cell)


def stations_on(dem, count, seed=1):
    """Anywhere in their cells, at the cells' heights."""
    rows, columns = np.random.default_rng(seed).uniform(0, 1, (2, count))
    rows, columns = rows * dem.values.shape[0], columns * dem.values.shape[1]
    heights = dem.values[rows.astype(int), columns.astype(int)]
    return dem.lattice.position(rows - 0.5, columns - 0.5), heights


def prism_terrain(dem, east, north, height, density=2670.0):
    """Nagy's formula for every cell."""
    lattice, total = dem.lattice, 0.0
    rise = np.abs(np.nan_to_num(dem.values - height)) + 1e-7
    for i, j, k in np.ndindex(2, 2, 2):
        x = lattice.x[None, :] - east + (i - 0.5) * lattice.cell_width
        y = lattice.y[:, None] - north + (j - 0.5) * lattice.cell_height
        z = rise if k else 1e-7
        r = np.sqrt(x**2 + y**2 + z**2)
        corner = x * np.log(y + r) + y * np.log(x + r) - z * np.arctan(x * y / (z * r))
        total -= (-1) ** (i + j + k + 1) * corner.sum()
    return G * density * total


def spherical_ring(station, low, high, inner, outer, density=2670.0):
    """The downward pull of a ring of a spherical shell, on its axis. Radii are along the ground."""

    def cap(shell, arc):
        a, r, cosine = EARTH + station, EARTH + shell, np.cos(arc / EARTH)
        if arc == 0:
            return -((r / a) ** 2) * np.sign(a - r)
        rim = np.hypot(r - a * cosine, a * np.sin(arc / EARTH))
        return (r / a) ** 2 * (r - a * cosine) / rim

    return 2 * np.pi * G * density * quad(lambda s: cap(s, outer) - cap(s, inner), low, high)[0]
