"""Adds the provider when QGIS loads the plugin, and takes it away again."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .language import install_translation
from .provider import UnderfootProvider


class UnderfootPlugin:
    def __init__(self) -> None:
        self._provider: UnderfootProvider | None = None
        self._translator: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._translator = install_translation()
            self._provider = UnderfootProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.refreshAlgorithms()  # now with its models

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("underfoot")
            QgsApplication.removeTranslator(self._translator)
            self._provider = self._translator = None
