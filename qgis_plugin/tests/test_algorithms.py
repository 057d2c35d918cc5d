"""Each algorithm, through `qgis_process`, gives what the command line gives."""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj

from ladera.cli import main
from qgis_plugin.tests.runner import needs_qgis
from tests.io.download.services import offline_services

pytestmark = needs_qgis


def command(*words):
    return main([str(word) for word in words])


def figures(folder):
    summary = json.loads((Path(folder) / "summary.json").read_text("utf-8"))
    return {part: content for part, content in summary.items() if part not in ("warnings", "inputs")}


def test_plan_and_then_check_a_moved_table(qgis, site, tmp_path):
    ours = tmp_path / "diseño 1"
    theirs = tmp_path / "command"
    gate = (site.x + 70, site.y)
    connection = (site.x - 70, site.y - 55)
    to_lat_lon = pyproj.Transformer.from_crs(32617, 4326)
    results = qgis.run(
        "plan",
        DEM=site.dem,
        PARCEL=site.parcel,
        WEATHER=site.weather,
        TILT=20,
        SETBACK=0,
        SPACING="uniform",
        EXCLUDE=site.ditch,
        EXCLUDE_M=7.5,
        DRAINAGE=4,
        GATE="{},{} [EPSG:32617]".format(*gate),
        CONNECTION="{},{} [EPSG:32617]".format(*connection),
        SETTINGS="piles.spacing_m=5\n--design-hour 9.5",
        OUTPUT=ours,
    )
    flags = ["--weather", site.weather, "--tilt", 20, "--setback", 0, "--spacing", "uniform", "--design-hour", 9.5]
    flags += ["--exclude", f"{site.ditch}:7.5", "--set", "piles.spacing_m=5"]
    flags += ["--drainage", 4]
    for flag, place in (("--gate", gate), ("--connection", connection)):
        flags += [flag, "{:.8f},{:.8f}".format(*to_lat_lon.transform(*place))]
    assert command("plan", site.dem, site.parcel, *flags, "-o", theirs) == 0
    assert figures(ours) == figures(theirs)
    assert results["ANNUAL_MWH"] == figures(theirs)["energy"]["annual_mwh"] > 0
    assert Path(results["REPORT"]).is_file()

    tables = gpd.read_file(theirs / "layout.gpkg", layer="tables")
    moved = len(tables) // 2
    here = tables.geometry[moved].centroid
    there = tables.geometry[moved + 1].centroid
    tables.loc[[moved], "geometry"] = tables.geometry[[moved]].translate(there.x - here.x, there.y - here.y + 1)
    tables.to_file(theirs / "edited.gpkg")
    results = qgis.run("check", DEM=site.dem, TABLES=theirs / "edited.gpkg", WEATHER=site.weather, OUTPUT=ours)
    assert command("check", site.dem, theirs / "edited.gpkg", "--weather", site.weather, "-o", tmp_path / "check") == 1
    assert Path(results["OUTPUT"]) == ours / "check"
    assert figures(ours / "check") == figures(tmp_path / "check")
    assert tables["id"][moved] in figures(ours / "check")["faults"]["overlap"]


def test_optimise(qgis, site, tmp_path):
    values = {"GHI": 1570, "TILT": 22, "MIN_YIELD_SHARE": 0.98}
    qgis.run("optimise", DEM=site.dem, PARCEL=site.parcel, **values, OUTPUT=tmp_path / "ours")
    flags = ["--ghi", 1570, "--tilt", 22, "--min-yield-share", 0.98]
    assert command("optimise", site.dem, site.parcel, *flags, "-o", tmp_path / "theirs") == 0
    assert figures(tmp_path / "ours") == figures(tmp_path / "theirs")
    assert "optimum" in figures(tmp_path / "ours")


def test_inspect(qgis, site, tmp_path):
    done = qgis.attempt("inspect", LAYERS=site.parcel, FILE=site.weather, OUTPUT=tmp_path / "ours")
    assert done.returncode == 0
    assert f"{site.parcel.name}: shapes" in done.stdout
    assert f"{site.weather.name}: weather" in done.stdout
    assert (tmp_path / "ours" / "inputs.png").is_file()


def test_screen(qgis, site, tmp_path):
    results = qgis.run("screen", DEM=site.dem, PARCELS=site.plots, GHI=1570, WORKERS=1, OUTPUT=tmp_path / "ours")
    assert command("screen", site.dem, site.plots, "--ghi", 1570, "--workers", 1, "-o", tmp_path / "theirs") == 0
    ours = pd.read_csv(results["TABLE"])
    theirs = pd.read_csv(tmp_path / "theirs" / "screen.csv")
    pd.testing.assert_frame_equal(ours, theirs)
    assert ours["lot"].tolist() == [2, 1, 0]


def test_get_terrain_and_plan_with_its_weather(qgis, site, tmp_path, monkeypatch):
    with offline_services(monkeypatch, tmp_path) as server:
        server.add_sample_site()
        results = qgis.run("fetch", PARCEL=site.parcel, WEATHER="true", OUTPUT=tmp_path / "ours")
        assert command("fetch", site.parcel, "--weather", "-o", tmp_path / "theirs") == 0
    for output, name in (("DEM", "dem.tif"), ("WEATHER_FILE", "weather.json")):
        assert Path(results[output]).read_bytes() == (tmp_path / "theirs" / name).read_bytes()
    assert qgis.run("plan", DEM=results["DEM"], PARCEL=site.parcel, OUTPUT=tmp_path / "ours")["ANNUAL_MWH"] > 0


def test_bad_input_gives_ladera_s_own_line_and_no_folder(qgis, site, tmp_path):
    done = qgis.attempt("plan", DEM=site.dem, PARCEL=site.parcel, TILT=99, OUTPUT=tmp_path / "out")
    assert done.returncode != 0
    assert "layout.tilt is '99', but must be" in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not (tmp_path / "out").exists()
