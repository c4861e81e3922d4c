from math import comb

import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from support.fields import UTM
from support.processing import Refused, write_features

X, Y = 500_000, 5_000_000
# Twelve inside, two on the edge, two outside, and one far from the line.
SPOTS = [Point(X + x, Y) for x in (*range(1200, 3600, 200), 950, 4050, 6000, 8000)] + [
    Point(X, Y + 5000)
]


def layer(name, shapes, crs=UTM):
    return write_features(f"{name}.gpkg", geopandas.GeoSeries(shapes, crs=UTM).to_crs(crs), crs)


def layers(crs=UTM):
    # Overlapping polygons, and a line that was shot twice.
    karst = [box(X + 1000, Y - 500, X + 3000, Y + 500), box(X + 2000, Y - 500, X + 4000, Y + 500)]
    lines = [LineString([(X, Y), (X + 10_000, Y)])] * 2
    return {
        "INPUT": layer("spots", [*SPOTS, None], crs),
        "POLYGONS": layer("karst", karst, "EPSG:3857"),
        "LINES": layer("lines", lines),
        "OUTPUT": "zones.gpkg",
    }


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_agrees_with_the_exact_binomial_sum(run, crs):
    result = run("pointassociation", **layers(crs), EDGE=100, TESTS="tests.gpkg", REPORT="r.html")
    assert [result[name] for name in ("INSIDE", "ON_EDGE", "OUTSIDE")] == [12, 2, 2]
    assert "off the survey are not counted: 1" in result.warnings
    assert "no position are not counted: 1" in result.warnings
    tests = geopandas.read_file("tests.gpkg")
    assert list(tests["share"]) == pytest.approx([0.28, 0.04, 0.68, 0.32], abs=1e-4)
    for _, row in tests.iterrows():
        p, k = row["share"], row["count"]
        chance = np.array([comb(16, n) * p**n * (1 - p) ** (16 - n) for n in range(17)])
        exact = chance[k:].sum(), chance[: k + 1].sum(), chance[chance <= chance[k]].sum()
        assert list(row[["p_more", "p_fewer", "p_either"]]) == pytest.approx(exact, rel=1e-9)
    assert result["P_VALUE"] == tests["p_more"][0]


@pytest.mark.parametrize(("dropped", "share"), [({"LINES": None}, 0.3), ({}, 0.6)])
def test_an_area_gives_the_share_or_cuts_the_lines(run, dropped, share):
    area = layer("area", [box(X, Y - 1000, X + 5000, Y + 1000)])
    result = run("pointassociation", **{**layers(), **dropped}, AREA=area)
    assert result["EXPECTED_SHARE"] == pytest.approx(share)
    assert [result[name] for name in ("INSIDE", "ON_EDGE", "OUTSIDE")] == [12, 0, 2]


def test_a_stretch_that_was_shot_again_counts_once_in_any_crs(run):
    lines = [LineString([(X, Y), (X + 10_000, Y)]), LineString([(X + 4000, Y), (X + 500, Y)])]
    result = run("pointassociation", **{**layers(), "LINES": layer("again", lines, "EPSG:4326")})
    assert result["EXPECTED_SHARE"] == pytest.approx(0.3, abs=1e-4)


def test_an_edge_that_leaves_no_inside_is_told(run):
    assert "none of the survey is inside" in run("pointassociation", **layers(), EDGE=600).warnings


def test_needs_a_survey_that_meets_the_polygons(run):
    given = layers()
    with pytest.raises(Refused, match="Give the surveyed lines"):
        run("pointassociation", **{**given, "LINES": None})
    with pytest.raises(Refused, match="nothing to compare"):
        run("pointassociation", **{**given, "POLYGONS": layer("far", [box(X, 0, X + 9, 9)])})
