"""Parameters that several gravity algorithms have, so that they read and work alike."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ..common.parameters import LENGTH_UNITS, Parameters

if TYPE_CHECKING:
    from ..common.inputs import Inputs

TRENDS = {
    "Rings": "rings",
    "Polynomial": "polynomial",
    "Upward continuation": "upward",
    "Low-pass": "low-pass",
}
EDGES = {"The fill ends": "ends", "The fill continues": "continues"}

CONTRAST_LABEL = "Density contrast (kg/m³)"
CONTRAST_HELP = "The density of the fill less that of the basement, so usually negative."


def add_contrast(add: Parameters) -> None:
    add.number("DENSITY_CONTRAST", CONTRAST_LABEL, CONTRAST_HELP, -350, signed=True)


def add_edge(add: Parameters) -> None:
    add.choice(
        "EDGE",
        "At the edge of the map",
        "Choose that the fill continues if the basin runs off the map. It then goes on outwards "
        "at the depth that it has at the edge.",
        EDGES,
    )


def add_depth_unit(add: Parameters) -> None:
    add.choice(
        "DEPTH_UNIT", "Unit of the known depths", "Results are in metres either way.", LENGTH_UNITS
    )


def add_trend_sizes(add: Parameters) -> None:
    add.number(
        "RADIUS",
        "Rings: radius of the first (m)",
        "About the depth of the target. If empty, a twentieth of the map.",
    )
    add.integer(
        "DEGREE",
        "Polynomial: degree",
        "1 is a plane. Above 3 the regional begins to take in the anomalies.",
        1,
    )
    add.number(
        "HEIGHT",
        "Upward continuation: height (m)",
        "About twice the depth of the deepest source to keep in the residual. If empty, a tenth "
        "of the map.",
    )
    add.number(
        "WAVELENGTH",
        "Low-pass: wavelength (m)",
        "Longer waves are regional, and shorter ones residual. If empty, half the map.",
    )


def add_ring_layout(add: Parameters) -> None:
    add.text(
        "RING_POINTS",
        "Rings: points on each",
        "For the circles of radius r, 2r, 3r and so on. The first point of each is to the north.",
        "4,4,8",
    )
    add.switch(
        "WHOLE_RINGS",
        "Rings: average all the way round",
        "Treats all directions alike. The numbers of points then only weight the rings.",
    )


def trend(get: Inputs, kind: str) -> Any:
    from ...backend import core, gravity

    if kind == "polynomial":
        return gravity.Polynomial(get.integer("DEGREE"))
    if kind == "upward":
        return gravity.UpwardContinuation(get.size("HEIGHT"))
    if kind == "low-pass":
        return gravity.LowPass(get.size("WAVELENGTH"))
    counts = re.findall(r"[^\s,;]+", get.text("RING_POINTS") or "4,4,8")
    if not all(count.isdecimal() for count in counts):
        raise core.InputError(f"{get.label('RING_POINTS')} must be whole numbers, such as 4,4,8.")
    return gravity.Rings(get.size("RADIUS"), tuple(map(int, counts)), get.switch("WHOLE_RINGS"))


def known_depths(
    get: Inputs, layer: str, field: str | None, name: str, *, from_z: bool = False
) -> list[Any]:
    """A list of the one layer, or of none. With no `field` it is outcrop."""
    from ...backend import gravity

    if not get.has(layer):
        return []
    table = get.features(layer)
    depths = None
    if field and not from_z:
        get.require(field, f"Using the {name}")
        depths = get.column(table, field)
    unit = get.choice("DEPTH_UNIT", LENGTH_UNITS)
    return [gravity.KnownDepths(table.shapes(), depths, from_z, unit, name, table.labels())]
