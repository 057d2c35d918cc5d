import json
import math

import numpy as np
import pyproj
import pytest
from rasterio.transform import Affine

import ladera
from ladera.config.reading import InputConfig
from ladera.errors import collect_warnings
from ladera.io.download.service import SERVICES
from ladera.study.site import read_site
from tests.io.download.services import geotiff
from tests.io.download.sites import cells_of, degree_tile, heights_in, hills, parcel_at

KANSAS = parcel_at(38.5, -98.5)
VOID = -999999


@pytest.fixture
def usa(server):
    server.add_3dep("n39w099", degree_tile(38, -99, 1200, 1200, crs="EPSG:4269"))
    server.add_copernicus("N38_00_W099", degree_tile(38, -99))
    server.files["/search/products"] = b'{"items": []}'
    return server


def add_lidar(server, surveys):
    """Each survey is a date, a UTM zone, metres to add, and the share of its tile from the west that is void."""
    items = []
    for date, zone, raised_m, void_share in surveys:
        to_utm = pyproj.Transformer.from_crs(4269, 26900 + zone, always_xy=True)
        x, y = np.round(to_utm.transform(-98.5, 38.5))
        grid = Affine(2, 0, x - 700, 0, -2, y + 700)
        centres = grid * np.meshgrid(np.arange(700) + 0.5, np.arange(700) + 0.5)
        z = hills(*to_utm.transform(*centres, direction="INVERSE")) + raised_m
        z[:, : int(700 * void_share)] = VOID
        server.files[f"/lidar/{date}.tif"] = geotiff(z, grid, f"EPSG:{26900 + zone}", nodata=VOID)
        items.append({"publicationDate": date, "downloadURL": f"{server.address}/lidar/{date}.tif"})
    server.files["/search/products"] = json.dumps({"items": items}).encode()


def test_3dep_comes_before_copernicus_and_its_tiles_are_named_for_the_north_west(server, data, tmp_path):
    real = data / "dem" / "piedmont.tif"
    _, longitude, latitude = cells_of(real)
    server.add_3dep(f"n{math.ceil(latitude.mean())}w{-math.floor(longitude.mean()):03}", real.read_bytes())
    result = ladera.fetch(data / "parcels" / "piedmont_25ha.geojson", tmp_path / "site")
    np.testing.assert_array_equal(*heights_in(result["dem"][0], real))
    assert (result["source"], result["resolution_m"], result["bare_earth"]) == ("USGS 3DEP 1/3 arc-second", 10.3, True)
    assert not any("copernicus" in path for path in server.asked)


def test_the_newest_lidar_wins_and_the_surroundings_give_the_horizon(usa, tmp_path):
    add_lidar(usa, [("2015-01-01", 15, 0.2, 0), ("2022-01-01", 14, 0, 0.3)])
    result = ladera.fetch(KANSAS, tmp_path / "site")
    z, longitude, latitude = cells_of(result["dem"][0])
    above = z - hills(longitude, latitude)
    np.testing.assert_allclose(above[:, -300:], 0, atol=0.001)
    np.testing.assert_allclose(above[:, :100], 0.2, atol=0.01)
    with collect_warnings() as warnings:
        site = read_site(result["dem"], KANSAS, [], [], InputConfig(), 100)
    assert warnings == []
    assert len(usa.asked) > 20
    assert usa.connections == 1
    far = np.array([[-15_000.0, 9000]])
    assert site.ground.resolution_m == pytest.approx(2, rel=0.01)
    assert site.far_ground.height(*far.T) == pytest.approx(hills(*site.frame.to_lonlat(far).T), abs=1)


def test_lidar_that_misses_the_parcel_gives_way_to_10_m(usa, tmp_path):
    add_lidar(usa, [("2022-01-01", 14, 0, 0.5)])
    assert ladera.fetch(KANSAS, tmp_path / "site")["source"] == "USGS 3DEP 1/3 arc-second"


def test_a_failed_search_is_warned_of_but_failing_tiles_are_an_error(usa, tmp_path):
    usa.trouble = lambda path, start: 504 if "search" in path else None
    assert (
        "may be lidar at 1 m, but The National Map answered HTTP 504" in ladera.fetch(KANSAS, tmp_path)["warnings"][0]
    )
    usa.trouble = lambda path, start: 503 if "3dep" in path else None
    with pytest.raises(ladera.InputError, match="USGS 3DEP answered HTTP 503"):
        ladera.fetch(KANSAS, tmp_path)


def test_beyond_the_border_3dep_is_void_and_copernicus_is_used(usa, tmp_path):
    usa.add_3dep("n39w099", geotiff(np.full((600, 600), VOID), Affine(1 / 600, 0, -99, 0, -1 / 600, 39), nodata=VOID))
    assert ladera.fetch(KANSAS, tmp_path)["source"] == "Copernicus GLO-30"
    with pytest.raises(ladera.InputError, match=r"no terrain in USGS 3DEP\. Try --source copernicus"):
        ladera.fetch(KANSAS, tmp_path, source="3dep")


def test_usgs_is_not_told_of_a_site_abroad_and_a_failing_mapterhorn_is_passed_over(server, tmp_path):
    server.add_copernicus("S21_00_E030", degree_tile(-21, 30))
    server.trouble = lambda path, start: 500 if "mapterhorn" in path else None
    result = ladera.fetch(parcel_at(-20.5, 30.5), tmp_path)
    assert {path.split("/")[1] for path in server.asked} == {"surveys", "mapterhorn", "copernicus"}
    assert "may be finer terrain, but Mapterhorn answered HTTP 500" in result["warnings"][0]


def test_with_one_mirror_no_other_service_is_asked(usa, tmp_path, monkeypatch):
    for each in SERVICES:  # so that even a wrong request stays on this machine
        monkeypatch.setitem(vars(each), "usual_address", f"{usa.address}/usual")
    for name in ("LADERA_3DEP_URL", "LADERA_3DEP_SEARCH_URL", "LADERA_MAPTERHORN_URL", "LADERA_MAPTERHORN_SURVEYS_URL"):
        monkeypatch.delenv(name)
    ladera.fetch(KANSAS, tmp_path)
    assert {path.split("/")[1] for path in usa.asked} == {"copernicus"}
