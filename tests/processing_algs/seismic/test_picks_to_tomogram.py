from pathlib import Path

import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString

from support.processing import Refused, read_values, write_features, write_points
from support.tomography import model_error, paper_ends, paper_times


def test_a_survey_in_degrees_with_every_output(run):
    start, end = (each + 5e5 + 6e6j for each in paper_ends())
    lines = [LineString([(a.real, a.imag), (b.real, b.imag)]) for a, b in zip(start, end)]
    lines = geopandas.GeoSeries(lines, crs=32633).to_crs(4326)
    rays = write_features("rays.gpkg", lines, 4326, time=paper_times(0, True), weight=1)
    outputs = {name: f"{name}.tif" for name in ("OUTPUT", "RAY_COUNT", "CHECKERBOARD", "ERROR")}
    run(
        "tomography",
        INPUT=rays,
        CELL_SIZE=10.01,
        METHOD=3,
        RAYS="fit.gpkg",
        REPORT="r.html",
        **outputs,
    )
    assert model_error(read_values("OUTPUT.tif")) < 0.07
    assert {read_values(path).shape for path in outputs.values()} == {(15, 15)}
    assert geopandas.read_file("fit.gpkg")["weight_2"].between(0, 1).all()
    assert "taken to be straight" in Path("r.html").read_text("utf-8")


def test_absorption_between_boreholes_with_z(run):
    depths = [(a, b) for a in range(0, 41, 4) for b in range(0, 41, 4)]
    lines = [LineString([(5e5, 6e6, -a), (5e5 + 12, 6e6 + 16, -b)]) for a, b in depths]
    length = np.hypot(20, np.diff(depths).ravel())
    rays = write_features("rays.gpkg", lines, a=np.exp(-0.03 * length) / length)
    options = {"QUANTITY": 1, "SPREADING": 1, "CELL_SIZE": 4}
    outcome = run("tomography", INPUT=rays, FIELD="a", OUTPUT="a.tif", **options)
    assert read_values("a.tif") == pytest.approx(np.full((10, 5), 0.03), rel=1e-4)
    assert "upright plane" in outcome.notes


def test_shots_and_receivers_in_layers_of_their_own(run):
    Path("p.csv").write_text("shot,channel,time\n1,1,10\n1,2,20\n1,3,30\n")
    stations = write_points("r.gpkg", [5e5 + 20, 5e5 + 40], [6e6] * 2, n=[1, 2])
    given = {"INPUT": "p.csv", "POSITIONS": stations, "OUTPUT": "p.gpkg"}
    with pytest.raises(Refused, match="NAME_FIELD"):
        run("importpicks", **given)
    sources = write_points("s.gpkg", [5e5], [6e6], n=[1])
    outcome = run("importpicks", NAME_FIELD="n", SOURCES=sources, SOURCE_FIELD="n", **given)
    assert geopandas.read_file("p.gpkg")["length"][:2].tolist() == [20, 40]
    assert "not among the stations: 3" in outcome.warnings


def test_the_reversed_stations_of_bukov_are_noticed(run, data):
    path = data / "mine-bukov-2019" / "ucko_bukov_prvni_nasazeni.xlsx"
    assert (
        "do not fit the distances" in run("importpicks", INPUT=path, OUTPUT="given.gpkg").warnings
    )
    picks = geopandas.read_file("given.gpkg")
    assert len(picks) == 912
    outcome = run("tomography", INPUT="given.gpkg", CELL_SIZE=2, OUTPUT="given.tif")
    assert "times do not fit the distances" in outcome.warnings

    places = {m: line.coords[1] for m, line in zip(picks["channel"], picks.geometry)}
    places.update({m: line.coords[0] for m, line in zip(picks["shot"], picks.geometry)})
    places.update({m: places[78 - m] for m in range(20, 60, 2)})
    lines = [LineString([places[a], places[b]]) for a, b in zip(picks["shot"], picks["channel"])]
    write_features("mended.gpkg", lines, "EPSG:5514", time=picks["time"])
    outcome = run("tomography", INPUT="mended.gpkg", CELL_SIZE=2, OUTPUT="mended.tif")
    assert "times do not fit the distances" not in outcome.warnings
    assert outcome["RMS_MISFIT"] < 0.38e-3  # what one velocity leaves
    velocity = read_values("mended.tif")
    assert 5000 < np.nanmedian(velocity) < 6500
    # Between broken rock and the mantle.
    assert 4000 < np.nanmin(velocity) < np.nanmax(velocity) < 8200


@pytest.mark.parametrize("name", ["AM13", "AM24"])
def test_the_radar_of_arrenaes_fits_to_its_stated_error(name, run, data):
    run("importpicks", INPUT=data / "crosshole-arrenaes" / f"{name}_data.eas", OUTPUT="p.gpkg")
    outcome = run("tomography", INPUT="p.gpkg", CELL_SIZE=0.25, OUTPUT="v.tif")
    assert 0.6e-9 < outcome["RMS_MISFIT"] < 0.9e-9
    assert np.nanmean(read_values("v.tif")) == pytest.approx(0.14e9, rel=0.07)
