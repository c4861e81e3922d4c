"""From observed gravity to free-air and Bouguer anomalies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core._arrays import Floats
from ..core._coordinates import GroundFrame, is_geographic, is_on_earth
from ..core._errors import InputError
from ..core._features import Layer, Points, as_points
from ..core._feedback import Feedback
from ..core._numbers import read_column
from ..core._units import EARTH_RADIUS, density_in_si
from ._corrections import (
    atmosphere_correction,
    curvature_correction,
    free_air_correction,
    normal_gravity,
    slab_correction,
)
from ._density_check import DensityCheck, check_density
from ._observed import BaseStation, absolute_gravity, tied_gravity
from ._station_density import Density, station_densities
from ._stations import require_numbers, require_stations, station_heights, station_latitudes
from ._terrain import TerrainCorrection, Topography, correct_stations
from ._valley_floors import valley_heights

_LARGEST_TYPICAL_FREE_AIR = 350.0


@dataclass(frozen=True)
class Standard:
    """Which terms a reduction has.

    `latitude` stands in for the CRS of a local grid: it is that of the middle of the survey,
    whose y axis is taken to point north.
    """

    normal_gravity: str = "GRS80"
    atmosphere: bool = False
    curvature: bool = True
    latitude: float | None = None


@dataclass(frozen=True, eq=False)
class SuppliedTerrain:
    """A terrain correction per station, in mGal.

    With the `density` that it was computed for, it is rescaled to each station's density.
    """

    values: Iterable[Any]
    density: float | None = None


@dataclass(frozen=True, eq=False)
class Anomalies:
    """A value per station, NaN where an input is missing. Anomalies and terms are in mGal.

    bouguer = free_air - slab, and complete = bouguer - curvature + terrain. `from_dem` is there
    with a DEM, `valley` (m) with Vajk's reduction, and `check` with a density that varies.
    """

    stations: Points
    height: Floats
    density: Floats
    free_air: Floats
    bouguer: Floats
    curvature: Floats
    terrain: Floats
    complete: Floats
    from_dem: TerrainCorrection | None = None
    valley: Floats | None = None
    check: DensityCheck | None = None

    @property
    def columns(self) -> dict[str, Floats]:
        """The result fields by name, as for `GeoDataFrame.assign(**columns)`."""
        names = ("density", "free_air", "bouguer", "curvature", "terrain", "complete")
        columns = {name: getattr(self, name) for name in names}
        if self.from_dem:
            columns.update(coverage=self.from_dem.coverage, above_dem=self.from_dem.above_dem)
        return columns if self.valley is None else {**columns, "valley": self.valley}


def bouguer_anomaly(
    stations: Points | Layer,
    gravity: Iterable[Any],
    height: Iterable[Any],
    *,
    density: float | Density = 2670.0,
    standard: Standard | None = None,
    terrain: SuppliedTerrain | Topography | None = None,
    base: BaseStation | None = None,
    height_unit: str = "m",
    feedback: Feedback | None = None,
) -> Anomalies:
    """Reduce land stations. `gravity` is absolute, or relative with a `base`."""
    feedback = feedback or Feedback()
    standard = standard or Standard()
    points = as_points(stations)
    require_stations(points)
    latitude = _latitudes(points, standard.latitude)
    heights = station_heights(height, len(points), height_unit)
    readings = read_column(gravity, len(points), "gravity")
    require_numbers(readings, "gravity")
    observed = (
        tied_gravity(readings, base, feedback) if base else absolute_gravity(readings, feedback)
    )
    density = density if isinstance(density, Density) else Density(density)
    densities, constant = station_densities(density, points, feedback)

    free_air = observed - normal_gravity(latitude, standard.normal_gravity)
    free_air += free_air_correction(latitude, heights)
    if standard.atmosphere:
        free_air += atmosphere_correction(heights)
    _count_missing(points, observed, heights, feedback)
    # Adding this blanks every result of a station that lacks an input.
    blank = 0 * np.abs(free_air)
    valley = _valley(density, points, heights + blank, feedback)
    slab, curvature = _plate(heights + blank, densities, standard)
    if valley is not None:
        lower = _plate(valley, constant - densities, standard)
        slab, curvature = slab + lower[0], curvature + lower[1]
    from_dem, terrain_term = None, blank
    if isinstance(terrain, Topography):
        from_dem = correct_stations(
            points, heights + blank, densities, terrain, standard.curvature, feedback
        )
        terrain_term = from_dem.terrain
    elif terrain:
        terrain_term = blank + _rescale(terrain, densities, blank, feedback)

    if base and base.gravity is None:
        at_base = (free_air - slab - curvature + terrain_term)[base.index]
        if np.isnan(at_base):
            raise InputError("The base station lacks a position, height or terrain correction.")
        free_air -= at_base
        feedback.note("Anomalies are relative: the complete anomaly is zero at the base station.")
    else:
        _check_latitudes(points, latitude, free_air, feedback)
    bouguer = free_air - slab
    if height_unit == "m":
        _check_for_feet(heights, bouguer, feedback)
    complete = bouguer - curvature + terrain_term
    terms = (free_air, bouguer, curvature, terrain_term, complete)
    result = Anomalies(points, heights, densities + blank, *terms, from_dem, valley)
    if not density.varies:
        return result
    as_given = isinstance(terrain, SuppliedTerrain) and terrain.density is None
    uniform = free_air - sum(_plate(heights, np.full(len(points), constant), standard))
    uniform += terrain_term * (1 if as_given else constant / densities)
    check = check_density(points, heights, (complete, uniform), constant, feedback)
    return replace(result, check=check)


def _plate(heights: Floats, densities: Floats, standard: Standard) -> tuple[Floats, Floats]:
    """The slab and curvature terms."""
    slab = slab_correction(heights, densities)
    return slab, curvature_correction(heights, densities) if standard.curvature else 0 * np.abs(
        slab
    )


def _valley(density: Density, points: Points, heights: Floats, feedback: Feedback) -> Floats | None:
    if density.valley_floors is None:
        return None
    if not density.varies:
        raise InputError(
            "Vajk's reduction needs a density map or a density field, for the rock above the "
            "valley floors. Give one, or leave the valley floors empty."
        )
    return valley_heights(density.valley_floors, points, heights, feedback)


def _latitudes(points: Points, middle: float | None) -> Floats:
    if middle is None or is_on_earth(points.crs):
        return station_latitudes(points)
    if not abs(middle) <= 90:
        raise InputError(f"The latitude of the survey is {middle:g}, but must be within ±90°.")
    north = GroundFrame(points.x, points.y, points.crs).to_ground(points.x, points.y)[1]
    return middle + np.degrees((north - (np.nanmin(north) + np.nanmax(north)) / 2) / EARTH_RADIUS)


def _count_missing(points: Points, gravity: Floats, heights: Floats, feedback: Feedback) -> None:
    lacks = {"position": ~points.located, "gravity": np.isnan(gravity), "height": np.isnan(heights)}
    affected = np.any(list(lacks.values()), axis=0)
    causes = ", ".join(
        f"{mask.sum()} with no usable {what}" for what, mask in lacks.items() if mask.any()
    )
    if affected.all():
        raise InputError(f"No station can be reduced: there are {causes}.")
    if affected.any():
        feedback.warn(f"{affected.sum()} of {len(points)} stations have empty results: {causes}.")


def _rescale(
    terrain: SuppliedTerrain, densities: Floats, blank: Floats, feedback: Feedback
) -> Floats:
    values = read_column(terrain.values, densities.size, "terrain correction")
    require_numbers(values, "terrain correction")
    lacking = np.isnan(values) & np.isfinite(blank)
    if lacking.any():
        feedback.warn(
            f"{lacking.sum()} of {values.size} stations have no terrain correction, so their "
            "complete anomaly is empty."
        )
    if terrain.density is not None:
        return values * densities / density_in_si(terrain.density, "terrain density", feedback)
    if np.ptp(densities) > 0:
        feedback.warn(
            "The density varies, but the terrain correction is used as given. Give the density "
            "that it was computed for, and it is rescaled to each station's."
        )
    return values


def _check_latitudes(
    points: Points, latitude: Floats, free_air: Floats, feedback: Feedback
) -> None:
    typical = float(np.nanmedian(free_air))
    odd = np.flatnonzero(np.abs(free_air - typical) > 2 * _LARGEST_TYPICAL_FREE_AIR)
    if odd.size:
        feedback.warn(
            f"{odd.size} stations have a free-air anomaly that is hardly real, such as "
            f"{free_air[odd[0]]:.0f} mGal at feature {odd[0] + 1}. Check their position, height "
            "and gravity."
        )
    if abs(typical) < _LARGEST_TYPICAL_FREE_AIR:
        return
    problem = f"The median free-air anomaly is {typical:.0f} mGal, which is hardly real."
    if is_geographic(points.crs) and np.nanmax(np.abs(points.x)) <= 90:
        swapped = free_air + normal_gravity(latitude) - normal_gravity(points.x)
        if abs(np.nanmedian(swapped)) < _LARGEST_TYPICAL_FREE_AIR / 3:
            raise InputError(
                f"{problem} It is normal with latitude and longitude swapped: x must be the "
                "longitude. 'Swap X and Y coordinates' mends the layer."
            )
    feedback.warn(f"{problem} Check the CRS, the unit of the heights and the gravity datum.")


def _check_for_feet(heights: Floats, bouguer: Floats, feedback: Feedback) -> None:
    """Feet taken for metres leave 0.137 mGal per unit of height, more than any rock could."""
    known = np.isfinite(bouguer)
    if known.sum() < 8 or np.ptp(heights[known]) < 10 or np.ptp(bouguer[known]) == 0:
        return
    slope = np.polyfit(heights[known], bouguer[known], 1)[0]
    if 0.09 < slope < 0.18 and np.corrcoef(heights[known], bouguer[known])[0, 1] > 0.8:
        feedback.warn(
            f"The Bouguer anomaly rises by {slope:.3f} mGal per unit of height, as it does when "
            "heights are in feet. If they are, set the height unit."
        )
