"""The order of features, the CRS, units and the orientation of a raster change no answer."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import LineString, box

from support.fields import SOUTH, UTM, WEST, local_xy, point_mass, utm_grid
from support.relief import hills
from support.soundings import AB2, MN2, mt_columns, noisy_soundings, readings
from support.terrain import rugged, stations_on
from support.tomography import paper_ends, paper_times
from support.well_logs import CONSTANTS, FOUR_ROCKS, clastic_curves, noisy_well, rocks_of
from underfoot.backend import boreholes, geoelectric, gravity, io, seismic
from underfoot.backend.core import Grid, Points, Shapes, Table, grid_points, sample

FOOT = 0.3048
FEET = "+proj=utm +zone=33 +datum=WGS84 +units=ft"
SOUTH_WEST = "+proj=tmerc +lon_0=15 +k=0.9996 +datum=WGS84 +axis=wsu"
SYSTEMS = pytest.mark.parametrize(
    "crs",
    ["EPSG:4326", "EPSG:3857", FEET, SOUTH_WEST],
    ids=["degrees", "Mercator", "feet", "south-west"],
)
TURNS = pytest.mark.parametrize("turn", [np.flipud, np.fliplr, np.transpose])


def shuffled(count):
    return np.random.default_rng(0).permutation(count)


def rows_of(table, rows):
    return Table({name: np.asarray(values)[rows] for name, values in table.columns.items()})


def placed(places, crs=UTM):
    return Points(WEST + places.real, SOUTH + places.imag, UTM).to_crs(crs)


def lines_between(start, end, crs=UTM):
    a, b = placed(start, crs), placed(end, crs)
    return Shapes([LineString([p, q]) for p, q in zip(zip(a.x, a.y), zip(b.x, b.y))], crs)


def in_feet(grid):
    names = ("west", "north", "cell_width", "cell_height")
    lengths = {name: getattr(grid.lattice, name) / FOOT for name in names}
    return Grid(grid.values, replace(grid.lattice, crs=FEET, **lengths))


def basin():
    x, y = local_xy((20, 26), 200, 300)
    field = point_mass(x - 2100, y - 3300, 900, -4) + point_mass(x - 3500, y - 2000, 700, -1)
    return utm_grid(field + np.random.default_rng(0).normal(0, 0.01, x.shape), 200, 300)


MAP_METHODS = {
    "rings": lambda grid, log: gravity.regional_residual(grid, feedback=log).residual,
    "polynomial": lambda grid, log: gravity.regional_residual(
        grid, gravity.Polynomial(2), feedback=log
    ).residual,
    "upward": lambda grid, log: gravity.filter_grid(grid, feedback=log).grid,
    "gradient": lambda grid, log: gravity.filter_grid(
        grid, gravity.HorizontalGradient(), feedback=log
    ).grid,
    "basement": lambda grid, log: gravity.basement_depth(grid, -400, feedback=log).depth,
}


def assert_same_map(found, expected, share=1e-3):
    assert_allclose(
        found, expected, rtol=0, atol=share * (np.nanmax(expected) - np.nanmin(expected))
    )


@TURNS
@pytest.mark.parametrize("method", MAP_METHODS)
def test_a_mirrored_map_gives_the_mirrored_answer(log, method, turn):
    cells = (300, 200) if turn is np.transpose else (200, 300)
    found = MAP_METHODS[method](utm_grid(turn(basin().values), *cells), log)
    assert_same_map(turn(found.values), MAP_METHODS[method](basin(), log).values)


@pytest.mark.parametrize("method", MAP_METHODS)
def test_a_map_in_feet(log, method):
    found, expected = (
        MAP_METHODS[method](each, log).values for each in (in_feet(basin()), basin())
    )
    assert_same_map(found, expected)


@pytest.mark.parametrize(("down", "across"), [(-1, 1), (1, -1), (-1, -1)])
def test_rows_and_columns_stored_in_any_direction(down, across):
    grid = basin()
    x, y = grid.lattice.x[::across], grid.lattice.y[::down]
    found = Grid.from_centres(grid.values[::down, ::across], x, y, UTM)
    assert_allclose(found.values, grid.values)
    assert_allclose(found.lattice.bounds, grid.lattice.bounds)


@SYSTEMS
def test_complete_bouguer_anomaly(log, crs):
    dem = rugged(24, relief=200)
    stations, height = stations_on(dem, 12)
    observed, order = 980_700 - 0.2 * height, shuffled(12)
    terrain = gravity.Topography(dem, radius=600)
    expected = gravity.bouguer_anomaly(stations, observed, height, terrain=terrain, feedback=log)
    found = gravity.bouguer_anomaly(
        stations[order].to_crs(crs),
        10 * observed[order],
        height[order] / FOOT,
        density=2.67,
        terrain=gravity.Topography(
            in_feet(dem.with_values(dem.values / FOOT)), radius=600, unit="ft"
        ),
        height_unit="ft",
        feedback=log,
    )
    assert_allclose(found.complete, expected.complete[order], rtol=0, atol=1e-4)


@SYSTEMS
def test_reduction_density(log, crs):
    stations, free_air, height = hills(0, 80).arguments()
    order = shuffled(80)
    expected = gravity.reduction_density(stations, free_air, height, feedback=log)
    found = gravity.reduction_density(
        stations[order].to_crs(crs),
        free_air[order],
        height[order] / FOOT,
        height_unit="ft",
        feedback=log,
    )
    for method, estimate in expected.estimates.items():
        assert found.estimates[method].density == pytest.approx(estimate.density, abs=2), method


@SYSTEMS
def test_gridding(log, crs):
    survey = hills(0, 80)
    stations, order = survey.arguments()[0], shuffled(80)
    values = point_mass(survey.x - 9000, survey.y - 7000, 6000)
    expected = grid_points(stations, values, feedback=log)
    found = grid_points(stations[order].to_crs(crs), values[order], feedback=log)
    assert found.cell_size == pytest.approx(expected.cell_size)
    # The cells of another CRS lie elsewhere.
    assert_same_map(sample(found.grid, stations), sample(expected.grid, stations), 0.02)


@pytest.mark.parametrize("noise", ["cautious", "correlated"])
def test_soundings_in_any_order_and_scale(log, noise):
    curve = noisy_soundings([100, 10, 300], [5, 25], 1, 0.02)[2]
    options = geoelectric.Layering(3), geoelectric.Weighting(noise)
    expected = geoelectric.invert_ves(readings(curve), *options, feedback=log).layers
    scaled = rows_of(readings(10 * curve, AB2 / FOOT, MN2 / FOOT), shuffled(AB2.size))
    found = geoelectric.invert_ves(scaled, *options, feedback=log).layers
    assert_allclose(found["rho"] / 10, expected["rho"], rtol=0.01)
    assert_allclose(found["top"] * FOOT, expected["top"], rtol=0.01)


def test_periods_in_any_order(log):
    table = Table(mt_columns([100, 10, 300], [200, 800]))
    found, expected = (
        geoelectric.invert_mt(each, geoelectric.Layering(3), feedback=log).layers
        for each in (rows_of(table, shuffled(len(table))), table)
    )
    assert_allclose([found["rho"], found["top"]], [expected["rho"], expected["top"]], rtol=1e-4)


@TURNS
def test_sources_under_a_mirrored_map(log, turn):
    cells = (300, 200) if turn is np.transpose else (200, 300)
    found, expected = (
        np.sort(gravity.source_depths(each, feedback=log).table["depth"])
        for each in (in_feet(utm_grid(turn(basin().values), *cells)), basin())
    )
    assert expected.size
    assert_allclose(found, expected, rtol=0.01)


def crossing_rays():
    start, end = paper_ends()
    return start[::5], end[::5], paper_times(0)[::5]


def test_tomography_in_any_order_and_unit(log):
    start, end, times = crossing_rays()
    order = shuffled(times.size)
    expected = seismic.tomography(
        lines_between(start, end), seismic.RayTimes(times), cell_size=30, feedback=log
    )
    found = seismic.tomography(
        lines_between(end[order], start[order], FEET),
        seismic.RayTimes(1000 * times[order], unit="ms"),
        cell_size=30,
        feedback=log,
    )
    probes = placed(np.array([75 + 75j, 40 + 100j, 110 + 35j]))
    assert_allclose(sample(found.grid, probes), sample(expected.grid, probes), rtol=1e-3)


def test_transmission_map_in_any_order_and_scale(log):
    start, end, times = crossing_rays()
    ratios, order = (2000 * times / np.abs(end - start)) ** 8, shuffled(times.size)
    expected = seismic.transmission_map(lines_between(start, end), ratios, feedback=log)
    found = seismic.transmission_map(
        lines_between(end[order], start[order]), 7 * ratios[order], feedback=log
    )
    assert_allclose(found.grid.values, expected.grid.values)


@SYSTEMS
def test_refraction(log, crs):
    shot, geophone = (each.ravel() for each in np.meshgrid([-2.0, 46, 94], np.arange(0, 93, 4.0)))
    offset = np.abs(geophone - shot)
    times = np.minimum(offset / 500, offset / 2000 + 12 * np.sqrt(500**-2 - 2000**-2))
    times += np.random.default_rng(0).normal(0, 1e-4, times.size)
    order, way = shuffled(times.size), np.exp(0.5j)
    expected = seismic.refraction(lines_between(shot * way, geophone * way), times, feedback=log)
    picks = lines_between(shot[order] * way, geophone[order] * way, crs)
    found = seismic.refraction(picks, times[order], feedback=log)
    for name in ("depth", "velocity"):
        tops = (each.model.under_geophones(2)[name] for each in (found, expected))
        assert_allclose(*tops, rtol=2e-3, err_msg=name)
    assert np.nanmedian(found.model.under_geophones(2)["depth"]) == pytest.approx(6, abs=0.2)


def test_logs_upward_and_in_other_units(tmp_path, log):
    well = noisy_well(clastic_curves(FOUR_ROCKS[40:100]), 0.02)
    depth, curves = well.depth, well.curves
    metric = {
        "DEPTH (m)": depth,
        "RHOB (g/cc)": curves["density"],
        "NPHI (v/v)": curves["neutron"],
        "DT (us/m)": curves["sonic"],
    }
    other = {
        "DT (us/ft)": curves["sonic"] * FOOT,
        "DEPTH (ft)": depth / FOOT,
        "RHOB (kg/m3)": curves["density"] * 1000,
        "NPHI (%)": curves["neutron"] * 100,
    }
    rocks = []
    for columns, step in ((metric, 1), (other, -1)):
        columns |= {"GR": curves["gr"], "RXO": curves["shallow"], "RT": curves["deep"]}
        rows = np.column_stack(list(columns.values()))[::step]
        np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header=",".join(columns))
        read = io.read_well_log(tmp_path / "a.csv", feedback=log)
        rocks.append(
            rocks_of(boreholes.invert_logs(read, constants=CONSTANTS, feedback=log).samples)
        )
    assert_allclose(*rocks, atol=1e-4)


@SYSTEMS
def test_point_association(log, crs):
    places = np.random.default_rng(0).uniform(0, 1000, (60, 2)) @ [1, 1j]
    zone = Shapes([box(WEST + 200, SOUTH + 200, WEST + 600, SOUTH + 700)], UTM)
    coverage = boreholes.SurveyCoverage(
        area=Shapes([box(WEST, SOUTH, WEST + 1000, SOUTH + 1000)], UTM)
    )
    order = shuffled(60)
    expected = boreholes.point_association(placed(places), zone, coverage, edge=50, feedback=log)
    found = boreholes.point_association(
        placed(places[order], crs), zone, coverage, edge=50, feedback=log
    )
    assert found.zones == [expected.zones[row] for row in order]
    for name, values in expected.tests.columns.items():
        if np.asarray(values).dtype.kind == "f":
            assert_allclose(found.tests[name], values, rtol=5e-3, err_msg=name)
