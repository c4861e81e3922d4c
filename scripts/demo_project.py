"""The demo's QGIS project: for each field a group, and a print layout that is also its picture."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from demos import Demo, Panel
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSizeF
from qgis.PyQt.QtGui import QFont

# Millimetres on the page.
_COLUMN, _ROW, _WIDE_ROW, _LEGEND, _TICKS = 160, 92, 72, 46, 9


def write_project(folder: Path, demos: Sequence[Demo]) -> None:
    """The project opens on the first field."""
    project = QgsProject.instance()
    project.setTitle("Underfoot demo (synthetic surveys)")
    for demo in demos:
        layers = _add_group(project, folder, demo, is_open=demo is demos[0])
        if demo is demos[0]:
            base = layers[demo.shown[-1]]
            project.setCrs(base.crs())
            view = QgsReferencedRectangle(base.extent(), base.crs())
            project.viewSettings().setDefaultViewExtent(view)
        layout = _overview(project, demo, layers)
        project.layoutManager().addLayout(layout)
        picture = QgsLayoutExporter(layout).renderPageToImage(0, dpi=110)
        if not picture.save(str(folder / demo.picture)):
            raise SystemExit(f"Could not write {folder / demo.picture}.")
    if not project.write(str(folder / "demo.qgz")):
        raise SystemExit(f"Could not write the project in {folder}.")
    project.clear()


def _add_group(project: Any, folder: Path, demo: Demo, *, is_open: bool) -> dict[str, Any]:
    group = project.layerTreeRoot().addGroup(demo.group)
    group.setExpanded(is_open)
    layers = {}
    for file, name in demo.layers.items():
        kind = QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer
        layers[name] = project.addMapLayer(kind(str(folder / file), name), False)
        node = group.addLayer(layers[name])
        node.setItemVisibilityChecked(name in demo.shown)
        node.setExpanded(name in demo.shown)
    group.setItemVisibilityChecked(is_open)
    for name, properties in demo.symbols.items():
        renderer = layers[name].renderer()
        renderer.setSymbol(type(renderer.symbol()).createSimple(dict(properties)))
    return layers


def _overview(project: Any, demo: Demo, layers: dict[str, Any]) -> Any:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(demo.group)
    _label(layout, demo.heading, 15, (6, 4))
    left, top, bottom = 0, 15, 15
    for panel in demo.panels:
        width, height = (2 * _COLUMN, _WIDE_ROW) if panel.wide else (_COLUMN, _ROW)
        if left + width > 2 * _COLUMN:
            left, top = 0, bottom
        _label(layout, panel.title, 11, (left + 6, top))
        _map(layout, panel, layers, QRectF(left + 6, top + 7, width - _LEGEND, height - 11))
        _legend(layout, layers[panel.layers[-1]], (left + 6 + width - _LEGEND, top + 5))
        left, bottom = left + width, top + height
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(2 * _COLUMN, bottom + 1))
    return layout


def _map(layout: Any, panel: Panel, layers: dict[str, Any], place: Any) -> None:
    around = layers[panel.around or panel.layers[-1]]
    frame = QgsLayoutItemMap(layout)
    frame.attemptSetSceneRect(place.adjusted(_TICKS, 0, 0, -_TICKS / 2) if panel.ticks else place)
    frame.setCrs(around.crs())
    frame.setLayers([layers[name] for name in panel.layers])
    frame.zoomToExtent(around.extent())
    layout.addLayoutItem(frame)
    if panel.ticks:
        _axes(frame.grid(), *panel.ticks)


def _axes(grid: Any, step_x: float, step_y: float) -> None:
    grid.setEnabled(True)
    grid.setIntervalX(step_x)
    grid.setIntervalY(step_y)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.FrameAnnotationsOnly)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0)
    grid.setAnnotationTextFormat(QgsTextFormat.fromQFont(QFont("DejaVu Sans", 8)))
    for side in (QgsLayoutItemMapGrid.BorderSide.Top, QgsLayoutItemMapGrid.BorderSide.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)


def _label(layout: Any, text: str, size: int, place: tuple[float, float]) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setFont(QFont("DejaVu Sans", size))
    label.attemptSetSceneRect(QRectF(*place, 200, 9))
    layout.addLayoutItem(label)


def _legend(layout: Any, layer: Any, place: tuple[float, float]) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.setBackgroundEnabled(False)
    legend.setSymbolWidth(4)
    legend.setSymbolHeight(3)
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, 1.2)
    tree = legend.model().rootGroup()
    tree.clear()
    node = tree.addLayer(layer)
    QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    if isinstance(layer, QgsRasterLayer):
        # The ramp alone, without the name of the band.
        entries = list(range(1, len(legend.model().layerOriginalLegendNodes(node))))
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, entries)
        if len(entries) == 1:
            QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(5, 45))
        legend.model().refreshLayerLegend(node)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont("DejaVu Sans", 8))
    layout.addLayoutItem(legend)
    legend.attemptMove(QgsLayoutPoint(*place))
