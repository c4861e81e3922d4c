"""Coordinate reference systems, and ground metres in any of them.

A CRS is kept as text, or None for a local grid in metres. pyproj objects stay inside the call
that made them, because they must not be used from a thread of Qt's pool.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyproj

from ._arrays import Floats
from ._errors import InputError

WGS84 = "EPSG:4326"

# Surveyors take the metres of UTM and national grids for ground metres, and so do we.
_TRUE_SCALE_TOLERANCE = 0.005


def crs_text(crs: Any) -> str | None:
    """Text for a CRS given as text, an EPSG code, or a pyproj or rasterio object."""
    if not crs:
        return None
    if isinstance(crs, int):
        return f"EPSG:{crs}"
    return crs if isinstance(crs, str) else str(crs.to_wkt())


def _parse(crs: str) -> pyproj.CRS:
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"The CRS {crs[:60]!r} is not known.") from error


def is_on_earth(crs: str | None) -> bool:
    """False for no CRS and for the engineering CRS of a local grid."""
    return crs is not None and _parse(crs).geodetic_crs is not None


def is_geographic(crs: str | None) -> bool:
    return crs is not None and _parse(crs).is_geographic


def crs_name(crs: str | None) -> str:
    return "no CRS" if crs is None else _parse(crs).name


def transform(
    x: Floats, y: Floats, source: str | None, target: str | None
) -> tuple[Floats, Floats]:
    """Positions in the target CRS, NaN where it has none. A local grid is taken as it is."""
    if source == target or not (is_on_earth(source) and is_on_earth(target)):
        return x, y
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"There is no transformation from {crs_name(source)} to {crs_name(target)}."
        ) from error
    # The padding keeps pyproj off its scalar path, which takes one-element arrays for numbers.
    new = np.array(transformer.transform(np.append(x, [0.0, 0.0]), np.append(y, [0.0, 0.0])))[
        :, :-2
    ]
    new[:, ~np.isfinite(new).all(axis=0)] = np.nan
    return new[0].reshape(np.shape(x)), new[1].reshape(np.shape(y))


def near_longitude(longitude: Floats, centre: float) -> Floats:
    """The same meridians, written within 180° of the centre."""
    return longitude - 360 * np.round((longitude - centre) / 360)


def unwrap_longitude(longitude: Floats) -> Floats:
    """Longitudes in one piece, for a survey across the seam of its convention."""
    if np.nanmax(longitude) - np.nanmin(longitude) <= 180:
        return longitude
    return near_longitude(longitude, _mean_longitude(longitude))


def _mean_longitude(longitude: Floats) -> float:
    return float(np.degrees(np.angle(np.nanmean(np.exp(1j * np.radians(longitude))))))


def longitude_latitude(x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
    """WGS 84 degrees, for coordinates that must fit their CRS."""
    if is_geographic(crs):
        outside = (np.abs(y) > 90.5) | (np.abs(x) > 540)
        if outside.any():
            first_x, first_y = x[outside].flat[0], y[outside].flat[0]
            swapped = abs(first_x) <= 90 and abs(first_y) <= 360
            remedy = (
                "Latitude and longitude seem to be swapped: x must be the longitude."
                if swapped
                else "Assign the projected CRS that the coordinates are really in."
            )
            raise InputError(
                f"The CRS ({crs_name(crs)}) is in degrees, but there is a position at "
                f"x = {first_x:.8g}, y = {first_y:.8g}. {remedy}"
            )
    longitude, latitude = transform(x, y, crs, WGS84)
    if np.isnan(latitude[np.isfinite(x + y)]).any():
        raise InputError(
            f"Some coordinates lie outside the area of their CRS ({crs_name(crs)}). "
            "Assign the CRS that they are really in."
        )
    return longitude, latitude


class GroundFrame:
    """East and north in ground metres, for the area that some positions cover."""

    def __init__(self, x: Floats, y: Floats, crs: str | None) -> None:
        self._source = crs
        self._target = crs
        self._metres_per_unit = 1.0
        if crs is not None and not is_geographic(crs):
            self._metres_per_unit = _parse(crs).axis_info[0].unit_conversion_factor
        if is_on_earth(crs):
            known = np.isfinite(x + y)
            x, y = x[known], y[known]
            extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax()]
            longitude, latitude = longitude_latitude(x[extremes], y[extremes], crs)
            if is_geographic(crs) or not self._is_true_to_scale(x[extremes], y[extremes]):
                self._metres_per_unit = 1.0
                self._target = (
                    f"+proj=sterea +lon_0={_mean_longitude(longitude):.6f} "
                    f"+lat_0={(latitude.min() + latitude.max()) / 2:.6f} +datum=WGS84 +type=crs"
                )

    def to_ground(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        east, north = transform(x, y, self._source, self._target)
        return east * self._metres_per_unit, north * self._metres_per_unit

    def from_ground(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        scale = self._metres_per_unit
        return transform(east / scale, north / scale, self._target, self._source)

    def _is_true_to_scale(self, x: Floats, y: Floats) -> bool:
        step = 100 / self._metres_per_unit
        start = transform(np.tile(x, 2), np.tile(y, 2), self._source, WGS84)
        end = transform(np.append(x + step, x), np.append(y, y + step), self._source, WGS84)
        lengths = pyproj.Geod(ellps="WGS84").inv(*start, *end)[2]
        return bool(np.all(np.abs(lengths / 100 - 1) < _TRUE_SCALE_TOLERANCE))


def describe_extent(x: Floats, y: Floats, crs: str | None) -> str:
    """For messages about layers that miss each other."""
    if not np.isfinite(x + y).any():
        return "no position"
    return (
        f"x {np.nanmin(x):.7g} to {np.nanmax(x):.7g}, "
        f"y {np.nanmin(y):.7g} to {np.nanmax(y):.7g}, {crs_name(crs)}"
    )
