"""The options of a terrain correction, which two algorithms have."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..common.parameters import LENGTH_UNITS, Parameters

if TYPE_CHECKING:
    from ..common.inputs import Inputs

INNER_ZONES = {"Surface through the station": "surface", "Flat-topped cells": "flat"}


def add_terrain_options(add: Parameters) -> None:
    add.raster(
        "FAR_DEM",
        "Far DEM (m)",
        "A coarser DEM in any CRS, used wherever the first has no data.",
        optional=True,
    )
    add.number(
        "RADIUS",
        "Radius of the terrain correction (m)",
        "Ground farther from a station is left out. The standard matches the spherical cap.",
        166_700,
    )
    add.switch(
        "SEA",
        "Ground below zero is under the sea",
        "Fills it with water of 1030 kg/m³. The DEM must hold the depths of the sea floor.",
    )
    add.advanced.choice(
        "INNER_ZONE",
        "Ground next to the station",
        "The surface follows the slope and meets the station at its own height. Flat-topped "
        "cells match programs that sum prisms, and overstate the correction on a slope.",
        INNER_ZONES,
    )
    add.advanced.choice("DEM_UNIT", "Unit of the DEM's heights", "For both DEMs.", LENGTH_UNITS)


def topography(get: Inputs) -> Any:
    from ...backend import gravity

    return gravity.Topography(
        get.raster("DEM"),
        get.optional_raster("FAR_DEM"),
        get.number("RADIUS"),
        get.choice("INNER_ZONE", INNER_ZONES),
        get.switch("SEA"),
        get.choice("DEM_UNIT", LENGTH_UNITS),
    )
