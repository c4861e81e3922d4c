"""The demo's QGIS project, with a print layout that is also exported as its picture."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSizeF
from qgis.PyQt.QtGui import QFont

# From the top of the layer tree down. Results bring their own styles.
_LAYERS = {
    "survey/wells.gpkg": "Wells",
    "survey/outcrops.gpkg": "Outcrops",
    "anomalies.gpkg": "Stations",
    "depth.tif": "Basement depth",
    "misfit.tif": "Misfit",
    "residual.tif": "Residual",
    "regional.tif": "Regional",
    "bouguer.tif": "Bouguer anomaly",
}
_SHOWN = ("Wells", "Outcrops", "Basement depth")
_PANELS = {
    "Stations: complete Bouguer anomaly": ("Stations",),
    "Regional through the outcrops (mGal)": ("Outcrops", "Regional"),
    "Residual (mGal)": ("Residual",),
    "Basement depth, tied to the wells": ("Wells", "Basement depth"),
}


def write_project(folder: Path) -> None:
    project = QgsProject.instance()
    project.setTitle("Underfoot demo (synthetic survey)")
    layers = {}
    for file, name in reversed(_LAYERS.items()):
        kind = QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer
        layers[name] = project.addMapLayer(kind(str(folder / file), name), False)
        node = project.layerTreeRoot().insertLayer(0, layers[name])
        node.setItemVisibilityChecked(name in _SHOWN)
        node.setExpanded(name in _SHOWN)
    well = {"name": "circle", "color": "white", "outline_color": "black", "size": "2.4"}
    layers["Wells"].renderer().setSymbol(QgsMarkerSymbol.createSimple(well))
    outcrop = {"style": "b_diagonal", "color": "#6b4a2b", "outline_color": "#6b4a2b"}
    layers["Outcrops"].renderer().setSymbol(QgsFillSymbol.createSimple(outcrop))
    depth = layers["Basement depth"]
    project.setCrs(depth.crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(depth.extent(), depth.crs()))

    layout = _overview(project, layers)
    project.layoutManager().addLayout(layout)
    picture = QgsLayoutExporter(layout).renderPageToImage(0, dpi=110)
    if not (picture.save(str(folder / "demo.png")) and project.write(str(folder / "demo.qgz"))):
        raise SystemExit(f"Could not write the project and its picture in {folder}.")
    project.clear()


def _overview(project: Any, layers: dict[str, Any]) -> Any:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Overview")
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(320, 200))
    _label(layout, "From gravity stations to basement depth: a synthetic survey", 15, (6, 4))
    for index, (title, names) in enumerate(_PANELS.items()):
        left, top = 6 + 160 * (index % 2), 15 + 92 * (index // 2)
        _label(layout, title, 11, (left, top))
        frame = QgsLayoutItemMap(layout)
        frame.attemptSetSceneRect(QRectF(left, top + 7, 114, 81))
        frame.setLayers([layers[name] for name in names])
        frame.zoomToExtent(layers["Basement depth"].extent())
        layout.addLayoutItem(frame)
        _legend(layout, layers[names[-1]], (left + 114, top + 5))
    return layout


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
    tree = legend.model().rootGroup()
    tree.clear()
    node = tree.addLayer(layer)
    QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
    if isinstance(layer, QgsRasterLayer):
        # The ramp alone, without the name of the band.
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, [1])
        QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(5, 45))
        legend.model().refreshLayerLegend(node)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont("DejaVu Sans", 8))
    layout.addLayoutItem(legend)
    legend.attemptMove(QgsLayoutPoint(*place))
