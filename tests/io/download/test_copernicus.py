import json
import shlex
import threading

import numpy as np
import pytest
import rasterio
import shapely

import ladera
from ladera.cli import main
from ladera.config.reading import InputConfig
from ladera.io.download import service
from ladera.study.site import read_site
from tests.io.download.services import SAMPLE, geotiff
from tests.io.download.sites import cells_of, degree_tile, heights_in, hills, parcel_at

LOS_ANGELES = ("N33_00_W118", "N33_00_W119", "N34_00_W118", "N34_00_W119")
INLAND = parcel_at(-20.5, 30.5)


@pytest.fixture
def tiles(data):
    return data / "dem" / "copernicus"


@pytest.fixture
def inland(server):
    server.add_copernicus("S21_00_E030", degree_tile(-21, 30))
    return server


def fetch(parcel, folder, **keywords):
    return ladera.fetch(parcel, folder / "site", source="copernicus", **keywords)


def test_four_real_tiles_at_a_corner_are_joined_cell_for_cell(server, tiles, tmp_path):
    files = [tiles / f"los_angeles_tile_{number}.tif" for number in range(4)]
    for corner, file in zip(LOS_ANGELES, files, strict=True):
        server.add_copernicus(corner, file.read_bytes())
    result = fetch(parcel_at(34, -118), tmp_path)
    for file in files:
        np.testing.assert_array_equal(*heights_in(result["dem"][0], file))
    assert np.isfinite(cells_of(result["dem"][0])[0]).sum() == 381**2
    assert (result["source"], result["resolution_m"]) == ("Copernicus GLO-30", 30.9)


def test_a_real_tile_that_is_withheld_at_30_m_comes_at_90_m_with_no_seam(server, tiles, tmp_path):
    server.add_copernicus("N40_00_E042", (tiles / "glo_30_left.tif").read_bytes())
    server.add_copernicus("N40_00_E043", (tiles / "glo_90_right.tif").read_bytes(), spacing=30)
    result = fetch(parcel_at(40.5, 43), tmp_path)
    np.testing.assert_array_equal(*heights_in(result["dem"][0], tiles / "glo_30_left.tif"))
    fetched, coarse = heights_in(result["dem"][0], tiles / "glo_90_right.tif")
    np.testing.assert_allclose(fetched, coarse, atol=0.01)
    assert result["source"] == "Copernicus GLO-30 and GLO-90"


def test_real_narrow_cells_at_65_north_are_kept_and_can_be_planned_on(server, tiles, tmp_path):
    server.add_copernicus("N64_00_W148", (tiles / "fairbanks_tile_0.tif").read_bytes())
    parcel = parcel_at(64.8, -147.7)
    dem = fetch(parcel, tmp_path)["dem"]
    np.testing.assert_array_equal(*heights_in(dem[0], tiles / "fairbanks_tile_0.tif"))
    with pytest.warns(ladera.LaderaWarning):
        grounds = [
            read_site(each, parcel, [], [], InputConfig(), 100).ground for each in (dem, tiles / "fairbanks_tile_0.tif")
        ]
    x = np.linspace(-70, 70, 15)
    np.testing.assert_allclose(grounds[0].height(x, x), grounds[1].height(x, x), atol=1e-3)


def test_the_terrain_reaches_the_horizon_and_only_its_blocks_are_downloaded(server, tmp_path):
    tile = degree_tile(-21, 30, 2400, 2400)
    server.add_copernicus("S21_00_E030", tile)
    result = fetch(INLAND, tmp_path)
    z, longitude, latitude = cells_of(result["dem"][0])
    np.testing.assert_allclose(z, hills(longitude, latitude), atol=1e-3)
    assert 40_000 < np.ptp(latitude) * 110_700 < 41_500
    assert 40_000 < np.ptp(longitude) * 104_300 < 41_500
    assert server.sent < 0.35 * len(tile)
    with rasterio.open(result["dem"][0]) as raster:
        assert "Airbus" in raster.tags()["TIFFTAG_COPYRIGHT"]
    about = json.loads((tmp_path / "site" / "source.json").read_text())
    assert about.items() <= result.items()
    assert ["trees and roofs" in line and "screening only" in line for line in about["warnings"]] == [True]


def test_the_antimeridian_is_no_edge(server, tmp_path):
    server.add_copernicus("S17_00_E179", degree_tile(-17, 179))
    server.add_copernicus("S17_00_W180", degree_tile(-17, -180))
    parcel = parcel_at(-16.5, 180, 2000)
    dem = fetch(parcel, tmp_path)["dem"]
    z, longitude, latitude = cells_of(dem[0])
    np.testing.assert_allclose(z, hills(longitude, latitude), atol=1e-3)
    with pytest.warns(ladera.LaderaWarning):
        site = read_site(dem, parcel, [], [], InputConfig(), 100)
    ends = np.array([[-900.0, 0], [900.0, 0]])
    np.testing.assert_allclose(site.ground.height(*ends.T), hills(*site.frame.to_lonlat(ends).T), atol=0.2)
    assert np.isfinite(site.far_ground.height(*(15 * ends.T))).all()


def test_an_area_of_too_many_cells_is_saved_coarser_and_in_place(inland, tmp_path, monkeypatch):
    monkeypatch.setattr("ladera.io.download.degree_tiles.MAX_GROUND_CELLS", 20_000)
    result = fetch(INLAND, tmp_path)
    z, longitude, latitude = cells_of(result["dem"][0])
    assert z.size < 20_000
    assert np.abs(z - hills(longitude, latitude))[1:-1, 1:-1].max() < 1  # a shift of one cell would give 14 m
    assert "saved at 371 m" in result["warnings"][0]


