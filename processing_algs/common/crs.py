"""A QGIS CRS as the backend's text, and back."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from . import compat


def crs_to_text(crs: Any) -> str | None:
    """None for no CRS, and for the placeholders that a GeoPackage stores in its stead."""
    if not crs.isValid():
        return None
    text = str(crs.toWkt(compat.PREFERRED_WKT))
    name = text.split('"')[1].lower() if '"' in text else ""
    return None if name.startswith("undefined") else text


def crs_from_text(text: str | None) -> Any:
    return QgsCoordinateReferenceSystem(text or "")
