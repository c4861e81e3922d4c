"""Absorption from how the spectra of a shot change with distance."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import fft

from ..core._arrays import Floats

PARTS = 8
# The default band is where the typical trace has this share of its highest power.
_BAND_POWER = 0.05
_LEAST_QUIET_SAMPLES = 32
_LEAST_POWER_RATIO = 4.0


def strong_band(signals: list[Floats], interval: float) -> tuple[float, float]:
    size = max(map(len, signals))
    power = np.array([np.abs(fft.rfft(signal, size)[1:]) ** 2 for signal in signals])
    typical = np.median(power / power.sum(axis=1, keepdims=True), axis=0)
    strong = fft.rfftfreq(size, interval)[1:][typical >= _BAND_POWER * typical.max()]
    return float(strong[0]), float(strong[-1])


def band_lines(size: int, interval: float, band: tuple[float, float]) -> Any:
    """The spectral lines in the band, as `PARTS` rows of equal length."""
    frequencies = fft.rfftfreq(size, interval)
    lines = np.flatnonzero((frequencies >= band[0]) & (frequencies <= band[1]))
    return lines[: len(lines) // PARTS * PARTS].reshape(PARTS, -1)


def log_spectrum(signal: Floats, quiet: Floats, size: int, lines: Any) -> Floats:
    """The mean log amplitude in each part of the band, or NaN if noise rules in any of them.

    `quiet` is what was recorded before any wave could arrive.
    """
    power = np.abs(fft.rfft(signal, size)[lines]) ** 2
    if len(quiet) >= _LEAST_QUIET_SAMPLES:
        taper = np.hanning(min(len(quiet), size))
        noise = np.abs(fft.rfft((quiet - quiet.mean())[-size:] * taper, size)[lines]) ** 2
        noise *= np.count_nonzero(signal) / np.sum(taper**2)
        if (power.mean(axis=1) < _LEAST_POWER_RATIO * noise.mean(axis=1)).any():
            return np.full(PARTS, np.nan)
    return np.asarray(0.5 * np.log(np.maximum(power, 1e-300)).mean(axis=1))


def spectral_slopes(spectra: Floats, powers: Floats) -> Floats:
    """The fall of each log spectrum with f^β. Gain and spreading only shift it, and drop out."""
    centred = powers - powers.mean()
    return np.asarray(-(spectra * centred).sum(axis=1) / (centred @ centred))


def within_shots(values: Floats, shots: Any) -> Floats:
    """Less each shot's mean, which takes out the spectrum of its source."""
    _, owner, counts = np.unique(shots, return_inverse=True, return_counts=True)
    return np.asarray(values - (np.bincount(owner, values) / counts)[owner])


def fit_absorption(slopes: Floats, lengths: Floats, shots: Any) -> tuple[float, float]:
    """The growth of the slopes with distance, and its standard error from their scatter."""
    distance, slope = within_shots(lengths, shots), within_shots(slopes, shots)
    spread = float(distance @ distance)
    if spread <= 1e-6 * float(lengths @ lengths):
        return np.nan, np.nan
    absorption = float(distance @ slope) / spread
    freedom = len(lengths) - len(np.unique(shots)) - 1
    scatter = np.sum((slope - absorption * distance) ** 2) / freedom if freedom else np.nan
    return absorption, float(np.sqrt(scatter / spread))
