"""How results look when they load."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsColorRampShader,
    QgsExpression,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
)
from qgis.PyQt.QtGui import QColor

from ...backend.core._numbers import round_down_nicely
from ...backend.figures._scales import Scale
from . import compat
from .provenance import Provenance

_BEYOND_ANY_VALUE = 1e12


@dataclass(frozen=True)
class Look:
    """Colours over a scale, for a raster or for one field of a vector layer."""

    title: str
    provenance: Provenance
    scale: Scale
    unit: str = ""
    field: str = ""

    def apply(self, layer: Any) -> None:
        if isinstance(layer, QgsRasterLayer):
            layer.setRenderer(self._raster_renderer(layer))
        elif layer.isSpatial():
            layer.setRenderer(self._graduated_renderer(layer))
        self.provenance.stamp(layer, self.title)

    def _ramp(self) -> Any:
        colours = [QColor(colour) for colour in self.scale.colours]
        stops = [QgsGradientStop(i / (len(colours) - 1), c) for i, c in enumerate(colours)]
        return QgsGradientColorRamp(colours[0], colours[-1], False, stops[1:-1])

    def _raster_renderer(self, layer: Any) -> Any:
        scale = self.scale
        colours = QgsColorRampShader(scale.low, scale.high, self._ramp(), compat.INTERPOLATED)
        levels = np.linspace(scale.low, scale.high, len(scale.colours)).tolist()
        colours.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(level, QColor(colour), self._label(level))
                for level, colour in zip(levels, scale.colours)
            ]
        )
        colours.legendSettings().setMinimumLabel(self._label(scale.low))
        colours.legendSettings().setMaximumLabel(self._label(scale.high))
        shader = QgsRasterShader(scale.low, scale.high)
        shader.setRasterShaderFunction(colours)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(scale.low)
        renderer.setClassificationMax(scale.high)
        return renderer

    def _graduated_renderer(self, layer: Any) -> Any:
        low, high = self.scale.low, self.scale.high
        step = round_down_nicely((high - low) / 6)
        breaks = (step * np.arange(np.floor(low / step) + 1, np.ceil(high / step))).tolist()
        edges = [-_BEYOND_ANY_VALUE, *breaks, _BEYOND_ANY_VALUE]
        labels = [f"{a:g} to {self._label(b)}" for a, b in zip(breaks, breaks[1:])]
        labels = [f"below {self._label(breaks[0])}", *labels, f"above {self._label(breaks[-1])}"]
        ramp, ranges = self._ramp(), []
        for index, label in enumerate(labels):
            symbol = QgsSymbol.defaultSymbol(layer.geometryType())
            symbol.setColor(ramp.color(index / (len(labels) - 1)))
            if layer.geometryType() == compat.POINT_GEOMETRY:
                symbol.symbolLayer(0).setStrokeColor(QColor(0, 0, 0, 110))
            ranges.append(QgsRendererRange(edges[index], edges[index + 1], symbol, label))
        # A shapefile cuts long names short.
        field = self.field if layer.fields().lookupField(self.field) >= 0 else self.field[:10]
        renderer = QgsGraduatedSymbolRenderer(QgsExpression.quotedColumnRef(field), ranges)
        renderer.setSourceColorRamp(ramp)
        return renderer

    def _label(self, value: float) -> str:
        return f"{value:.7g} {self.unit}".strip()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._look.apply(layer)
        layer.triggerRepaint()


# QGIS keeps only the C++ half of a post-processor alive. They are small, so all are kept.
_stylers: list[_Styler] = []


def style_when_loaded(context: Any, layer: str, look: Look) -> None:
    if context.willLoadLayerOnCompletion(layer):
        _stylers.append(_Styler(look))
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_stylers[-1])
