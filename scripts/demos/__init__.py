"""The demo's chains. A field is one module, whose `run(folder)` returns a `Demo`."""

from __future__ import annotations

import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from headless import ROOT


class Panel(NamedTuple):
    """A map of the picture. The last of its `layers` gives the legend.

    It shows the extent of the layer `around`, or else of that last one. A `wide` panel has a row to
    itself, and `ticks` are the steps of its axes in x and y.
    """

    title: str
    layers: Sequence[str]
    around: str = ""
    wide: bool = False
    ticks: tuple[float, float] | None = None


@dataclass(frozen=True)
class Demo:
    """What a field adds to the project. Files are relative to the demo's folder.

    `layers` maps files to names, from the top of the field's group down. Results bring their own
    styles, and `symbols` gives the inputs theirs, as the properties of a simple QGIS symbol.
    """

    group: str
    heading: str
    layers: Mapping[str, str]
    shown: Sequence[str]
    panels: Sequence[Panel]
    picture: str
    report: str
    verdict: str
    symbols: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


def qgis_process(name: str, folder: Path, parameters: Mapping[str, object]) -> None:
    """Show a command and run it in the folder."""
    command = ["run", f"underfoot:{name}", "--", *(f"{k}={v}" for k, v in parameters.items())]
    print("scripts/qgis_process", shlex.join(command), flush=True)
    run = subprocess.run(
        [str(ROOT / "scripts" / "qgis_process"), *command],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    if run.returncode:
        raise SystemExit(run.stdout + run.stderr)
