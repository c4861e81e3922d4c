"""Every algorithm in the modeler and in batch mode. Run by test_modeler.py, inside QGIS."""

import json
import sys

from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.utils import iface


def in_modeler(algorithm):
    model = QgsProcessingModelAlgorithm()
    dialog = ModelerParametersDialog(algorithm.create(), model)
    dialog.show()
    assert dialog.createAlgorithm().algorithmId() == algorithm.id()
    widgets = sorted(dialog.widget.widget.wrappers)
    dialog.close()
    return widgets


def in_batch(algorithm):
    dialog = BatchAlgorithmDialog(algorithm.create(), iface.mainWindow())
    dialog.show()
    columns = dialog.mainWidget().parameter_to_column
    dialog.close()
    return sorted(columns)


def run_batch(folder):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("underfoot:bougueranomaly")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    context = createContext()
    for row, density in enumerate((2000, 2500)):
        values = {
            "INPUT": str(folder / "stations.gpkg"),
            "GRAVITY_FIELD": "gravity",
            "HEIGHT_FIELD": "height",
            "DENSITY": density,
        }
        for name, value in values.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, context)
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        cell.setValue(str(folder / f"{density}.gpkg"))
    yield
    dialog.runButton().click()
    yield lambda: not QgsApplication.taskManager().countActiveTasks()
    yield


def steps(folder):
    seen = {"errors": [], "dialogs": {}}
    # An error in a slot would otherwise open a window, and wait.
    sys.excepthook = lambda kind, error, trace: seen["errors"].append(repr(error))
    for algorithm in QgsApplication.processingRegistry().providerById("underfoot").algorithms():
        definitions = algorithm.parameterDefinitions()
        seen["dialogs"][algorithm.name()] = {
            "inputs": sorted(each.name() for each in definitions if not each.isDestination()),
            "all": sorted(each.name() for each in definitions),
            "modeler": in_modeler(algorithm),
            "batch": in_batch(algorithm),
        }
    yield from run_batch(folder)
    (folder / "seen.json").write_text(json.dumps(seen))
