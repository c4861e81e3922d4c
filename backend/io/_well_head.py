"""Where a well stands, by the header of its file."""

from __future__ import annotations

import math
import re

from ..core._errors import InputError
from ..core._feedback import Feedback
from ..core._numbers import read_numbers
from ._angles import as_degrees
from ._log_curves import FOOT
from ._log_file import LogFile
from ._tables import plain_key

_METRES = {
    "m|met(er|re)s?|м|метер|метр|mrkb|mkb|mmd": 1.0,
    "f|ft|feet|foot|ftkb|ftrkb|ftmd": FOOT,
    "1in|01in": 0.00254,
    "cm": 0.01,
}
_LOCATION = re.compile(r"\bX\s*=\s*(-?[\d.,]*\d)\W+Y\s*=\s*(-?[\d.,]*\d)", re.IGNORECASE)
_DATUMS = {
    "wgs84": "EPSG:4326",
    "nad27": "EPSG:4267",
    "nad83": "EPSG:4269",
    "ed50": "EPSG:4230",
    "etrs89": "EPSG:4258",
    "gda94": "EPSG:4283",
}


def metres_per(unit: str) -> float | None:
    return next((metres for name, metres in _METRES.items() if re.fullmatch(name, unit)), None)


def header_number(file: LogFile, *keys: str) -> float:
    text = file.fact(*keys)[0].replace(",", ".")
    return float(read_numbers([text], file.path.name)[0])


def head_elevation(file: LogFile, depth_unit: float) -> float | None:
    """Of depth zero. A height with no unit has that of the depths."""
    for key in ("eref", "ekb", "kb", "edf", "elev", "egl"):
        if math.isfinite(height := header_number(file, key)):
            return height * (metres_per(file.fact(key)[1]) or depth_unit)
    return None


def _easting_and_northing(file: LogFile, feedback: Feedback) -> tuple[float, float]:
    """Read together, so that each can settle whether the other's comma is a decimal mark."""
    texts = [
        file.fact("x", "xcoord", "xwell", "easting")[0],
        file.fact("y", "ycoord", "ywell", "northing")[0],
    ]
    if not any(texts) and (located := _LOCATION.search(file.fact("loc")[0])):
        texts = list(located.groups())
    try:
        x, y = read_numbers(texts, "position")
    except InputError as doubt:
        feedback.warn(f"The position in {file.path.name} is not used. {doubt}")
        return math.nan, math.nan
    return float(x), float(y)


def head_position(
    file: LogFile, crs: str | None, feedback: Feedback
) -> tuple[tuple[float, float] | None, str | None]:
    """X and Y if their CRS is given, else longitude and latitude, else X and Y with no CRS."""
    x, y = _easting_and_northing(file, feedback)
    projected = (x, y) if math.isfinite(x + y) and (x or y) else None
    longitude = as_degrees(file.fact("long", "lon", "longitude")[0])
    latitude = as_degrees(file.fact("lati", "lat", "latitude")[0])
    has_degrees = abs(latitude) <= 90 and abs(longitude) <= 360 and (latitude or longitude)
    if not has_degrees or (projected and crs):
        return projected, crs if projected else None
    datum = _DATUMS.get(plain_key(file.fact("gdat")[0]))
    if datum is None:
        feedback.note(
            f"{file.path.name} names no known datum, so its position is taken as WGS 84. On an "
            "older datum it may be some 200 m off."
        )
    return (longitude - 360 * (longitude > 180), latitude), datum or _DATUMS["wgs84"]