def test_tiles_with_unlike_cells_leave_no_slit(server, tmp_path):
    server.add_copernicus("N40_00_E043", degree_tile(40, 43, 200, 200), spacing=30)
    server.add_copernicus("N40_00_E044", degree_tile(40, 44))
    z, longitude, latitude = cells_of(fetch(parcel_at(40.5, 44.01), tmp_path)["dem"][0])
    assert np.abs(z - hills(longitude, latitude)).max() < 7.5  # the rise over two cells


def test_a_coast_has_no_heights_where_the_sea_has_no_tile(inland, tmp_path):
    result = fetch(parcel_at(-20.5, 30.95), tmp_path)
    z, longitude, _ = cells_of(result["dem"][0])
    np.testing.assert_array_equal(np.isnan(z), longitude > 30.9999)
    assert "lacks 1 of the 2 tiles" in result["warnings"][0]


def test_the_open_sea_and_the_sea_within_a_tile_are_refused(server, tmp_path):
    with pytest.raises(ladera.InputError, match=r"-20\.5000, 30\.5000, where Copernicus has only sea"):
        fetch(INLAND, tmp_path)
    with rasterio.MemoryFile(degree_tile(-21, 30)) as memory, memory.open() as tile:
        server.add_copernicus("S21_00_E030", geotiff(np.zeros(tile.shape), tile.transform))
    with pytest.raises(ladera.InputError, match="only sea"):
        fetch(INLAND, tmp_path)
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize("at_header", [True, False])
@pytest.mark.parametrize(
    ("trouble", "said"), [(503, "HTTP 503"), (403, "HTTP 403"), ("stall", "timed out"), ("cut", "was cut")]
)
def test_a_failing_service_gives_one_line_and_leaves_the_earlier_files(
    inland, tmp_path, monkeypatch, capfd, trouble, said, at_header
):
    (tmp_path / "parcel.geojson").write_text(shapely.to_geojson(INLAND))
    words = ["fetch", str(tmp_path / "parcel.geojson"), "--source", "copernicus", "-o"]
    assert main([*words, str(tmp_path / "site")]) == 0
    before = {file.name: file.read_bytes() for file in (tmp_path / "site").iterdir()}
    if trouble == "stall":
        monkeypatch.setattr(service, "TIME_OUT_S", 0.3)
    inland.trouble = lambda path, start: trouble if at_header or start else None
    capfd.readouterr()
    assert [main([*words, str(tmp_path / name)]) for name in ("site", "new")] == [2, 2]
    lines = capfd.readouterr().err.splitlines()
    assert [line.startswith("ladera: Copernicus") and said in line for line in lines] == [True, True]
    assert {file.name: file.read_bytes() for file in (tmp_path / "site").iterdir()} == before
    assert not (tmp_path / "new").exists()


def test_a_passing_fault_and_a_plain_server_do_no_harm(inland, tmp_path):
    troubles = [503, None, "cut", 500]
    inland.trouble = lambda path, start: troubles.pop(0) if troubles else None
    for inland.sends_parts in (True, False):
        z, longitude, latitude = cells_of(fetch(INLAND, tmp_path)["dem"][0])
        np.testing.assert_allclose(z, hills(longitude, latitude), atol=1e-3)
    assert not troubles


@pytest.mark.parametrize("spoil", [lambda tile: b"<html>Sign in</html>", lambda tile: tile[: len(tile) // 2]])
def test_a_damaged_tile_is_not_taken_for_sea(server, tmp_path, spoil):
    server.add_copernicus("S21_00_E030", spoil(degree_tile(-21, 30)))
    with pytest.raises(ladera.InputError, match="sent a damaged Copernicus_DSM_COG_10_S21"):
        fetch(INLAND, tmp_path)
    assert not (tmp_path / "site").exists()


def test_a_cancel_in_the_middle_of_a_tile_writes_nothing(inland, tmp_path):
    cancel = threading.Event()
    inland.trouble = lambda path, start: cancel.set() if start else None
    with pytest.raises(ladera.CancelledError):
        fetch(INLAND, tmp_path, cancel=cancel)
    assert not (tmp_path / "site").exists()


@pytest.mark.slow
def test_the_printed_command_plans_the_site_and_may_share_its_folder(server, tmp_path, monkeypatch, capsys):
    server.add_sample_site()
    monkeypatch.chdir(tmp_path)
    middle = shapely.from_geojson((SAMPLE / "parcel.geojson").read_text()).centroid
    (tmp_path / "Peña alta.geojson").write_text(shapely.to_geojson(parcel_at(middle.y, middle.x, 80)))
    assert main(["fetch", "Peña alta.geojson", "--weather", "-o", "mi sitio"]) == 0
    command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    server.asked.clear()
    assert main([*command[1:], "-o", "mi sitio", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["energy"]["annual_mwh"] > 0
    assert not server.asked
    assert (tmp_path / "mi sitio" / "dem.tif").exists()


def test_bad_input_is_refused_before_any_request(server, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "dem.tif").write_text("the user's own")
    for parcel, keywords, said in (
        (INLAND, {}, "dem.tif was not written by Ladera"),
        (INLAND, {"source": "srtm"}, "--source is 'srtm'"),
        (parcel_at(0, 0, 300_000), {}, "limit of 200 km"),
        (parcel_at(88, 0), {}, "by the pole"),
    ):
        with pytest.raises(ladera.InputError, match=said):
            ladera.fetch(parcel, tmp_path / "site", **keywords)
    assert not server.asked


def test_with_no_weather_there_is_no_terrain_either(inland, tmp_path):
    with pytest.raises(ladera.InputError, match=r"\(HTTP 404\)\. Try later, or leave out --weather\.$"):
        fetch(INLAND, tmp_path, weather=True)
    assert not (tmp_path / "site").exists()
