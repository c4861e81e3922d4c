from pathlib import Path

import geopandas
import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import LineString

from support.bern import read_bern
from support.fields import SOUTH, WEST, G, basin_anomaly, rms, utm_grid
from support.processing import Refused, read_values, save_grid, write_features, write_points

X = np.arange(0, 1001, 20.0)


def stations(values):
    return write_points(
        "stations.gpkg", WEST + X, SOUTH + 0 * X + 50, residual=values, h=200 + 0 * X
    )


def test_basement_profile_comes_three_ways(run):
    line = LineString([(WEST + 1000, SOUTH + 50), (WEST, SOUTH + 50)])
    outcome = run(
        "basementprofile",
        INPUT=stations(2 * np.pi * G * -400 * 120 + 0 * X),
        HEIGHT_FIELD="h",
        PROFILE=write_features("line.gpkg", [line]),
        DENSITY_CONTRAST=-400,
        EDGE=1,
        WELLS=write_points("wells.gpkg", [WEST + 300], [SOUTH + 60], top=[80]),
        WELL_DEPTH_FIELD="top",
        WELL_ELEVATIONS=True,
        OUTPUT="floor.shp",
        FIT="fit.gpkg",
        SECTION="flat.gpkg",
        SECTION_3D="upright.gpkg",
        REPORT="report.html",
    )
    floor, flat, upright = map(geopandas.read_file, ("floor.shp", "flat.gpkg", "upright.gpkg"))
    assert_allclose(floor.geometry.z, 80, atol=0.5)
    assert_allclose(floor.geometry.x, WEST + 1000 - floor["distance"])
    assert outcome["WELL_ERROR"] < 1
    assert_allclose(flat[flat.unit == "fill"].total_bounds, [0, 80, 1000, 200], atol=6)
    assert upright.has_z.all()
    assert_allclose(upright.total_bounds[[1, 3]], SOUTH + 50)
    assert Path("report.html").read_text(encoding="utf-8").count("<img") == 2


def test_fit_cylinders(run):
    source = stations(2 * G * -2000 * np.pi * 100 * 60 / ((X - 410) ** 2 + 60**2))
    given = {"INPUT": source, "DENSITY_CONTRAST": -2000, "OUTPUT": "axes.gpkg"}
    for start in ("", "40, 380, 5;"):
        run("fitcylinders", START=start, SECTION="flat.gpkg", **given)
        axes = geopandas.read_file("axes.gpkg")
        assert_allclose(axes[["depth", "distance", "radius"]], [[60, 410, 10]], rtol=1e-4)
    assert geopandas.read_file("flat.gpkg").geometry[0].area == pytest.approx(np.pi * 100, rel=0.01)
    with pytest.raises(Refused, match="must read like"):
        run("fitcylinders", START="deep", **given)


def test_a_cylinder_finds_the_gorge_at_bern(run, data):
    rows, drillings, _ = read_bern(data)
    source = write_points(
        "bern.gpkg", *rows[:, 1:3].T, 2056, feet=rows[:, 3] / 0.3048, residual=rows[:, 6]
    )
    given = {"INPUT": source, "HEIGHT_FIELD": "feet", "HEIGHT_UNIT": 1, "DENSITY_CONTRAST": -300}
    fitted = run("fitcylinders", OUTPUT="axes.gpkg", REPORT="report.html", **given)
    deepest = drillings[drillings[:, 3].argmin()]
    # One axis lies in the gorge that the deepest drilling found.
    axes = geopandas.read_file("axes.gpkg").geometry
    nearest = axes.iloc[np.argmin(np.hypot(axes.x - deepest[1], axes.y - deepest[2]))]
    assert np.hypot(nearest.x - deepest[1], nearest.y - deepest[2]) < 200
    assert deepest[3] < nearest.z < 530
    assert fitted["RMS_MISFIT"] < 0.1 * rms(rows[:, 6])


def test_no_cylinder_gives_empty_layers_and_a_warning(run):
    source = stations(-1 / (1 + ((X - 410) / 60) ** 2))
    outcome = run(
        "fitcylinders", INPUT=source, OUTPUT="a.gpkg", SECTION_3D="b.gpkg", REPORT="r.html"
    )
    assert "sign of the contrast" in outcome.warnings
    assert geopandas.read_file("a.gpkg").empty


def test_basement_depth_with_error_and_elevation(run):
    given = {
        "INPUT": save_grid("in.tif", basin_anomaly(24)),
        "OUTPUT": "d.tif",
        "ELEVATION": "e.tif",
    }
    with pytest.raises(Refused, match=r"\(DEM\)"):
        run("basementdepth", **given)
    contrast = {
        "DECAY_DEPTH": 6000,
        "CONTRAST_MAP": save_grid("c.tif", utm_grid(np.full((3, 3), -420.0), 9000)),
    }
    dem = save_grid("dem.tif", utm_grid(np.full((3, 3), 150.0), 9000))
    run("basementdepth", DEM=dem, ERROR="error.tif", REPORT="r.html", **contrast, **given)
    assert_allclose(read_values("e.tif"), 150 - read_values("d.tif"), atol=1e-3)
    assert 0.1 < read_values("error.tif").max() / read_values("d.tif").max() < 0.35
    run("basementgravity", INPUT="d.tif", OUTPUT="g.tif", **contrast)
    assert_allclose(read_values("g.tif"), basin_anomaly(24).values, atol=0.5)


@pytest.mark.parametrize("name", ["basementprofile", "fitcylinders"])
def test_the_anomaly_is_found_where_there_is_no_doubt(run, name):
    x = X[14:28]
    values = 2 * G * -2000 * np.pi * 100 * 60 / ((x - 410) ** 2 + 60**2)

    def misfit(field=None, **columns):
        source = write_points(f"{'_'.join(columns)}.gpkg", WEST + x, SOUTH + 0 * x, **columns)
        given = {"FIELD": field, "DENSITY_CONTRAST": -2000, "OUTPUT": "memory:"}
        return run(name, INPUT=source, **given)["RMS_MISFIT"]

    assert misfit(g=values) == misfit(a=x, anomaly=values) == misfit("b", a=x, b=values)
    with pytest.raises(Refused, match="FIELD"):
        misfit(a=x, g=values)
