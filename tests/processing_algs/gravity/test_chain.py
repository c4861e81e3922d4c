"""That each parameter reaches the backend. The physics is tested there."""

import re
from pathlib import Path

import geopandas
import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import LineString

from support import fields
from support.fields import SOUTH, WEST, basin_anomaly, basin_depth, rms, utm_grid
from support.processing import Refused, read_values, save_grid, write_features, write_points
from underfoot.backend import gravity
from underfoot.backend.core import Points
from underfoot.backend.io import read_grid

TRUE = basin_depth(64)
CELLS = np.array([30, 22, 46, 58, 5, 11]), np.array([17, 30, 53, 27, 18, 45])


@pytest.fixture
def wells(run):
    sites = basin_anomaly().lattice.position(*CELLS).to_crs(4326)
    return write_points(
        "wells.gpkg", sites.x, sites.y, 4326, feet=TRUE[CELLS] / 0.3048, name=list("ABCDEF")
    )


@pytest.mark.parametrize(
    ("index", "formula"), enumerate(["GRS80", "WGS84", "GRS67", "International 1930"])
)
def test_bouguer_anomaly(run, index, formula):
    x, y = WEST + np.array([500, 1500, 2500]), SOUTH + np.array([100, 900, 300])
    columns = {
        "g": [3010.5, 3000.0, 2950.2],
        "h": [400, 500, 900],
        "tc": [0.1, 0.2, 0.9],
        "rho": [2.1, None, None],
    }
    density_map = utm_grid(np.array([[2200, 2300.0]]), 1000)
    run(
        "bougueranomaly",
        INPUT=write_points("in.gpkg", x, y, name=["a", "base", "c"], **columns),
        GRAVITY_FIELD="g",
        HEIGHT_FIELD="h",
        HEIGHT_UNIT=1,
        DENSITY=2500,
        DENSITY_FIELD="rho",
        DENSITY_MAP=save_grid("density.tif", density_map),
        TERRAIN_FIELD="tc",
        TERRAIN_DENSITY=2670,
        NORMAL_GRAVITY=index,
        ATMOSPHERE=True,
        CURVATURE=False,
        NAME_FIELD="name",
        BASE_STATION="base",
        BASE_GRAVITY=980_780,
        OUTPUT="out.gpkg",
        REPORT="report.html",
    )
    expected = gravity.bouguer_anomaly(
        Points(x, y, fields.UTM),
        np.add(columns["g"], 977_780),
        np.multiply(columns["h"], 0.3048),
        density=gravity.Density(per_station=[2100, 2300, 2500]),
        standard=gravity.Standard(formula, atmosphere=True, curvature=False),
        terrain=gravity.SuppliedTerrain(columns["tc"], 2670),
    )
    table = geopandas.read_file("out.gpkg")
    for name, values in expected.columns.items():
        assert_allclose(table[name], values, atol=1e-6)
    assert "3 of 3" in Path("report.html").read_text(encoding="utf-8")


def test_grid_points(run, survey):
    outcome = run(
        "gridpoints",
        INPUT=survey / "stations.gpkg",
        FIELD="height",
        CELL_SIZE=400,
        MAX_DISTANCE=450,
        OUTPUT="g.tif",
        REPORT="r.html",
    )
    grid = read_grid("g.tif")
    assert grid.lattice.cell_width == outcome["CELL_SIZE_USED"] == 400
    assert 0.02 < np.isnan(grid.values).mean() < 0.4
    assert 0 < outcome["RMS_ERROR"] < 5
    with pytest.raises(Refused, match="would work"):
        run(
            "gridpoints",
            INPUT=survey / "stations.gpkg",
            FIELD="height",
            CELL_SIZE=0.001,
            OUTPUT="g.tif",
        )


