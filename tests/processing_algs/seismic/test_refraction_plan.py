import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString, box

from support.fields import UTM
from support.processing import Refused, write_features

X, Y = 500_000, 5_000_000


def test_the_published_range_and_the_cheapest_charge(run):
    result = run(
        "refractionplan",
        OUTPUT="plan.gpkg",
        MODEL_SCALE=10_000,
        MODEL_VELOCITY=1000,
        REPORT="r.html",
    )
    assert result["RANGE"] == pytest.approx(8500, abs=50)
    crossover = result["CROSSOVER"]
    assert crossover / 2000 == pytest.approx(crossover / 5000 + np.sqrt(1 - 0.4**2))
    assert result["SHOT_SPACING"] == pytest.approx((result["RANGE"] - crossover) / 2)
    assert result["TIME_SCALE"] == pytest.approx((0.1 / 1000) / (1000 / 2000))
    table = geopandas.read_file("plan.gpkg").dropna()
    reach = table["range"].to_numpy()
    amplitude = 5 * table["charge"] / 100 * (4000 / reach) ** 2 * np.exp(-2.5e-5 * (reach - 4000))
    assert amplitude.to_numpy() == pytest.approx(1)
    costs = []
    for charge in result["BEST_CHARGE"] * np.array([0.98, 1, 1.02]):
        plan = run("refractionplan", OUTPUT="memory:", CHARGE=float(charge))
        costs.append(charge / plan["SHOT_SPACING"])
    assert np.argmin(costs) == 1


def horst_comes_first(distance, top, width):
    """By Fermat's principle: the least time over all points of entry, for each way."""
    half = distance + width / 2

    def via(depth, reach):
        entry = np.linspace(0, reach, 4000)
        return 2 * np.min(np.hypot(half - entry, depth) / 2000 + entry / 5000)

    return via(top, width / 2) < min(2 * half / 2000, via(1000, half))


@pytest.mark.parametrize(("top", "width", "crs"), [(500, 300, UTM), (400, 1500, "EPSG:4326")])
def test_the_band_agrees_with_travel_times(run, top, width, crs):
    outline = geopandas.GeoSeries([box(X - width, Y - 4000, X, Y + 4000)] * 2, crs=UTM).to_crs(crs)
    horsts = write_features("horsts.gpkg", outline, crs, top=[str(top), "-"])
    result = run(
        "refractionplan",
        HORSTS=horsts,
        TOP_FIELD="top",
        OUTPUT="memory:",
        BAND="b.gpkg",
    )
    assert "1 horsts get no band" in result.warnings
    band = geopandas.read_file("b.gpkg").to_crs(UTM).geometry[0]
    near, _, far, _ = band.intersection(LineString([(X - width / 2, Y), (X + 9000, Y)])).bounds
    distances = np.array([near - 2, near + 2, far - 2, far + 2]) - X
    assert [horst_comes_first(each, top, width) for each in distances] == [False, True, True, False]


def test_says_what_cannot_work(run):
    horsts = write_features("horsts.gpkg", [box(X, Y, X + 50, Y + 900)])
    result = run(
        "refractionplan", HORSTS=horsts, TOP=900, CHARGE=0.01, OUTPUT="memory:", REPORT="r.html"
    )
    assert "too narrow or too deep" in result.warnings
    assert "fades before it comes first" in result.warnings
    for bad, message in (
        ({"REFRACTOR_VELOCITY": 1500}, "faster than its cover"),
        ({"COVER_VELOCITY": 2}, "both in m/s"),
        ({"OVERLAP": 100}, "below 100"),
        ({"TRIAL_OFFSET": 500}, "no head wave nearer than 873"),
        ({"HORSTS": horsts, "TOP": 1200}, "No horst has"),
    ):
        with pytest.raises(Refused, match=message):
            run("refractionplan", OUTPUT="memory:", **bad)
