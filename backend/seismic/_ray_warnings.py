"""Signs that a tomogram is not to be trusted."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..core._arrays import Floats, Integers
from ..core._features import Points
from ..core._feedback import Feedback
from ..core._names import some_of
from ._ray_system import RaySystem, spread_of
from ._rays import Rays

_MOST_SCATTER = 0.2  # of the times about one velocity; more than rock that keeps rays straight
_MOST_CONTRAST = 1.3
_SEISMIC, _RADAR = (50.0, 9000.0), (3e7, 3.1e8)  # m/s


def station_numbers(points: Points) -> Integers:
    return np.unique(points.x + 1j * points.y, return_inverse=True)[1]


def warn_of_geometry(system: RaySystem, slowness: float, feedback: Feedback) -> None:
    residuals = system.residuals(np.full(system.lengths.shape[1], slowness))
    scatter = spread_of(residuals / (slowness * system.distances))
    if scatter > _MOST_SCATTER:
        feedback.warn(
            f"The times do not fit the distances: they scatter by {scatter:.0%} about one "
            "velocity. Check the geometry for stations in reverse order or with wrong "
            "coordinates, and the times for a trigger delay."
        )
    if not any(low <= 1 / slowness <= high for low, high in (_SEISMIC, _RADAR)):
        feedback.warn(
            f"The usual velocity is {1 / slowness:.4g} m/s, which is neither seismic nor radar. "
            "Check the unit of the times, and the CRS."
        )


def warn_of_stations(rays: Rays, residuals: Floats, least: float, feedback: Feedback) -> None:
    """Of stations where most rays miss by far more than the rest do, and by more than `least`."""
    ends = rays.ends
    numbers = station_numbers(ends)
    _, first, counts = np.unique(numbers, return_index=True, return_counts=True)
    misses = ndimage.median(np.tile(np.abs(residuals), 2), numbers, np.arange(counts.size))
    odd = ends[first[(counts >= 5) & (np.array(misses) > max(4 * spread_of(residuals), least))]]
    if len(odd):
        places = some_of([f"({x:.9g}, {y:.9g})" for x, y in zip(odd.x, odd.y)], 5)
        feedback.warn(f"Most rays do not fit at {places}. Check those positions and their picks.")


def warn_of_contrast(velocities: Floats, feedback: Feedback) -> None:
    low, high = np.percentile(velocities, [1, 99])
    if high > _MOST_CONTRAST * low:
        feedback.warn(
            f"Velocities run from {low:.4g} to {high:.4g} m/s. Real rays bend at such a contrast, "
            "so straight rays are doubtful: slow bodies come out too small, and fast ones too "
            "large."
        )
