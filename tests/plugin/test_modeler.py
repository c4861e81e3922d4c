import json
import shutil
from pathlib import Path

import geopandas
import pytest
from desktop import run_in_desktop


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="the desktop test needs xvfb-run")
def test_every_algorithm_in_the_modeler_and_in_batch_mode(survey, tmp_path):
    shutil.copy(survey / "stations.gpkg", tmp_path)
    finished = run_in_desktop(Path(__file__).with_name("modeler_steps.py"), tmp_path)
    assert finished.returncode == 0, finished.stderr
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert not seen["errors"]
    assert len(seen["dialogs"]) >= 45
    for name, dialogs in seen["dialogs"].items():
        assert set(dialogs["inputs"]) <= set(dialogs["modeler"]), name
        assert dialogs["batch"] == dialogs["all"], name
    for density in (2000, 2500):
        assert set(geopandas.read_file(tmp_path / f"{density}.gpkg")["density"]) == {density}
