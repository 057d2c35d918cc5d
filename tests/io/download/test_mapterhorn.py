import json
import math

import numpy as np
import pytest
import rasterio

import ladera
from ladera.config.reading import InputConfig
from ladera.io.download import service
from ladera.io.download.area import FetchArea
from ladera.io.download.mapterhorn_surveys import SourceSurvey, surveys_under
from ladera.io.download.mapterhorn_tiles import filled_voids
from ladera.study.site import read_site
from tests.io.download.mapterhorn import add_mapterhorn, survey
from tests.io.download.sites import cells_of, degree_tile, hills, parcel_at

ALPS = parcel_at(46.6, 7.85)  # 140 m across, from 7.8491° to 7.8509° east
LIDAR = survey("lidar", "Lidar DTM", 2)


@pytest.fixture(autouse=True)
def few_tiles(monkeypatch):
    monkeypatch.setattr("ladera.io.download.mapterhorn.MARGIN_M", 1000)
    monkeypatch.setattr("ladera.io.download.mapterhorn.LIDAR_MARGIN_M", 100)


def west_of(longitude):
    return (0, 40, longitude, 50)


def cell_of(result):
    with rasterio.open(result["dem"][0]) as raster:
        return raster.res[0]


def zooms_asked(server):
    return {int(path.split("/")[2]) for path in server.asked if path.endswith(".webp")}


@pytest.mark.parametrize(("latitude", "longitude"), [(46.6, 7.85), (-16.5, 180)])
def test_it_is_decoded_at_the_finest_zoom_that_it_has(server, tmp_path, latitude, longitude):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 0.5)], finest_zoom=14)
    result = ladera.fetch(parcel_at(latitude, longitude), tmp_path)
    assert result["resolution_m"] == pytest.approx(4.777 * math.cos(math.radians(latitude)), abs=0.05)
    assert zooms_asked(server) == {16, 15, 14, 11}
    for file, tolerance_m in zip(result["dem"], (0.03, 0.2), strict=True):
        z, east, north = cells_of(file)
        np.testing.assert_allclose(z, hills(east, north), atol=tolerance_m)
    assert (result["source"], result["bare_earth"], result["warnings"]) == ("Mapterhorn (Lidar DTM)", True, [])
    assert "Lidar DTM by The Survey Office (CC BY 4.0)" in result["credit"]


def test_a_zoom_that_needs_too_many_cells_gives_way_to_a_coarser_one(server, tmp_path, monkeypatch):
    monkeypatch.setattr("ladera.io.download.mapterhorn_tiles.MAX_GROUND_CELLS", 512**2)  # one tile
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 0.5)])
    # By the usual formula, this is the middle of tile 17098, 11577 at zoom 15, and so a corner of four at zoom 16.
    longitude = 17098.5 / 2**15 * 360 - 180
    latitude = math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * 11577.5 / 2**15))))
    result = ladera.fetch(parcel_at(latitude, longitude), tmp_path)
    assert zooms_asked(server) == {15, 11}
    assert result["resolution_m"] == 1.6


def test_fine_tiles_that_hold_only_copernicus_give_way_to_copernicus_itself(server, tmp_path):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 1, west_of(7.848))])
    server.add_copernicus("N46_00_E007", degree_tile(46, 7))
    result = ladera.fetch(ALPS, tmp_path)
    assert (result["source"], result["bare_earth"]) == ("Copernicus GLO-30", False)
    assert zooms_asked(server) == set()


def test_a_coarse_survey_in_fine_tiles_is_saved_at_its_own_resolution(server, tmp_path):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 1, west_of(7.848)), survey("state", "State DTM", 10)])
    result = ladera.fetch(ALPS, tmp_path)
    assert (result["source"], result["resolution_m"], cell_of(result)) == ("Mapterhorn (State DTM)", 10, 10)
    assert zooms_asked(server) == {13, 11}  # cells of 6.6 m, where zoom 12 has 13 m


def test_a_parcel_that_is_half_copernicus_is_for_screening_and_a_plan_says_so_too(server, tmp_path):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 1, west_of(7.85))])
    result = ladera.fetch(ALPS, tmp_path)
    assert result["source"] == "Mapterhorn (Lidar DTM, Copernicus GLO-30)"
    assert (result["resolution_m"], result["bare_earth"]) == (30, False)
    mixed, screening = result["warnings"]
    assert "saved at 30 m. For 1 m, fetch just the part that Lidar DTM covers" in mixed
    assert "screening only" in screening
    with pytest.warns(ladera.LaderaWarning, match="a height only every 30 m"):
        read_site(result["dem"], ALPS, [], [], InputConfig(), 100)


def test_a_corner_of_copernicus_is_warned_of_and_the_rest_stays_fine(server, tmp_path):
    west = survey("a", "West DTM", 2, west_of(7.8508))
    south = survey("b", "South DTM", 2, (0, 40, 10, 46.60055))
    add_mapterhorn(server, [west, south])
    result = ladera.fetch(ALPS, tmp_path)
    assert (result["resolution_m"], result["bare_earth"]) == (2, True)
    assert result["warnings"] == ["A small part of the parcel has only Copernicus GLO-30, at 30 m."]


def test_of_two_surveys_at_one_zoom_the_first_by_short_name_is_the_one_in_the_tiles(server):
    add_mapterhorn(server, [survey("a", "A", 10), survey("c", "C", 1), survey("b", "B", 1.5)])
    assert {each.name: share for each, share in surveys_under(FetchArea.of([ALPS], "")).items()} == {"B": 1}


