"""Spectra as other spectrometers would see them, and made-up ones."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

LINES = {
    "Cu": [324.754, 327.396, 510.554, 515.324, 521.820, 578.213],
    "Cd": [226.502, 228.802, 340.365, 346.620, 361.051, 479.991, 508.582],
    "Al": [308.215, 309.271, 394.401, 396.152],
    "Si": [250.690, 251.611, 252.411, 252.851, 288.158, 390.552],
}


def coarser(wavelength, intensity, low, high, shift, blur=0.25):
    """Blurred by `blur` nm at half height, and gathered into pixels of 0.15 nm."""
    fine = low + 0.01 * np.arange(int((high - low) / 0.15) * 15)
    seen = gaussian_filter1d(np.interp(fine, wavelength, intensity), blur / 2.355 / 0.01)
    return fine.reshape(-1, 15).mean(axis=1) + shift, seen.reshape(-1, 15).mean(axis=1)


def synthetic(heights, shift=0.0, seed=0, strays=0):
    random = np.random.default_rng(seed)
    wavelength = np.arange(220, 620, 0.15)
    light = 200 + 300 * np.exp(-(((wavelength - 450) / 120) ** 2))
    lines = [(line, height) for name, height in heights.items() for line in LINES[name]]
    lines += zip(random.uniform(220, 620, strays), random.lognormal(6, 1, strays))
    for line, height in lines:
        light += height * np.exp(-0.5 * ((wavelength - shift - line) / 0.13) ** 2)
    return wavelength, random.poisson(light).astype(float)
