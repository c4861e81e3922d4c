from pathlib import Path

import geopandas
import pytest
from numpy.testing import assert_allclose

from support.edi import HEAD, edi_text
from support.processing import Refused, write_points


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "mérés 1"
    folder.mkdir()
    (folder / "1.edi").write_text(edi_text(30))
    other = HEAD.replace("A 1", "<script>$x^").replace("47:30", "47:33")
    (folder / "2.edi").write_text(edi_text(head=other))
    (folder / "3.edi").write_text("")
    return folder


def test_a_folder_becomes_points_and_a_report(run, folder):
    result = run("importedi", INPUT=folder, OUTPUT="mt.gpkg", REPORT="mt.html")
    curves = geopandas.read_file(result["OUTPUT"])
    assert (len(curves), curves.crs.to_epsg()) == (8, 4326)
    assert_allclose(curves[["rho_xy", "rho_yx", "phase_yx"]], [[100, 10, 45]] * 8, rtol=1e-6)
    assert "3.edi is empty" in result.warnings
    report = Path(result["REPORT"]).read_text()
    assert "&lt;script&gt;" in report
    assert "<script>" not in report


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_arrows_load_as_arrows(run, folder, suffix):
    from qgis.core import QgsVectorLayer

    curves = run("importedi", INPUT=folder, OUTPUT=f"mt.{suffix}")["OUTPUT"]
    result = run("inductionarrows", INPUT=curves, IMAGINARY=True, OUTPUT=f"arrows.{suffix}")
    arrows = geopandas.read_file(result["OUTPUT"])
    assert list(arrows["part"]) == ["real", "real", "imaginary", "imaginary"]
    assert_allclose(arrows["length"], [0.5, 0.5, 0.1, 0.1], rtol=1e-6)
    assert_allclose(arrows["azimuth"][:2], 306.87, rtol=1e-5)
    assert_allclose(arrows["period"], result["PERIOD_USED"])
    layer = QgsVectorLayer(result["OUTPUT"])
    categories = layer.renderer().categories()
    assert [each.symbol().symbolLayer(0).layerType() for each in categories] == ["ArrowLine"] * 2


def test_another_layer_is_refused(run):
    with pytest.raises(Refused, match="Import EDI files"):
        run("inductionarrows", INPUT=write_points("p.gpkg", [0], [0], g=[1]), OUTPUT="a.gpkg")