def test_a_survey_that_is_coarser_than_copernicus_is_not_in_the_tiles(server):
    add_mapterhorn(server, [survey("a", "Old DTM", 90)])
    assert [each.name for each in surveys_under(FetchArea.of([ALPS], ""))] == ["Copernicus GLO-30"]


def test_a_large_area_is_looked_up_in_few_tiles(server):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 1, west_of(7.85))])
    shares = surveys_under(FetchArea.of([parcel_at(46.6, 7.85, 40_000)], ""))
    assert list(shares.values()) == pytest.approx([0.5, 0.5], abs=0.01)
    assert sum(path.endswith(".mvt") for path in server.asked) <= 16


@pytest.mark.parametrize(
    ("key", "name", "bare_earth"),
    [
        ("x", "Digitales Geländemodell", True),
        ("x", "DGM1", True),
        ("x", "Digital Surface Model of the terrain", False),
        ("rw", "Rwanda 10m Digital Elevation Model", False),
        ("x", "Digital Elevation Model of the Kingdom", None),
    ],
)
def test_bare_earth_is_claimed_only_where_a_survey_s_name_says_so(key, name, bare_earth):
    assert SourceSurvey(key, name, 1).bare_earth is bare_earth


@pytest.mark.parametrize(
    ("fields", "credit"),
    [
        ({"name": "Lidar\nDTM\x00"}, "Lidar DTM by The Survey Office (CC BY 4.0)"),
        ({"name": None, "producer": "", "license": None}, "lidar by an unnamed producer (no licence stated)"),
    ],
)
def test_an_untidy_entry_of_the_catalogue_gives_a_plain_credit(server, tmp_path, fields, credit):
    add_mapterhorn(server, [survey("lidar", "Lidar DTM", 10) | fields])
    assert f"from {credit}. " in ladera.fetch(ALPS, tmp_path)["credit"]


def test_a_survey_of_unknown_kind_is_not_called_bare_earth(server, tmp_path):
    add_mapterhorn(server, [survey("state", "State DEM", 10)])
    (warning,) = ladera.fetch(ALPS, tmp_path)["warnings"]
    assert "does not say whether State DEM is bare earth" in warning
    assert json.loads((tmp_path / "source.json").read_text())["bare_earth"] is None


@pytest.mark.parametrize(
    ("path", "content", "said"),
    [
        ("/surveys/attribution.json", b"<html>", "catalogue sent no list of surveys"),
        ("/surveys/attribution.json", json.dumps([LIDAR | {"resolution": 0}]).encode(), "sent no list of surveys"),
        ("/surveys/coverage/14/8549/5789.mvt", b"<html>", "map of surveys sent a damaged tile"),
    ],
)
def test_with_no_word_on_the_surveys_nothing_better_than_copernicus_is_claimed(server, tmp_path, path, content, said):
    add_mapterhorn(server, [LIDAR], finest_zoom=13)
    server.files[path] = content
    result = ladera.fetch(ALPS, tmp_path)
    assert (result["resolution_m"], result["bare_earth"], cell_of(result)) == (30, None, 6.6)
    cause, caution = result["warnings"]
    assert said in cause
    assert "screening only" in caution


def test_with_a_mirror_of_the_tiles_alone_mapterhorn_is_not_told_of_the_site(server, tmp_path, monkeypatch):
    for each in service.SERVICES:  # so that even a wrong request stays on this machine
        monkeypatch.setitem(vars(each), "usual_address", f"{server.address}/usual")
    monkeypatch.delenv("LADERA_MAPTERHORN_SURVEYS_URL")
    add_mapterhorn(server, [LIDAR], finest_zoom=13)
    assert ladera.fetch(ALPS, tmp_path)["bare_earth"] is None
    assert {path.split("/")[1] for path in server.asked} == {"mapterhorn"}


def test_a_void_has_no_heights_and_is_not_a_pit_down_to_zero(server, tmp_path):
    def with_void(east, north):
        return np.where(east > 7.8515, 0, hills(east, north))

    add_mapterhorn(server, [LIDAR], heights=with_void)
    z, east, north = cells_of(ladera.fetch(ALPS, tmp_path)["dem"][0])
    assert np.isnan(z[east > 7.8515]).all()
    np.testing.assert_allclose(z[east < 7.8514], hills(east, north)[east < 7.8514], atol=0.03)


@pytest.mark.parametrize(
    ("heights", "voids"),
    [
        ([80, 80, 40, 0, 0, 40, 80], [0, 0, 1, 1, 1, 1, 0]),
        ([-5, -5, -5, 0, -5, -5, -5], [0, 0, 1, 1, 1, 0, 0]),
        ([-1.5, -0.9, 0, 0, 0, 0.9, 1.5], [0, 0, 0, 0, 0, 0, 0]),
        ([0, 0.1, 0.1, 0.1, 1.1, 0, 1.1], [0, 0, 0, 0, 1, 1, 1]),
        ([np.nan, np.nan, 0, 0, 0, 0, 0], [0, 1, 1, 1, 1, 1, 1]),
    ],
)
def test_zeros_are_a_void_only_if_the_ground_does_not_run_down_to_them(heights, voids):
    assert filled_voids(np.array([heights], float), cell_m=2)[0].tolist() == voids
