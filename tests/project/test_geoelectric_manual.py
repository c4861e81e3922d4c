import geopandas
import numpy as np
import pytest

from support.manual import run_commands

pytestmark = pytest.mark.manual


def test_vichy(data, tmp_path):
    run_commands("geoelectric.md", "Vichy: a section from a 2D line", tmp_path, data)
    cells = geopandas.read_file(tmp_path / "section_3d.gpkg")
    corners = np.concatenate([cell.exterior.coords for cell in cells.geometry])
    track = data / "ert-vichy-colombia" / "elev_data_Nov25_2.csv"
    latitude, longitude, _, elevation = np.loadtxt(track, delimiter=",", skiprows=1).T
    assert longitude.min() < corners[:, 0].min() < corners[:, 0].max() < longitude.max()
    assert latitude.min() < corners[:, 1].min() < corners[:, 1].max() < latitude.max()
    assert corners[:, 2].max() == pytest.approx(elevation.max(), abs=2)
    measured = geopandas.read_file(tmp_path / "pseudosection.gpkg")["rhoa"].median()
    assert cells["rho"][cells["seen"] == 1].median() == pytest.approx(measured, rel=0.25)
    assert 0 < cells["seen"].mean() < 1
    assert geopandas.read_file(tmp_path / "models.gpkg")["misfit"].median() < 10


def test_east_tennant(data, tmp_path):
    run_commands("geoelectric.md", "East Tennant: a magnetotelluric section", tmp_path, data)
    cells = geopandas.read_file(tmp_path / "section.gpkg")
    assert cells["sounding"].nunique() == 25
    assert cells["distance"].max() == pytest.approx(90_000, rel=0.02)
    basement = cells[cells["depth"].between(3000, 8000)].groupby("sounding")["rho"].median()
    assert cells["rho"][cells["depth"] < 100].median() < 100 < 1000 < basement.median()
    assert basement.idxmin() == "ET064"
    assert basement.idxmax() > "ET067"
