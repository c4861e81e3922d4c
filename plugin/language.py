"""The translation of the dialogs into the language of QGIS, if there is one."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from ..processing_algs.common.algorithm import RESOURCES

TRANSLATIONS = RESOURCES / "translations"


def install_translation() -> Any:
    """The translator, which must be kept. Qt tries underfoot_pt_BR.qm, then underfoot_pt.qm."""
    translator = QTranslator()
    if translator.load(f"underfoot_{QgsApplication.locale()}", str(TRANSLATIONS)):
        QCoreApplication.installTranslator(translator)
    return translator
