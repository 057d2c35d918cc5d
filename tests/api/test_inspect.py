import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
import shapely
from matplotlib.image import imread

import ladera
from ladera.cli import main
from tests.io.read.dem.forms import SITE_GRID, UTM, hills
from tests.io.read.equipment.samples import PAN
from tests.io.read.weather.files import epw, hourly

HOURS = pd.date_range("2023-01-01", periods=8760, freq="h")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    terrain = hills().resampled(UTM, 5)
    terrain.z[40, 40] += 80
    terrain.write(folder / "dem.tif")
    for layer, box in (("fence", (-40, -30, 40, 30)), ("pond", (0, 0, 20, 20))):
        gpd.GeoSeries([shapely.box(*box)], crs=SITE_GRID).to_crs(UTM).to_file(folder / "site.gpkg", layer=layer)
    np.savetxt(folder / "survey.csv", terrain.points()[::7], "%.2f", ",", header="easting,northing,z", comments="")
    hourly().assign(humidity=60).to_csv(folder / "station.csv")
    (folder / "site.epw").write_text(epw(hourly()))
    pd.DataFrame({"time": HOURS, "kW": 2 + HOURS.hour % 2}).to_csv(folder / "load.csv", index=False)
    (folder / "bills.csv").write_text("month,kwh\n" + "".join(f"2023-{month:02},100\n" for month in range(1, 13)))
    (folder / "horizon.csv").write_text("azimuth,elevation\n0,2\n90,3\n180,7\n270,1\n")
    (folder / "module.pan").write_text(PAN)
    (folder / "notes.txt").write_text("Call the surveyor on Monday.\n")
    return folder


def accounts(folder, *names, **options):
    return ladera.inspect([folder / name for name in names], **options)["inputs"]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("dem.tif", "terrain"),
        ("survey.csv", "terrain"),
        ("site.gpkg", "shapes"),
        ("station.csv", "weather"),
        ("site.epw", "weather"),
        ("load.csv", "load"),
        ("bills.csv", "bills"),
        ("horizon.csv", "horizon"),
        ("module.pan", "module"),
    ],
)
def test_the_kind_of_a_file_is_found_from_its_content(folder, name, kind):
    (account,) = accounts(folder, name, dem_crs=UTM)
    assert (account["file"], account["kind"], account["error"]) == (name, kind, None)
    assert account["used"]


def test_terrain_has_the_system_and_the_extent_that_gdal_gives(folder):
    (account,) = accounts(folder, "dem.tif")
    with rasterio.open(folder / "dem.tif") as dem:
        bounds = rasterio.warp.transform_bounds(dem.crs, 4326, *dem.bounds)
        lowest, second_highest = np.sort(dem.read(1), axis=None)[[0, -2]]
    extent = account["extent"]
    assert UTM in account["crs"]
    assert account["units"] == {"xy": "m", "z": "m"}
    assert [extent[side] for side in ("west", "south", "east", "north")] == pytest.approx(bounds, abs=2e-5)
    assert (extent["cell_m"], extent["lowest_m"], extent["highest_m"]) == pytest.approx(
        (5, lowest, second_highest), abs=0.01
    )
    assert [repair["name"] for repair in account["repairs"]] == ["spikes"]
    assert accounts(folder, "dem.tif", skip_repairs="spikes")[0]["repairs"] == []


def test_series_have_their_totals_and_every_column(folder):
    weather, load, bills = accounts(folder, "station.csv", "load.csv", "bills.csv")
    assert weather["extent"]["ghi_kwh_m2"] == round(hourly()["ghi"].sum() / 1000)
    assert [note["name"] for note in weather["left_out"]] == ["humidity"]
    assert (load["extent"]["annual_kwh"], load["extent"]["peak_kw"]) == (2.5 * 8760, 3)
    assert (bills["extent"]["annual_kwh"], bills["extent"]["end"]) == (1200, "2023-12-31")


def test_a_file_that_is_refused_does_not_hide_the_others(folder, capsys):
    assert main(["inspect", str(folder / "notes.txt"), str(folder / "site.gpkg"), "lost.tif", "--layer=!pond"]) == 2
    printed, complaint = capsys.readouterr()
    assert "layer fence: 1 polygon(s)" in printed
    assert "layer pond: not chosen" in printed
    assert "notes.txt is not terrain" in complaint
    assert "lost.tif does not exist" in complaint


def test_a_repeated_flag_adds_layers(folder, capsys):
    assert main(["inspect", str(folder / "site.gpkg"), "--layer=pond", "--layer=fence", "--json"]) == 0
    (account,) = json.loads(capsys.readouterr().out)["inputs"]
    assert (len(account["used"]), account["left_out"]) == (2, [])


def test_the_picture_has_a_panel_for_each_series(folder, tmp_path):
    accounts(folder, "dem.tif", "site.gpkg", plot=tmp_path / "map.png")
    accounts(folder, "dem.tif", "site.gpkg", "load.csv", "bills.csv", plot=tmp_path / "all.png")
    map_alone, with_series = imread(tmp_path / "map.png"), imread(tmp_path / "all.png")
    assert len(with_series) > 1.5 * len(map_alone)
    is_red = (map_alone[..., 0] > 0.7) & (map_alone[..., 1] < 0.15)
    assert is_red.sum() > 1000  # the fence


def test_a_plan_accounts_for_its_files_in_the_summary_and_the_report(folder, tmp_path):
    site = folder / "site.gpkg"
    options = {"layer": "fence", "exclude": f"{site}#pond", "weather": folder / "station.csv", "spacing": "flat"}
    plan = ladera.plan(folder / "dem.tif", site, tilt=20, azimuth=0, **options)
    terrain, boundary, exclusions, weather = plan.summary["inputs"]
    assert [each["kind"] for each in (terrain, boundary, weather)] == ["terrain", "boundary", "weather"]
    assert exclusions["extent"]["parcel_share"] == pytest.approx(400 / 4800, abs=1e-4)
    assert "faces the pole" in plan.summary["warnings"][0]
    page = (plan.write(tmp_path) / "report.html").read_text("utf-8")
    assert "What was read" in page
    assert "Left out: humidity" in page