def test_a_grid_has_the_unit_that_its_fields_name_tells(run):
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 12))
    units = {"complete": " mGal", "Height (m)": " m", "g_mgal": " mGal", "other": ""}
    source = write_points("in.gpkg", WEST + x, SOUTH + y, free_air=x, **dict.fromkeys(units, x))
    for field, unit in units.items():
        run("gridpoints", INPUT=source, FIELD=field, OUTPUT="g.tif")
        assert re.search(rf'maximumLabel="[\d.]+{unit}"', Path("g.qml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("parameters", "method"),
    [
        ({"RADIUS": 900}, gravity.Rings(900)),
        ({"RING_POINTS": "6; 12", "WHOLE_RINGS": True}, gravity.Rings(None, (6, 12), True)),
        ({"METHOD": 1, "DEGREE": 3}, gravity.Polynomial(3)),
        ({"METHOD": 2, "HEIGHT": 1500}, gravity.UpwardContinuation(1500)),
        ({"METHOD": 3, "WAVELENGTH": 9000}, gravity.LowPass(9000)),
    ],
)
def test_regional_residual(run, parameters, method):
    source = save_grid("in.tif", basin_anomaly())
    run("regionalresidual", INPUT=source, REGIONAL="a.tif", RESIDUAL="b.tif", **parameters)
    expected = gravity.regional_residual(basin_anomaly(), method).regional.values
    assert_allclose(read_values("a.tif"), expected, atol=1e-5)
    assert_allclose(read_values("a.tif") + read_values("b.tif"), basin_anomaly().values, atol=1e-5)


def test_regional_through_wells(run, wells):
    source = save_grid("in.tif", basin_anomaly(plus=25))
    given = {"INPUT": source, "METHOD": 4, "WELLS": wells, "REGIONAL": "a.tif", "REPORT": "r.html"}
    run("regionalresidual", WELL_DEPTH_FIELD="feet", DEPTH_UNIT=1, DENSITY_CONTRAST=-350, **given)
    assert rms(read_values("a.tif") - 25) < 0.3
    with pytest.raises(Refused, match="WELL_DEPTH_FIELD"):
        run("regionalresidual", **given)


@pytest.mark.parametrize(("method", "limit"), [(0, 30), (1, 30), (2, 15)])
def test_basement_depth(run, method, limit):
    source = save_grid("in.tif", basin_anomaly())
    outcome = run(
        "basementdepth",
        INPUT=source,
        DENSITY_CONTRAST=-350,
        METHOD=method,
        OUTPUT="d.tif",
        MISFIT="m.tif",
    )
    assert rms(read_values("d.tif") - TRUE) <= limit
    assert outcome["RMS_MISFIT"] == pytest.approx(rms(read_values("m.tif")))
    assert outcome.warnings == ""


def test_basement_depth_with_everything_known(run, wells):
    line = LineString([(WEST + 25_000, SOUTH + 1000), (WEST + 25_000, SOUTH + 9000)])
    outcome = run(
        "basementdepth",
        INPUT=save_grid("in.tif", basin_anomaly(plus=4)),
        DENSITY_CONTRAST=-450,
        WELLS=wells,
        WELL_DEPTH_FIELD="feet",
        DEPTH_UNIT=1,
        LINES=write_features("l.gpkg", [line], d=[1000]),
        LINE_DEPTH_FIELD="d",
        CALIBRATE=1,
        START=save_grid("start.tif", utm_grid(0.8 * TRUE, 400)),
        MIN_DEPTH=290,
        MAX_DEPTH=3000,
        NEIGHBOUR_LIMIT=60,
        OUTPUT="d.tif",
        REPORT="r.html",
    )
    depth = read_values("d.tif")
    assert_allclose(depth[CELLS], TRUE[CELLS], atol=0.01)
    assert_allclose(depth[42:61, 62], 304.8, atol=0.01)
    assert depth.min() >= 290
    assert outcome["CONTRAST_USED"] == pytest.approx(-350, abs=10)
    assert outcome["ZERO_LEVEL_USED"] == pytest.approx(4, abs=0.25)
    assert outcome["WELL_ERROR"] < 30
    assert "<td>F</td>" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("choice", [1, 5])
def test_basement_depth_from_filtered_data(run, wells, choice):
    source = save_grid("in.tif", basin_anomaly(plus=-70))
    run(
        "basementdepth",
        INPUT=source,
        FILTER=choice,
        FILTER_INPUT=True,
        RADIUS=1200,
        WELLS=wells,
        WELL_DEPTH_FIELD="feet",
        DEPTH_UNIT=1,
        METHOD=2,
        OUTPUT="d.tif",
    )
    assert rms(read_values("d.tif") - TRUE) < 50


def test_an_input_to_be_filtered_needs_a_filter(run):
    source = save_grid("in.tif", basin_anomaly(24))
    with pytest.raises(Refused, match=r"\(FILTER\)"):
        run("basementdepth", INPUT=source, FILTER_INPUT=True, OUTPUT="d.tif")
