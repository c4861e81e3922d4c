"""Writes docs/algorithms.md from the algorithms themselves."""

from __future__ import annotations

import re
from typing import Any

from headless import ROOT, start_qgis

from underfoot.processing_algs.common import compat

PAGE = ROOT / "docs" / "algorithms.md"
_INTRODUCTION = """# Algorithms

`make reference` writes this page from the code. Choices are given by number to `qgis_process`.
Parameters marked * are under Advanced in the dialog.
"""


def algorithms() -> list[Any]:
    provider = start_qgis()[0].processingRegistry().providerById("underfoot")
    return sorted(
        provider.algorithms(), key=lambda algorithm: (algorithm.group(), algorithm.name())
    )


def page() -> str:
    index = ["| Group | Algorithm | Id |", "|---|---|---|"]
    index += [
        f"| {a.group()} | [{a.displayName()}](#{a.name()}) | `{a.id()}` |" for a in algorithms()
    ]
    return "\n".join([_INTRODUCTION, *index, *map(_section, algorithms())]) + "\n"


def _section(algorithm: Any) -> str:
    text = re.sub(r"</?b>", "**", algorithm.shortHelpString()).replace("\n", "\n\n")
    lines = ["", f"## {algorithm.name()}", "", f"**{algorithm.displayName()}.** {text}", ""]
    lines += ["| Parameter | Label | Default | |", "|---|---|---|---|"]
    # A model lists its parameters in another order than its dialog does.
    order = algorithm.orderedParameters() if hasattr(algorithm, "orderedParameters") else []
    rank = {component.parameterName(): index for index, component in enumerate(order)}
    definitions = sorted(
        algorithm.parameterDefinitions(), key=lambda d: rank.get(d.name(), len(rank))
    )
    lines += map(_row, definitions)
    values = [
        f"`{output.name()}` ({output.description()})"
        for output in algorithm.outputDefinitions()
        if not algorithm.parameterDefinition(output.name())
    ]
    return "\n".join(lines + (["", f"Also gives {', '.join(values)}."] if values else []))


def _row(definition: Any) -> str:
    default = compat.plain(definition.defaultValue())
    if default is None:
        default = "" if definition.flags() & compat.OPTIONAL else "needed"
    text = definition.help()
    if definition.type() == "enum":
        text += " " + "; ".join(f"{i} {option}" for i, option in enumerate(definition.options()))
    mark = " *" if definition.flags() & compat.ADVANCED else ""
    return f"| `{definition.name()}`{mark} | {definition.description()} | {default} | {text} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
