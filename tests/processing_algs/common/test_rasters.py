from pathlib import Path

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from numpy.testing import assert_allclose

from support.fields import SOUTH, WEST, prism_sum
from support.processing import Refused, read_values, write_raster

DEPTH = np.random.default_rng(0).integers(1, 400, (7, 11)) * 2.0
NORTH_UP = (WEST, 300, 0, SOUTH + 1400, 0, -200)
FIELD = prism_sum(DEPTH, -350, 300, 200)


def forward(run, source, output="out.tif"):
    return run("basementgravity", INPUT=source, DENSITY_CONTRAST=-350, OUTPUT=output)["OUTPUT"]


@pytest.mark.parametrize(
    ("values", "transform", "options"),
    [
        (DEPTH, NORTH_UP, {}),
        (DEPTH[::-1], (WEST, 300, 0, SOUTH, 0, 200), {}),
        ((DEPTH / 2 - 50).astype("int16"), NORTH_UP, {"scale": 2, "offset": 100}),
    ],
    ids=["non-square", "south-up", "scaled integers"],
)
def test_however_it_is_stored_the_answer_is_the_same(run, values, transform, options):
    with rasterio.open(forward(run, write_raster("in.tif", values, transform, **options))) as file:
        assert file.transform.to_gdal() == NORTH_UP
        assert file.crs.to_epsg() == 32633
        assert_allclose(file.read(1), FIELD, atol=0.001)


def test_the_crs_and_no_data_that_the_user_set_on_the_layer(run):
    from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange

    marked = DEPTH.copy()
    marked[3, 4] = 7777
    layer = QgsRasterLayer(write_raster("in.tif", marked, NORTH_UP, None))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32634"))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(7777, 7777)])
    with rasterio.open(forward(run, layer)) as file:
        assert file.crs.to_epsg() == 32634
        assert np.array_equal(file.read_masks(1) == 0, marked == 7777)


def test_a_layer_that_is_not_a_file(run):
    from qgis.core import QgsRasterDataProvider, QgsRasterLayer

    stored = QgsRasterLayer(write_raster("in.tif", DEPTH / 2, NORTH_UP), "half")
    source = QgsRasterDataProvider.VirtualRasterInputLayers()
    source.name, source.provider, source.uri = "half", "gdal", str(Path("in.tif").absolute())
    recipe = QgsRasterDataProvider.VirtualRasterParameters()
    recipe.crs, recipe.extent, recipe.width, recipe.height = stored.crs(), stored.extent(), 11, 7
    recipe.formula, recipe.rInputLayers = '"half@1" * 2', [source]
    layer = QgsRasterLayer(
        QgsRasterDataProvider.encodeVirtualRasterProviderUri(recipe), "v", "virtualraster"
    )
    assert_allclose(read_values(forward(run, layer)), FIELD, atol=0.001)


@pytest.mark.parametrize("name", ["out.nc", "out.gpkg", "out.img", "tér kép's.tiff"])
def test_other_output_formats(run, name):
    source = write_raster("in.tif", DEPTH, NORTH_UP)
    assert_allclose(read_values(forward(run, source, name)), FIELD, atol=0.001)


def test_a_file_cut_short(run):
    # A copy has its header first, so that it still opens.
    rasterio.shutil.copy(write_raster("in.tif", np.ones((300, 300)), NORTH_UP), "cut.tif")
    Path("cut.tif").write_bytes(Path("cut.tif").read_bytes()[:300_000])
    with pytest.raises(Refused, match="cut short"):
        forward(run, "cut.tif")


def test_a_raster_too_large_is_refused_unread(run):
    Path("huge.vrt").write_text(
        '<VRTDataset rasterXSize="90000" rasterYSize="90000">'
        "<GeoTransform>0,1,0,0,0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    with pytest.raises(Refused, match="limit is 25,000,000"):
        forward(run, "huge.vrt")


def test_a_netcdf_with_a_false_extent(run, data):
    outcome = run(
        "regionalresidual", INPUT=data / "bushveld" / "bushveld_topography.nc", REGIONAL="r.tif"
    )
    assert "coordinates contradict" in outcome.warnings
    with rasterio.open("r.tif") as file:
        assert_allclose(file.bounds, (25.0083, -27.0083, 31.9917, -23.0083), atol=1e-4)
