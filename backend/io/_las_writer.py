"""Curves to a LAS 2.0 file."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..boreholes._well_log import WellLog
from ..core._arrays import Floats
from ..core._coordinates import is_geographic, is_on_earth, longitude_latitude
from ..core._libraries import library


class LasCurve(NamedTuple):
    mnemonic: str
    unit: str
    description: str
    values: Floats


def las_text(well: WellLog, depth: Floats, curves: Sequence[LasCurve]) -> str:
    """With the name and place of `well`, and depths in metres."""
    lasio = library("lasio")
    las = lasio.LASFile()
    las.well["NULL"].value = -999.25
    las.well["WELL"].value = _plain(well.name)
    for mnemonic, unit, value, description in _place(well):
        las.well[mnemonic] = lasio.HeaderItem(mnemonic, unit, value, description)
    las.append_curve("DEPT", depth, "M", "Depth along the hole")
    for curve in curves:
        values = np.where(np.isfinite(curve.values), curve.values, np.nan)
        las.append_curve(curve.mnemonic, values, curve.unit, _plain(curve.description))
    steps = np.diff(depth)
    is_even = steps.size > 0 and np.ptp(steps) < 2e-4
    text = io.StringIO()
    step = f"{steps.mean():.5f}" if is_even else "0"
    las.write(text, version=2.0, wrap=False, STEP=step, fmt="%.6g", column_fmt={0: "%.4f"})
    return text.getvalue()


def _place(well: WellLog) -> list[tuple[str, str, float | str, str]]:
    items: list[tuple[str, str, float | str, str]] = []
    if well.elevation is not None:
        items.append(("EREF", "M", round(well.elevation, 3), "Elevation of depth zero"))
    if well.position is None:
        return items
    x, y = well.position
    if not is_geographic(well.crs):
        items += [("X", "", x, "Easting"), ("Y", "", y, "Northing")]
    if is_on_earth(well.crs):
        longitude, latitude = longitude_latitude(np.array([x]), np.array([y]), well.crs)
        items += [
            ("LATI", "DEG", round(float(latitude[0]), 8), "Latitude"),
            ("LONG", "DEG", round(float(longitude[0]), 8), "Longitude"),
            ("GDAT", "", "WGS84", "Geodetic datum"),
        ]
    return items


def _plain(text: str) -> str:
    """On one line, and without the colon that would end the field."""
    return " ".join(unicodedata.normalize("NFKC", text).replace(":", " ").split())
