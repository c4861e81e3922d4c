"""Writes the texts of the toolbox and its dialogs to a .ts file, for Qt Linguist.

They reach `tr` as variables, where pylupdate cannot see them. So the algorithms are asked for them,
while a translator listens.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from headless import start_qgis
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

CONTEXT = "Underfoot"


class _Translator(QTranslator):
    def __init__(self, translate: Callable[[str], str]) -> None:
        super().__init__()
        self._translate = translate

    def isEmpty(self) -> bool:
        return False

    def translate(self, context: str, text: str, *_: Any) -> str | None:
        return self._translate(text) if context == CONTEXT else None


def shown_texts(translate: Callable[[str], str]) -> list[str]:
    """What a user would read, with this translation in force."""
    provider = start_qgis()[0].processingRegistry().providerById("underfoot")
    translator = _Translator(translate)
    QCoreApplication.installTranslator(translator)
    try:
        fresh = [algorithm.create() for algorithm in provider.algorithms()]
        return [provider.longName(), *(text for each in fresh for text in _texts(each))]
    finally:
        QCoreApplication.removeTranslator(translator)


def _texts(algorithm: Any) -> Iterator[str]:
    yield from (algorithm.displayName(), algorithm.group())
    yield from algorithm.shortHelpString().splitlines()
    algorithm.tags()  # searched and not shown, but translated too
    for definition in algorithm.parameterDefinitions():
        yield from (definition.description(), definition.help())
        if definition.type() == "enum":
            yield from definition.options()
    for output in algorithm.outputDefinitions():
        # Later versions of QGIS give every model outputs of their own.
        if not (algorithm.parameterDefinition(output.name()) or output.name().startswith("CHILD_")):
            yield output.description()


def write(path: Path) -> None:
    sources: dict[str, str] = {}
    shown_texts(lambda text: sources.setdefault(text, text))
    root = ElementTree.Element("TS", version="2.1", sourcelanguage="en")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for text in sorted(sources):
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(root)
    path.parent.mkdir(parents=True, exist_ok=True)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
