"""Two ways to take the steps out of a density map, which would be steps in the anomaly too."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ..core._arrays import Floats
from ..core._convolution import EvenConvolution, fft_workers
from ..core._errors import require_positive
from ..core._feedback import Feedback
from ..core._grid import Raster
from ..core._ground_grid import GroundGrid
from ..core._sampling import no_overlap, sample

_STEP = 100.0  # kg/m³
_MOST_PASSES = 400
_SLOPE_TOLERANCE = 0.03
_RELAXATION = 1.7
_THINNEST = 1.0  # m
_LEVEL_RATIO = 1.4


@dataclass(frozen=True)
class Eased:
    """The map nearest to the sharp one that takes `distance` m or more to change by 100 kg/m³."""

    distance: float = 500.0

    def blend(self, values: Floats, ground: GroundGrid, feedback: Feedback) -> Floats:
        require_positive(self.distance, "distance for 100 kg/m³")
        nearest = ndimage.distance_transform_edt(np.isnan(values), ground.spacing, False, True)
        return _limit_slope(values[tuple(nearest)], ground.spacing, _STEP / self.distance, feedback)


@dataclass(frozen=True, eq=False)
class RingAveraged:
    """The mean around each cell, weighted by the pull of a plate `height` m thick beneath it.

    Where a `dem` has a height above sea level, that is the thickness.
    """

    height: float = 500.0
    dem: Raster | None = None

    def blend(self, values: Floats, ground: GroundGrid, feedback: Feedback) -> Floats:
        require_positive(self.height, "height above the datum")
        known = np.isfinite(values)
        heights = np.log(np.maximum(self._heights(ground, known, feedback), _THINNEST))
        low, high = heights[known].min(), heights[known].max()
        count = 1 + int(np.ceil((high - low) / np.log(_LEVEL_RATIO)))
        position = (heights - low) / ((high - low) or 1) * (count - 1)
        convolution = EvenConvolution(ground.shape)
        spectra = [convolution.forward(each) for each in (np.nan_to_num(values), known * 1.0)]
        blended = np.zeros(ground.shape)
        for index, level in enumerate(np.linspace(low, high, count)):
            feedback.progress(index / count)
            kernel = convolution.kernel_spectrum(_pull_of_cells(ground, np.exp(level)))
            total, weight = (convolution.inverse(spectrum * kernel)[known] for spectrum in spectra)
            blended[known] += np.maximum(1 - np.abs(position[known] - index), 0) * total / weight
        return np.where(known, blended, np.nan)

    def _heights(self, ground: GroundGrid, known: Floats, feedback: Feedback) -> Floats:
        if self.dem is None:
            return np.full(ground.shape, self.height)
        centres = ground.centres()
        heights = sample(self.dem, centres)
        lacking = np.isnan(heights[known])
        if lacking.all():
            raise no_overlap("polygons", centres, "DEM", self.dem.lattice)
        if lacking.any():
            feedback.warn(
                f"The DEM has no height for {lacking.sum()} of {lacking.size} cells. They get "
                f"{self.height:g} m."
            )
        return np.where(np.isnan(heights), self.height, heights)


def _pull_of_cells(ground: GroundGrid, height: float) -> Floats:
    """Of the prism under each cell, on top of the first. Rings of them sum to the cylinder's."""
    y, x = (
        (np.arange(count + 1) - 0.5) * size for count, size in zip(ground.shape, ground.spacing)
    )
    y = y[:, None]
    corners = height * np.arctan(x * y / (height * np.sqrt(x**2 + y**2 + height**2)))
    for one, other in ((x, y), (y, x)):
        corners += one * (
            np.arcsinh(other / np.abs(one)) - np.arcsinh(other / np.hypot(one, height))
        )
    return np.diff(np.diff(corners, axis=0), axis=1)


def _limit_slope(
    sharp: Floats, spacing: tuple[float, float], limit: float, feedback: Feedback
) -> Floats:
    """Least squares under a bound on the gradient, by alternating directions.

    Each pass clips the slopes, and then finds the map that best fits both them and the sharp one.
    """
    mean = sharp.mean()
    target = (sharp - mean).astype(np.float32)
    widest_ramp = np.ptp(sharp) / limit
    stiffness = float(max(widest_ramp, min(spacing)) ** 2 / 100)
    down, across = (
        (2 * np.sin(np.pi * np.arange(count) / (2 * count)) / size) ** 2
        for count, size in zip(sharp.shape, spacing)
    )
    gain = (1 / (1 + stiffness * (down[:, None] + across))).astype(np.float32)
    workers = fft_workers(sharp.size)
    eased, wanted = target, _slopes(target, spacing)
    if np.hypot(*wanted).max() <= limit:
        return sharp
    for done in range(_MOST_PASSES):
        feedback.progress(done / _MOST_PASSES)
        clipped = wanted * (limit / np.maximum(np.sqrt((wanted**2).sum(axis=0)), limit))
        pulled = target - stiffness * _divergence(2 * clipped - wanted, spacing)
        before = eased
        eased = fft.idctn(gain * fft.dctn(pulled, workers=workers), workers=workers)
        gap = _slopes(eased, spacing) - clipped
        wanted += _RELAXATION * gap
        if np.abs(gap).max() < _SLOPE_TOLERANCE * limit and np.abs(eased - before).max() < 0.02:
            break
    return mean + eased.astype(float)


def _slopes(values: Floats, spacing: tuple[float, float]) -> Floats:
    slopes = np.zeros((2, *values.shape), values.dtype)
    slopes[0, :-1] = np.diff(values, axis=0) / spacing[0]
    slopes[1, :, :-1] = np.diff(values, axis=1) / spacing[1]
    return slopes


def _divergence(slopes: Floats, spacing: tuple[float, float]) -> Floats:
    down, across = slopes[0] / spacing[0], slopes[1] / spacing[1]
    total = down + across
    total[1:] -= down[:-1]
    total[:, 1:] -= across[:, :-1]
    return total
