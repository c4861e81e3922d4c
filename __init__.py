"""Underfoot: applied geophysics for QGIS. Scripts start from `underfoot.backend`."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Give QGIS the plugin. The import is late so that the backend loads without QGIS."""
    from .plugin.life_cycle import UnderfootPlugin

    return UnderfootPlugin()
