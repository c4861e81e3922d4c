"""What an analyst does in the desktop. Run by test_desktop.py, inside QGIS."""

import json

import processing
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QProgressBar, QTextEdit

PROJECT = QgsProject.instance()


def loaded(destination="TEMPORARY_OUTPUT"):
    return QgsProcessingOutputLayerDefinition(str(destination), PROJECT)


def in_dialog(name, parameters, *, cancel=False):
    """Press Run, and give the dialog's log and the layers that arrived."""
    before = set(PROJECT.mapLayers())
    dialog = processing.createAlgorithmDialog(f"underfoot:{name}", parameters)
    dialog.show()
    yield
    dialog.runButton().click()
    if cancel:
        yield lambda: dialog.findChild(QProgressBar, "progressBar").value() > 0
        dialog.cancelButton().click()
    yield (
        lambda: not dialog.cancelButton().isEnabled()
        and not QgsApplication.taskManager().countActiveTasks()
    )
    yield
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return log, [layer for key, layer in PROJECT.mapLayers().items() if key not in before]


def in_background(name, parameters):
    context, feedback, outcomes = QgsProcessingContext(), QgsProcessingFeedback(), []
    context.setProject(PROJECT)
    algorithm = QgsApplication.processingRegistry().algorithmById(f"underfoot:{name}")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda succeeded, results: outcomes.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    yield lambda: outcomes
    return outcomes[0]


def steps(folder):
    seen = {}
    stations = QgsVectorLayer(str(folder / "stations.gpkg")).materialize(QgsFeatureRequest())
    PROJECT.addMapLayer(stations)
    stations.selectByExpression("$x < 420000")
    selection = QgsProcessingFeatureSourceDefinition(stations.id(), True)
    _, (reduced,) = yield from in_dialog("bougueranomaly", {"INPUT": selection, "OUTPUT": loaded()})
    seen["counts"] = [
        stations.featureCount(),
        stations.selectedFeatureCount(),
        reduced.featureCount(),
    ]
    seen["memory"] = [
        reduced.providerType(),
        reduced.renderer().type(),
        reduced.metadata().abstract(),
    ]
    _, (saved,) = yield from in_dialog(
        "bougueranomaly", {"INPUT": stations, "OUTPUT": loaded(folder / "a.gpkg")}
    )
    seen["file"] = [saved.source(), saved.renderer().type()]

    seen["model log"], layers = yield from in_dialog("stationstobasement", {"INPUT": stations})
    seen["model"] = {layer.name(): layer.renderer().type() for layer in layers}
    (residual,) = (layer for layer in layers if layer.name().lower() == "residual")

    slow = {"INPUT": reduced, "CELL_SIZE": 8, "OUTPUT": loaded(folder / "cancelled.tif")}
    seen["cancel log"], layers = yield from in_dialog("gridpoints", slow, cancel=True)
    seen["cancel layers"] = len(layers)

    temporary = dict.fromkeys(("OUTPUT", "REPORT"), "TEMPORARY_OUTPUT")
    in_degrees = processing.run(
        "native:reprojectlayer", {"INPUT": reduced, "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"}
    )["OUTPUT"]
    PROJECT.addMapLayer(in_degrees)
    jobs = [
        (
            "bougueranomaly",
            {
                "INPUT": stations.id(),
                "GRAVITY_FIELD": "gravity",
                "HEIGHT_FIELD": "height",
                "OUTPUT": "TEMPORARY_OUTPUT",
            },
        ),
        (
            "gridpoints",
            {"INPUT": in_degrees.id(), "FIELD": "complete", "OUTPUT": "TEMPORARY_OUTPUT"},
        ),
        ("basementdepth", {"INPUT": residual.id(), **temporary}),
    ]
    seen["background"] = []
    for name, parameters in jobs * 10:
        seen["background"].append((yield from in_background(name, parameters)))
    (folder / "seen.json").write_text(json.dumps(seen))
