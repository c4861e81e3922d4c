import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString

from support import fields
from support.fields import SOUTH, WEST, local_xy, point_mass, rms, utm_grid
from support.processing import Refused, read_values, save_grid, write_features
from underfoot.backend.core import Grid

X, Y = local_xy((70, 90), 100)
NEAR = np.hypot(X - 4450, Y - 3650) < 1000


@pytest.fixture
def sphere(tmp_path):
    values = point_mass(X - 4450, Y - 3650, 600, 3)
    values[5:9, 60:70] = np.nan
    return save_grid(tmp_path / "sphere.tif", utm_grid(values, 100))


@pytest.fixture
def brady(data, tmp_path):
    table = np.loadtxt(
        data / "brady-nevada" / "BradyCBA.csv", delimiter=",", skiprows=1, encoding="utf-8"
    )
    (x, columns), (y, rows) = (np.unique(axis, return_inverse=True) for axis in table[:, 3:].T)
    values = np.full((y.size, x.size), np.nan)
    values[rows, columns] = table[:, 2]
    return save_grid(tmp_path / "brady.tif", Grid.from_centres(values, x, y, "EPSG:32611"))


@pytest.mark.parametrize(
    ("settings", "peak"),
    [
        ({"METHOD": 0, "HEIGHT": 300}, 3 * (6 / 9) ** 2),
        ({"METHOD": 1, "HEIGHT": 100}, 3 * (6 / 5) ** 2),
        ({"METHOD": 2, "MIN_WAVELENGTH": 250}, 3),
        ({"METHOD": 3}, 2 * 3 / 0.6),
        ({"METHOD": 4}, 6 * 3 / 0.6**2),
        ({"METHOD": 5, "RADIUS": 25}, 6 * 3 / 0.6**2),
        ({"METHOD": 6}, 3 * 1.5 / 1.25**2.5 / 0.6),
        ({"METHOD": 7}, 90),
    ],
)
def test_each_method_gives_the_peak_of_a_point_mass(run, sphere, settings, peak):
    values = read_values(run("filtergrid", INPUT=sphere, OUTPUT="out.tif", **settings)["OUTPUT"])
    assert np.nanmax(values[NEAR]) == pytest.approx(peak, rel=0.02)
    assert np.isnan(values).sum() == 40


@pytest.mark.parametrize("order", [1, 2])
def test_basement_depth_inverts_the_derivatives(run, tmp_path, order):
    true = fields.basin_depth(32)
    basin = save_grid(tmp_path / "basin.tif", utm_grid(fields.basin_field(32), 800))
    run("filtergrid", INPUT=basin, METHOD=2 + order, OUTPUT="derivative.tif")
    settings = {"DENSITY_CONTRAST": fields.BASIN_CONTRAST, "FILTER": 4 + order}
    run("basementdepth", INPUT="derivative.tif", OUTPUT="a.tif", **settings)
    run("basementdepth", INPUT=basin, FILTER_INPUT=True, OUTPUT="b.tif", **settings)
    assert rms(read_values("a.tif") - read_values("b.tif")) < 1
    assert np.corrcoef(read_values("a.tif").ravel(), true.ravel())[0, 1] > 0.9


@pytest.mark.parametrize("method", [0, 1])
def test_source_depths_need_only_a_map(run, sphere, tmp_path, method):
    run("sourcedepths", INPUT=sphere, METHOD=method, OUTPUT="out.shp", REPORT="report.html")
    (source,) = geopandas.read_file("out.shp").itertuples()
    assert source.depth == pytest.approx(600, rel=0.01)
    assert (source.geometry.x - WEST, source.geometry.y - SOUTH) == pytest.approx(
        (4450, 3650), abs=10
    )
    assert "best-known" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_werner_follows_the_line_given(run, sphere, tmp_path):
    ends = [(WEST + 4450, SOUTH + 7000), (WEST + 4450, SOUTH)]
    profile = write_features(tmp_path / "line.gpkg", [LineString(ends)])
    run("sourcedepths", INPUT=sphere, METHOD=1, PROFILE=profile, SHAPE=1, OUTPUT="out.gpkg")
    assert list(geopandas.read_file("out.gpkg")["distance"]) == pytest.approx([3350], abs=5)
    assert (
        "(PROFILE) is not used"
        in run("sourcedepths", INPUT=sphere, PROFILE=profile, OUTPUT="memory:").warnings
    )
    with pytest.raises(Refused, match="in metres"):
        run("sourcedepths", INPUT=sphere, WINDOW=0.01, OUTPUT="out.gpkg")


@pytest.mark.parametrize("method", [0, 1])
def test_no_sources_give_an_empty_layer_and_a_warning(run, tmp_path, method):
    level = save_grid(tmp_path / "level.tif", utm_grid(0 * X, 100))
    outcome = run("sourcedepths", INPUT=level, METHOD=method, OUTPUT="out.gpkg", REPORT="r.html")
    assert "No source" in outcome.warnings
    assert geopandas.read_file("out.gpkg").empty


def test_field_data_go_through_every_filter(run, brady, data):
    # A copy, because GDAL writes statistics beside a raster that QGIS opens.
    for source in (brady, data / "australia-grids" / "gravity.nc"):
        blank = np.isnan(read_values(source))
        for method in range(8):
            run("filtergrid", INPUT=source, METHOD=method, OUTPUT="out.tif")
            assert np.array_equal(np.isfinite(read_values("out.tif")), ~blank)


def test_field_data_give_sources(run, brady):
    run("sourcedepths", INPUT=brady, OUTPUT="out.gpkg")
    sources = geopandas.read_file("out.gpkg")
    assert len(sources) > 3
    assert (sources["depth_err"] <= 0.25 * sources["depth"]).all()
