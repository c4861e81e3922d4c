from pathlib import Path

import geopandas
import numpy as np
import pytest

from support.fields import UTM
from support.layered_models import SOUTH, WEST, models, valley
from support.processing import Refused, read_values, save_grid, write_points
from underfoot.backend.core import Grid, Lattice
from underfoot.backend.io import to_frame


def save(table):
    to_frame(table).replace("S1", "<script>$_$").to_file("models.gpkg")
    return "models.gpkg"


def drawn(path, distance, elevation):
    """The colour that QGIS gives the layer there."""
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle, QgsVectorLayer
    from qgis.PyQt.QtCore import QSize

    layer = QgsVectorLayer(path)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(21, 21))
    settings.setExtent(QgsRectangle(distance - 1, elevation - 1, distance + 1, elevation + 1))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return np.array(job.renderedImage().pixelColor(10, 10).getRgb()[:3])


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_section_comes_three_ways_and_is_faded(run, suffix):
    flat = f"flat.{suffix}"
    outputs = {"OUTPUT": "upright.gpkg", "SECTION": flat, "LIMITS": "bars.gpkg", "REPORT": "r.html"}
    run("geoelectricsection", INPUT=save(valley()), **outputs)
    upright = geopandas.read_file("upright.gpkg")
    corners = np.concatenate([cell.exterior.coords for cell in upright.geometry])
    assert corners.min(axis=0) == pytest.approx([WEST, SOUTH, 90 - 60])
    assert corners.max(axis=0) == pytest.approx([WEST + 200, SOUTH, 110])
    assert len(geopandas.read_file("bars.gpkg")) == 7
    seen, faded = drawn(flat, 50.5, 95 - 45), drawn(flat, 50.5, 95 - 55)
    assert seen.min() < 100
    assert faded == pytest.approx(seen + 0.65 * (255 - seen), abs=2)
    assert "<script>" not in Path("r.html").read_text()


def test_a_pseudosection_and_the_wrong_layers(run):
    east = WEST + np.repeat([0, 50], 2)
    write_points(
        "mt.gpkg", east, [SOUTH] * 4, station=list("aabb"), period=[1, 10] * 2, rho_min=[1, 2, 3, 4]
    )
    run("pseudosection", INPUT="mt.gpkg", QUANTITY=1, OUTPUT="out.gpkg", REPORT="r.html")
    assert geopandas.read_file("out.gpkg")["rhoa"].tolist() == pytest.approx([1, 2, 3, 4])
    with pytest.raises(Refused, match="not the readings"):
        run("geoelectricsection", INPUT="mt.gpkg", OUTPUT="no.gpkg")
    with pytest.raises(Refused, match="not the layered models"):
        run("pseudosection", INPUT=save(valley()), OUTPUT="no.gpkg")


def test_a_slice_as_points_and_a_raster(run):
    places = [(100 * i, 100 * j) for i in range(3) for j in range(3)]
    table = models(*((x, y, 0, [0, 5], [10, 200]) for x, y in places))
    run("depthslice", INPUT=save(table), ELEVATION=-8, OUTPUT="at.gpkg", RASTER="map.tif")
    assert geopandas.read_file("at.gpkg")["rho"].tolist() == [200] * 9
    assert np.nanmean(read_values("map.tif")) == pytest.approx(200)
    with pytest.raises(Refused, match="either the depth or the elevation"):
        run("depthslice", INPUT="models.gpkg", OUTPUT="no.gpkg")


def test_depths_serve_as_wells(run):
    source = save(valley())
    run("layerdepth", INPUT=source, METHOD=1, LAYER=4, OUTPUT="wells.gpkg")
    lattice = Lattice((15, 15), WEST - 50, SOUTH + 150, 20, 20, UTM)
    save_grid("residual.tif", Grid(np.full((15, 15), -0.3), lattice))
    wells = {"WELLS": "wells.gpkg", "WELL_DEPTH_FIELD": "depth"}
    run("basementdepth", INPUT="residual.tif", DENSITY_CONTRAST=-400, OUTPUT="depth.tif", **wells)
    assert read_values("depth.tif")[7, 7] == pytest.approx(30, abs=0.5)
    with pytest.raises(Refused, match="asks for the deepest"):
        run("layerdepth", INPUT=source, THRESHOLD=300, OUTPUT="no.gpkg")


def test_models_in_a_text_table_have_depths_but_no_section(run):
    Path("models.csv").write_text("Sounding,Top,Rho\nb,0,20\nb,12.5,900\na,0,30\n")
    outcome = run("layerdepth", INPUT="models.csv", OUTPUT="depths.gpkg")
    assert geopandas.read_file("depths.gpkg")["depth"].tolist() == pytest.approx(
        [12.5, np.nan], nan_ok=True
    )
    assert "(a) have no such layer" in outcome.warnings
    with pytest.raises(Refused, match="Give their positions"):
        run("geoelectricsection", INPUT="models.csv", OUTPUT="no.gpkg")
