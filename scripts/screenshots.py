"""Steps for desktop.py: a picture of every dialog, and of the demo's project for the README."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import processing
from headless import ROOT
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsProcessingToolboxTreeView
from qgis.PyQt.QtWidgets import QDockWidget, QGroupBox, QSplitter
from qgis.utils import iface


def steps(folder: Path) -> Iterator[Any]:
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1600, 900)
    project = QgsProject.instance()
    project.read(str(ROOT / "build" / "demo" / "demo.qgz"))
    yield
    for algorithm in QgsApplication.processingRegistry().providerById("underfoot").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.show()
        yield
        dialog.resize(1000, 1900)
        for group in dialog.findChildren(QGroupBox):
            group.setProperty("collapsed", False)
        yield
        dialog.grab().save(str(folder / f"{algorithm.name()}.png"))
        dialog.close()

    window.findChild(QDockWidget, "Browser").hide()
    toolbox = window.findChild(QDockWidget, "ProcessingToolbox")
    toolbox.show()
    tree = toolbox.findChild(QgsProcessingToolboxTreeView)
    tree.setFilterString("underfoot")
    layer = {name: project.mapLayersByName(name)[0] for name in ("Residual", "Wells")}
    given = {"INPUT": layer["Residual"], "WELLS": layer["Wells"], "WELL_DEPTH_FIELD": "depth"}
    dialog = processing.createAlgorithmDialog("underfoot:basementdepth", {**given, "CALIBRATE": 1})
    dialog.show()
    yield
    for group in dialog.findChildren(QGroupBox):
        group.setProperty("collapsed", True)
    dialog.setGeometry(880, 100, 415, 770)
    dialog.findChild(QSplitter).setSizes([1, 0])
    yield
    extent = layer["Residual"].extent()
    extent.setXMaximum(extent.xMaximum() + 0.85 * extent.width())
    iface.mapCanvas().setExtent(extent)
    iface.mapCanvas().refresh()
    iface.messageBar().clearWidgets()
    yield
    yield lambda: not iface.mapCanvas().isDrawing()
    yield
    QgsApplication.primaryScreen().grabWindow(0, 0, 0, 1600, 900).save(str(folder / "desktop.png"))
