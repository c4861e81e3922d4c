"""A style for results of which a part is not to be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsExpression, QgsProperty

from . import compat
from .styling import Ramp


@dataclass(frozen=True)
class Faded:
    """A ramp whose colours get this `share` of white where a `field` is 0.

    They are paler and not transparent, or the overlapping outlines of cells would show as a mesh.
    """

    ramp: Ramp
    field: str
    share: float

    def renderer(self, layer: Any) -> Any:
        renderer = self.ramp.renderer(layer)
        for index, each in enumerate(renderer.ranges()):
            symbol = each.symbol().clone()
            # @value is the symbol's own colour, so the fading outlasts a change of ramp.
            colour = QgsProperty.fromExpression(
                f"if({QgsExpression.quotedColumnRef(self.field)} = 0, "
                f"color_mix_rgb(@value, '255,255,255', {self.share}), @value)"
            )
            drawn = symbol.symbolLayer(0)
            drawn.setDataDefinedProperty(compat.FILL_COLOUR, colour)
            if layer.geometryType() != compat.POINT_GEOMETRY:
                drawn.setDataDefinedProperty(compat.STROKE_COLOUR, colour)
            renderer.updateRangeSymbol(index, symbol)
        return renderer
