from pathlib import Path

import geopandas
import numpy as np
import pytest

from support.fields import SOUTH, UTM, WEST
from support.processing import Refused, write_points
from support.soundings import AB2, MN2, mt_columns
from underfoot.backend.geoelectric import ves_curve

MODEL = [100, 10, 1000], [60, 500]


def write_ves(east=0):
    rhoa, ones = ves_curve(*MODEL, AB2, MN2), np.ones(AB2.size)
    columns = {"sounding": "V", "ab2": AB2, "mn2": MN2, "rhoa": rhoa, "elevation": 120.0}
    return write_points(f"ves{east}.gpkg", (WEST + east) * ones, SOUTH * ones, **columns)


def write_mt():
    places = geopandas.points_from_xy([WEST] * 31, [SOUTH] * 31, crs=UTM).to_crs(4326)
    return write_points("mt.gpkg", places.x, places.y, 4326, **mt_columns(*MODEL, static=0.5))


def test_a_table_of_text_with_no_geometry(run):
    rows = [f"<b>$1;{a:.4f};{r:.2f}" for a, r in zip(AB2, ves_curve([80, 20], [6], AB2))]
    lines = ["Name;L;Ra", *rows[::-1], "<b>$1;600;#DIV/0!", "lone;3;5"]
    Path("sheet.csv").write_text("\n".join(lines).replace(".", ","))
    fields = {"ID_FIELD": "Name", "AB2_FIELD": "L", "MN2_FIELD": None, "RHOA_FIELD": "Ra"}
    result = run("invertves", INPUT="sheet.csv", **fields, OUTPUT="out.gpkg", REPORT="r.html")
    layers = geopandas.read_file("out.gpkg")
    assert list(layers["rho"]) == pytest.approx([80, 20], rel=0.01)
    assert layers["bottom"][0] == pytest.approx(6, rel=0.01) and np.isnan(layers["bottom"][1])
    assert "lone" in result.warnings and "1 readings" in result.warnings
    assert "&lt;b&gt;$1" in Path("r.html").read_text()


def test_layers_stand_at_their_sounding(run):
    run("invertves", INPUT=write_ves(), LAYERS=3, KNOWN="rho3 = 1000", OUTPUT="out.shp")
    layers = geopandas.read_file("out.shp")
    assert list(layers.geometry.x) == [WEST] * 3 and list(layers["elevation"]) == [120] * 3
    assert layers["rho"][2] == pytest.approx(1000, rel=1e-3)


def test_mt_takes_the_sounding_beside_it_in_another_crs(run):
    options = {"INPUT": write_mt(), "LAYERS": 3, "OUTPUT": "out.gpkg"}
    run("invertmt", **options, VES=write_ves(50), REPORT="r.html")
    layers = geopandas.read_file("out.gpkg")
    assert layers["static"][0] == pytest.approx(0.5, rel=0.05)
    assert layers.crs.to_epsg() == 4326
    with pytest.raises(Refused, match="within 200 m"):
        run("invertmt", **options, VES=write_ves(900))


def test_the_wrong_layer_is_refused(run):
    with pytest.raises(Refused, match="no field 'period'"):
        run("invertmt", INPUT=write_ves(), OUTPUT="out.gpkg")
