"""Runs the main job on a synthetic survey through qgis_process, and makes a project of it."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

import numpy as np
from demo_project import write_project
from headless import ROOT, start_qgis
from synthetic_survey import CONTRAST, write_survey

from underfoot.backend.core import sample
from underfoot.backend.io import read_grid

MODEL_PARAMETERS = {
    "INPUT": "survey/stations.gpkg",
    "GRAVITY_FIELD": "gravity",
    "HEIGHT_FIELD": "height",
    "REGIONAL_METHOD": 4,
    "OUTCROPS": "survey/outcrops.gpkg",
    "DENSITY_CONTRAST": -330,
    "WELLS": "survey/wells.gpkg",
    "WELL_DEPTH_FIELD": "depth",
    "CALIBRATE": 1,
    "reduce:STATIONS": "anomalies.gpkg",
    "grid:BOUGUER": "bouguer.tif",
    "separate:REGIONAL": "regional.tif",
    "separate:RESIDUAL": "residual.tif",
    "invert:DEPTH": "depth.tif",
    "invert:MISFIT": "misfit.tif",
    "invert:REPORT": "report.html",
}


def main(folder: Path) -> None:
    write_survey(folder / "survey")
    command = [str(ROOT / "scripts" / "qgis_process"), "run", "underfoot:stationstobasement", "--"]
    command += [f"{name}={value}" for name, value in MODEL_PARAMETERS.items()]
    print("scripts/qgis_process", *command[1:], flush=True)
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode:
        raise SystemExit(run.stdout + run.stderr)
    start_qgis()
    write_project(folder)

    found = read_grid(folder / "depth.tif")
    true = sample(read_grid(folder / "survey" / "true_depth.tif"), found.lattice.centres())
    print(
        f"\nThe survey is synthetic: its basin is {np.nanmax(true):.0f} m deep, at {CONTRAST:g} "
        "kg/m³."
        f"\nThe depth map is {np.sqrt(np.nanmean((found.values - true) ** 2)):.0f} m RMS from it.\n"
    )
    for name, what in (("demo.qgz", "Project"), ("demo.png", "Picture"), ("report.html", "Report")):
        print(f"{what + ':':9}{folder / name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
