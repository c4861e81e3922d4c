import geopandas
import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import MultiPoint, Point

from support.processing import Refused, write_features, write_points

X, Y = [15.0, 15.1, 15.2], [47.0, 47.1, 47.05]
COLUMNS = {"gravity": [980790.1, 980712.4, 980500.9], "height": [120.0, 480.0, 1500.5]}


def reduce(run, source, output="out.gpkg", **more):
    outcome = run("bougueranomaly", INPUT=source, OUTPUT=output, **more)
    return geopandas.read_file(outcome["OUTPUT"]), outcome


@pytest.fixture
def clean(run):
    return reduce(run, write_points("clean.gpkg", X, Y, 4326, **COLUMNS), "clean_out.gpkg")[0]


def test_a_csv_layer_of_strings(run, clean, tmp_path):
    (tmp_path / "a.csv").write_text(
        "x;y;Gravity;HEIGHT;name\n15;47;980 790,1;0120;=SUM(A1)\n15.1;47.1;980712,4;480;b\n"
        "15.2;47.05;980500,9;1 500,5;é\n15.3;47;#DIV/0!;-;d\n",
        encoding="utf-8",
    )
    options = "delimiter=;&xField=x&yField=y&crs=EPSG:4326&detectTypes=no"
    table, outcome = reduce(run, f"delimitedtext://{(tmp_path / 'a.csv').as_uri()}?{options}")
    assert_allclose(table.complete, [*clean.complete, np.nan])
    assert table["name"].tolist() == ["=SUM(A1)", "b", "é", "d"]
    assert "1 of 4 stations" in outcome.warnings


def test_multipart_z_and_empty_geometries(run, clean):
    geometry = [MultiPoint([(x, y, 5)]) for x, y in zip(X, Y)] + [None]
    columns = {name: values + values[:1] for name, values in COLUMNS.items()}
    source = write_features("a.gpkg", geometry, 4326, **columns)
    outcome = run("bougueranomaly", INPUT=source, OUTPUT="memory:")
    *whole, empty = outcome.context.getMapLayer(outcome["OUTPUT"]).getFeatures()
    assert_allclose([feature["complete"] for feature in whole], clean.complete)
    assert whole[0].geometry().asWkt().replace(" ", "") == "MultiPointZ((15475))"
    assert (empty["height"], bool(empty["complete"])) == (120, False)


@pytest.mark.parametrize("crs", [3857, 23700])
def test_results_keep_the_crs_and_the_ground_answer(run, clean, crs):
    source = clean[[*COLUMNS, "geometry"]].to_crs(crs)
    table, _ = reduce(run, write_features("a.gpkg", source.geometry, crs, **COLUMNS), "out.shp")
    assert table.crs.to_epsg() == crs
    assert_allclose(table.complete, clean.complete, atol=1e-4)


def test_a_name_that_is_taken_gets_a_suffix(run, clean):
    source = write_points("a.gpkg", X, Y, 4326, COMPLETE=["a", "b", "c"], **COLUMNS)
    table, outcome = reduce(run, source)
    assert table.COMPLETE.tolist() == ["a", "b", "c"]
    assert_allclose(table.complete_2, clean.complete)
    assert outcome["ANOMALY_FIELD"] == "complete_2"


def test_a_selection_of_a_memory_layer_to_a_memory_layer(run, clean):
    from qgis.core import (
        QgsFeatureRequest,
        QgsProcessingFeatureSourceDefinition,
        QgsProject,
        QgsVectorLayer,
    )

    layer = QgsVectorLayer("clean.gpkg").materialize(QgsFeatureRequest())
    QgsProject.instance().addMapLayer(layer)
    layer.selectByExpression("height > 200")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    outcome = run("bougueranomaly", INPUT=selection, OUTPUT="TEMPORARY_OUTPUT")
    result = outcome.context.getMapLayer(outcome["OUTPUT"])
    assert_allclose(sorted(f["complete"] for f in result.getFeatures()), sorted(clean.complete[1:]))
    QgsProject.instance().clear()


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
def test_no_crs(run, name):
    source = write_points(
        name,
        [0, 900, 400, 1000],
        [0, 100, 800, 900],
        None,
        gravity=[980e3] * 4,
        height=[1, 2, 3, 4],
    )
    with pytest.raises(Refused, match="no CRS"):
        reduce(run, source)
    assert (
        "taken as metres"
        in run("gridpoints", INPUT=source, FIELD="height", OUTPUT="g.tif").warnings
    )


def test_what_is_not_stations_is_refused(run, tmp_path):
    (tmp_path / "a.csv").write_text("gravity,height\n980000,5\n")
    with pytest.raises(Refused, match="Create points layer from table"):
        reduce(run, "a.csv")
    areas = write_features("b.gpkg", [Point(x, 47).buffer(1) for x in X], 4326, **COLUMNS)
    with pytest.raises(Refused, match="must have points"):
        reduce(run, areas)
    points = write_points("c.gpkg", X, Y, 4326, text=["a", "b", "c"], **COLUMNS)
    with pytest.raises(Refused, match=r"no field 'g'.*gravity, height"):
        reduce(run, points, GRAVITY_FIELD="g")
    with pytest.raises(Refused, match="height field holds no numbers"):
        reduce(run, points, HEIGHT_FIELD="text")
    with pytest.raises(Refused, match=r"missing\.gpkg"):
        reduce(run, "missing.gpkg")
