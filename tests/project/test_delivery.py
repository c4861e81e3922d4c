"""The ways in which Underfoot reaches a user."""

import configparser
import shutil
import subprocess
import sys
import zipfile

import geopandas
import package
import pytest

from support.fields import rms
from support.manual import code_blocks
from support.processing import ROOT, Refused, qgis_process
from underfoot.backend.core import sample
from underfoot.backend.io import read_grid


def depth_error(path, survey):
    found = read_grid(path)
    return rms(found.values - sample(read_grid(survey / "true_depth.tif"), found.lattice.centres()))


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return package.build(tmp_path_factory.mktemp("dist"))


def test_the_zip_has_what_the_plugin_repository_wants(archive):
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        metadata = configparser.ConfigParser()
        metadata.read_string(opened.read("underfoot/metadata.txt").decode())
    general = metadata["general"]
    assert {name.split("/")[0] for name in names} == {"underfoot"}
    assert {"underfoot/LICENSE", f"underfoot/{general['icon']}"} <= set(names)
    assert not [
        name for name in names if name.endswith((".pyc", ".sh", ".so")) or "/tests/" in name
    ]
    assert (general["hasProcessingProvider"], general["qgisMinimumVersion"]) == ("yes", "3.22")
    assert archive.stat().st_size < 25e6


def test_the_zip_runs_the_model_without_rasterio(archive, survey, tmp_path):
    for name in ("rasterio", "geopandas"):
        (tmp_path / f"{name}.py").write_text("raise ImportError('not on this machine')")
    results = qgis_process(
        "stationstobasement",
        tmp_path,
        {"UNDERFOOT_PLUGIN_ZIP": str(archive), "PYTHONPATH": str(tmp_path)},
        INPUT=survey / "stations.gpkg",
        GRAVITY_FIELD="gravity",
        HEIGHT_FIELD="height",
        WELLS=survey / "wells.gpkg",
        WELL_DEPTH_FIELD="depth",
        CALIBRATE=1,
        **{"reduce:STATIONS": "a.gpkg", "grid:BOUGUER": "b.tif", "invert:DEPTH": "depth.tif"},
    )
    assert depth_error(tmp_path / results["invert:DEPTH"], survey) < 40


def test_a_failing_step_stops_the_model(survey, tmp_path):
    outputs = {"reduce:STATIONS": "a.gpkg", "grid:BOUGUER": "b.tif", "invert:DEPTH": "depth.tif"}
    fields = {"GRAVITY_FIELD": "height", "HEIGHT_FIELD": "height"}
    with pytest.raises(Refused, match="relative survey"):
        qgis_process(
            "stationstobasement", tmp_path, INPUT=survey / "stations.gpkg", **fields, **outputs
        )
    assert not list(tmp_path.iterdir())


def test_qgis_process_fails_with_a_message(survey, tmp_path):
    with pytest.raises(Refused, match="would work"):
        qgis_process(
            "gridpoints",
            tmp_path,
            INPUT=survey / "stations.gpkg",
            FIELD="height",
            CELL_SIZE=0.001,
            OUTPUT="a.tif",
        )
    assert not list(tmp_path.iterdir())


def test_the_demo(qgis, survey, tmp_path):
    from qgis.core import QgsProject

    subprocess.run([sys.executable, ROOT / "scripts" / "demo.py", tmp_path / "made"], check=True)
    folder = (tmp_path / "made").rename(tmp_path / "moved")
    assert depth_error(folder / "depth.tif", survey) < 20
    assert min((folder / name).stat().st_size for name in ("demo.png", "report.html")) > 20_000
    project = QgsProject()
    assert project.read(str(folder / "demo.qgz"))
    assert all(layer.isValid() for layer in project.mapLayers().values())
    assert project.mapLayersByName("Basement depth")[0].renderer().type() == "singlebandpseudocolor"
    assert [group.name() for group in project.layerTreeRoot().children()][:2] == [
        "Gravity",
        "Geoelectric",
    ]
    assert (
        project.mapLayersByName("Depth to bedrock")[0].renderer().type() == "singlebandpseudocolor"
    )
    found = geopandas.read_file(folder / "geoelectric" / "bedrock.gpkg").set_index("sounding")
    true = geopandas.read_file(folder / "geoelectric" / "positions.gpkg").set_index("name")
    assert len(found) == len(true)
    assert (found["depth"] / true["true_depth"] - 1).abs().median() < 0.1


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_install_with_no_qgis(source, survey, tmp_path):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "clean"], check=True)
    python = tmp_path / "clean" / "bin" / "python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", requirement], check=True)
    assert subprocess.run([python, "-c", "import qgis"], capture_output=True).returncode
    shutil.copytree(survey, tmp_path, dirs_exist_ok=True)
    script = code_blocks("python.md", "The chain in a script", "python")
    subprocess.run([python, "-c", script], cwd=tmp_path, check=True)
    assert depth_error(tmp_path / "depth.tif", survey) < 20
