from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest

from support.processing import Refused, save_grid, write_points
from support.terrain import prism_terrain, rugged, stations_on

DEM = rugged(128, relief=400)
POINTS, HEIGHT = stations_on(DEM, 30)


@pytest.fixture
def inputs(run):
    gravity = 980_800 - 0.2 * HEIGHT
    stations = write_points("stations.gpkg", POINTS.x, POINTS.y, height=HEIGHT, gravity=gravity)
    return {"INPUT": stations, "DEM": save_grid("dem.tif", DEM), "OUTPUT": "out.gpkg"}


def test_flat_cells_give_the_prism_sum(run, inputs):
    run("terraincorrection", **inputs, INNER_ZONE=1, CURVATURE=False, DENSITY=2.2, REPORT="r.html")
    exact = [prism_terrain(DEM, *row, 2200) for row in zip(POINTS.x, POINTS.y, HEIGHT)]
    out = geopandas.read_file("out.gpkg")
    assert list(out.terrain) == pytest.approx(exact, abs=0.02)
    assert set(out.tc_dens) == {2200}
    assert "DEM coverage" in Path("r.html").read_text(encoding="utf-8")


def test_the_reduction_gives_each_station_the_terrain_of_its_own_density(run, inputs):
    run("terraincorrection", **inputs)
    alone = geopandas.read_file("out.gpkg")
    rock = save_grid("rock.tif", DEM.with_values(np.where(DEM.values > 500, 2800.0, 2300.0)))
    outcome = run(
        "bougueranomaly", **inputs, DENSITY_MAP=rock, VALLEY_SPACING=1500, REPORT="r.html"
    )
    out = geopandas.read_file("out.gpkg")
    assert list(out.terrain) == pytest.approx(list(alone.terrain * out.density / 2670))
    assert list(out.complete) == pytest.approx(list(out.bouguer - out.curvature + out.terrain))
    assert list(out.above_dem) == list(alone.above_dem)
    assert (out.valley <= HEIGHT).all()
    assert "Pintér's check" in outcome.notes + outcome.warnings
    assert "The two anomalies" in Path("r.html").read_text(encoding="utf-8")


def test_a_dem_and_a_terrain_field_are_one_too_many(run, inputs):
    with pytest.raises(Refused, match="not both"):
        run("bougueranomaly", **inputs, TERRAIN_FIELD="height")


def test_bushveld_dem_is_read_where_its_coordinates_put_it(run, data):
    table = pandas.read_csv(data / "bushveld" / "bushveld_gravity.csv")[::10]
    stations = write_points(
        "s.gpkg", table.longitude, table.latitude, 4326, height=table.elevation.values
    )
    dem = data / "bushveld" / "bushveld_topography.nc"
    outcome = run("terraincorrection", INPUT=stations, DEM=dem, OUTPUT="out.gpkg")
    assert "coordinates are used" in outcome.warnings
    assert geopandas.read_file("out.gpkg").above_dem.abs().median() < 15
