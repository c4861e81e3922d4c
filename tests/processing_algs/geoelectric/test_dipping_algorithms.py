from pathlib import Path

import geopandas
import pytest

from support.processing import Refused


@pytest.mark.parametrize(
    "crs",
    ["EPSG:32633", "EPSG:4326", "EPSG:3857", "PROJ:+proj=tmerc +lon_0=15 +datum=WGS84 +axis=wsu"],
)
def test_layout_feeds_the_model_in_any_crs(run, crs):
    run(
        "electrodelayout",
        CENTRE="500100,5200000 [EPSG:32633]",
        CRS=crs,
        AZIMUTHS="90; 0",
        SPACINGS="80",
        OUTPUT="layout.gpkg",
    )
    outcrop = "500000,5200000 [EPSG:32633]"
    run("dippingbeds", INPUT="layout.gpkg", OUTCROP=outcrop, DIP_AZIMUTH=90, OUTPUT="out.gpkg")
    found = geopandas.read_file("out.gpkg")["rhoa"]
    assert list(found) == pytest.approx([47.7830, 34.4861], rel=1e-3)


def test_decimal_commas_and_a_reprojected_layout(run):
    centre = "500100,5200000 [EPSG:32633]"
    run("electrodelayout", CENTRE=centre, AZIMUTHS="0", SPACINGS="2,5 10,5", OUTPUT="layout.gpkg")
    layout = geopandas.read_file("layout.gpkg")
    assert list(layout["spacing"]) == [2.5, 10.5]
    layout.to_crs(3857).to_file("moved.gpkg")
    given = {"INPUT": "moved.gpkg", "OUTCROP": "500000,5200000", "DIP_AZIMUTH": 90}
    with pytest.raises(Refused, match="in another CRS"):
        run("dippingbeds", **given, OUTPUT="out.gpkg")
    run("dippingbeds", **given, CRS="EPSG:32633", RESISTIVITIES="7", OUTPUT="out.gpkg")
    assert list(geopandas.read_file("out.gpkg")["rhoa"]) == pytest.approx([7, 7])


def test_a_plain_table_with_empty_electrodes(run):
    Path("in.csv").write_text("AX,AY,BX,BY,MX,MY,NX,NY\n20,0,,,100,0,,\n")
    given = {"INPUT": "in.csv", "OUTCROP": "0,0", "DIP_AZIMUTH": 90, "OUTPUT": "out.gpkg"}
    run("dippingbeds", **given, RESISTIVITIES="10,10000", DIPS="30")
    assert geopandas.read_file("out.gpkg")["rhoa"][0] == pytest.approx(48.2982, rel=1e-5)
    run("dippingbeds", **given, RESISTIVITIES="1", FAR_SLOPE=-90)
    assert geopandas.read_file("out.gpkg")["slope_f"][0] == pytest.approx(1 + 80 / 120)
    with pytest.raises(Refused, match="numbers between commas"):
        run("dippingbeds", **given, DIPS="steep")
    with pytest.raises(Refused, match="no field 'rhoa'"):
        run("invertdippingbeds", INPUT="in.csv", OUTPUT="beds.gpkg")


@pytest.mark.parametrize("known", [{}, {"OUTCROP": "500000,5200000", "LAYERS": 2}])
def test_the_inversion_recovers_the_model(run, known):
    run("electrodelayout", CENTRE="500100,5200000 [EPSG:32633]", ARRAY=2, OUTPUT="layout.gpkg")
    run(
        "dippingbeds",
        INPUT="layout.gpkg",
        OUTCROP="500000,5200000",
        DIP_AZIMUTH=110,
        RESISTIVITIES="20,300",
        DIPS="15",
        OUTPUT="data.gpkg",
        REPORT="model.html",
    )
    run("invertdippingbeds", INPUT="data.gpkg", OUTPUT="beds.gpkg", REPORT="fit.html", **known)
    beds = geopandas.read_file("beds.gpkg")
    assert beds.crs == "EPSG:32633"
    assert [*beds["rho"], beds["dip"][0], beds["azimuth"][0]] == pytest.approx(
        [20, 300, 15, 110], rel=2e-3
    )
    assert beds.distance(geopandas.points_from_xy([500000], [5200000])[0])[0] < 0.2
    assert "no longer improved" in Path("fit.html").read_text()
