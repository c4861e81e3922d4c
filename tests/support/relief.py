"""Synthetic surveys on hills of known density."""

from typing import NamedTuple

import numpy as np

from .fields import SOUTH, UTM, WEST, G

SLAB = 2 * np.pi * G
DENSITY = 2450.0


class Hills(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    height: np.ndarray
    free_air: np.ndarray

    def arguments(self):
        from underfoot.backend.core import Points

        return Points(WEST + self.x, SOUTH + self.y, UTM), self.free_air, self.height


def hills(seed, count=400, size=(20e3, 15e3), root=3000.0, noise=0.05, geology=2.0, fading=1):
    """Fractal relief, 150 m RMS. Its root at depth `root` makes a regional that mirrors it.

    Sources at 1.5 km that have nothing to do with the relief add `geology` mGal RMS. With a
    `fading` of 2 the regional is a Gaussian blur of the relief instead.
    """
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, size[0], count), random.uniform(0, size[1], count)

    def surface(*depths, power=1):
        wavenumber = 2 * np.pi / np.geomspace(500, 40e3, 120)
        azimuth, phase = random.uniform(0, 2 * np.pi, (2, wavenumber.size))
        amplitude = wavenumber**-0.8
        amplitude *= np.sqrt(2) / np.linalg.norm(amplitude)
        values = np.zeros((len(depths), count))
        for k, way, shift, part in zip(wavenumber, azimuth, phase, amplitude):
            wave = part * np.cos(k * (x * np.cos(way) + y * np.sin(way)) + shift)
            values += np.exp(-((k * np.array(depths)) ** power))[:, None] * wave
        return values

    relief, from_depth = 150 * surface(0, root, power=fading)
    regional = -SLAB * DENSITY * from_depth + geology * surface(1500)[0] + 2e-4 * x
    height = 800 + relief
    return Hills(x, y, height, SLAB * DENSITY * height + regional + random.normal(0, noise, count))
