"""The commands give on Windows what they give on Linux, in a folder with spaces and accents."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pytest

from tests.io.download.mapterhorn import add_mapterhorn, survey
from tests.io.download.services import SAMPLE, offline_services
from tests.io.download.sites import cells_of
from tests.io.read.weather.files import epw, hourly
from tests.windows.wine import TIME_OUT_S, windows_path

UTM = 32617
EXPORTS = "kmz,gltf,pvc,pvc2,rasters,hourly"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """A folder for each system, with the same terrain, small parcel and weather."""
    made = {system: tmp_path_factory.mktemp(system) / "Peña alta nº 1" for system in ("windows", "linux")}
    parcel = gpd.read_file(SAMPLE / "parcel.geojson").to_crs(UTM).scale(0.3, 0.3)
    for folder in made.values():
        folder.mkdir()
        shutil.copy(SAMPLE / "dem.tif", folder / "Łąka dem.tif")  # these letters are not in the code page
        parcel.to_file(folder / "límite.gpkg")
        (folder / "año típico.epw").write_text(epw(hourly()))
    return made


@pytest.fixture(scope="module")
def on_both(windows, folders):
    def run(*words, code=0, **variables):
        """Run a command on both systems at once. Return what Windows printed, and what Linux did."""
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen([sys.executable, "-m", "ladera", *words], cwd=folders["linux"], **pipes) as linux:
            try:
                done = windows.run(windows.python, "-m", "ladera", *words, cwd=folders["windows"], **variables)
                printed, errors = linux.communicate(timeout=TIME_OUT_S)
            finally:
                linux.kill()
        assert (done.returncode, linux.returncode) == (code, code), done.stderr + errors
        return done.stdout, printed

    return run


@pytest.fixture(scope="module")
def planned(on_both):
    on_both("plan", "Łąka dem.tif", "límite.gpkg", "--weather", "año típico.epw", "--export", EXPORTS, "-o", "diseño 1")
    return "diseño 1"


def leaves(value, path=""):
    """Every number and text of a JSON document, by its path."""
    if not isinstance(value, dict | list):
        return {path: value}
    branches = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, branch in branches for name, leaf in leaves(branch, f"{path}/{key}").items()}


def assert_same_to_the_last_digit(ours, theirs):
    """The texts are equal, but a decimal number may have been rounded the other way."""
    our_parts, their_parts = (re.split(r"(-?\d+\.\d+)", text) for text in (ours, theirs))
    assert our_parts[::2] == their_parts[::2]
    for pair in zip(our_parts[1::2], their_parts[1::2], strict=True):
        decimals = max(len(number.partition(".")[2]) for number in pair)
        assert abs(float(pair[0]) - float(pair[1])) < 1.5 * 10**-decimals


def same_summary(folders, name):
    """Counts and texts must be equal. Other numbers may differ a little, since the C libraries round differently."""
    on_windows, on_linux = (json.loads((folder / name / "summary.json").read_bytes()) for folder in folders.values())
    expected = leaves(on_linux)
    measures = {path: pytest.approx(leaf, rel=1e-4) for path, leaf in expected.items() if isinstance(leaf, float)}
    assert leaves(on_windows) == expected | measures
    return on_linux


def same_tables(folders, name):
    on_windows, on_linux = (gpd.read_file(folder / name / "tables.geojson") for folder in folders.values())
    corners = [tables.to_crs(UTM).get_coordinates(include_z=True) for tables in (on_windows, on_linux)]
    np.testing.assert_allclose(*corners, rtol=0, atol=0.002)  # the file rounds them to about a millimetre
    return on_linux


def test_the_demo_prints_linux_s_figures_to_a_pipe(on_both, folders):
    on_windows, on_linux = on_both("demo", "-o", "demostración")
    assert "−" in on_linux
    assert on_windows == on_linux.replace("−", "-").replace("demostración/", "demostración\\")
    assert same_summary(folders, "demostración")["energy"]["annual_mwh"] > 0
    assert len(same_tables(folders, "demostración")) > 0


def test_a_plan_gives_linux_s_figures_and_every_export(folders, planned):
    assert same_summary(folders, planned)["energy"]["annual_mwh"] > 0
    on_windows, on_linux = (folder / planned for folder in folders.values())
    assert {file.name for file in on_windows.iterdir()} == {file.name for file in on_linux.iterdir()}
    assert len(same_tables(folders, planned)) > 0
    with zipfile.ZipFile(on_windows / "layout.kmz") as ours, zipfile.ZipFile(on_linux / "layout.kmz") as theirs:
        assert_same_to_the_last_digit(ours.read("doc.kml").decode(), theirs.read("doc.kml").decode())


def test_a_check_of_the_plan_s_geopackage_gives_linux_s_figures(on_both, folders, planned):
    on_both("check", "Łąka dem.tif", f"{planned}/layout.gpkg", "--weather", "año típico.epw", "-o", "revisión")
    assert not any(same_summary(folders, "revisión")["faults"].values())


def test_a_second_fetch_replaces_the_first_with_linux_s_terrain(on_both, folders, monkeypatch, tmp_path):
    with offline_services(monkeypatch, tmp_path) as server:
        server.add_sample_site()
        variables = server.variables | {"XDG_CACHE_HOME": windows_path(tmp_path / "windows")}
        add_mapterhorn(server, [survey("state", "State DTM", 10)], finest_zoom=13)
        printed, _ = on_both("fetch", "límite.gpkg", "--source", "mapterhorn", "-o", "terreno", **variables)
        assert printed.startswith("Mapterhorn (State DTM), at 10 m.")
        on_both("fetch", "límite.gpkg", "--source", "copernicus", "--weather", "-o", "terreno", **variables)
    on_windows, on_linux = (folder / "terreno" for folder in folders.values())
    assert (on_windows / "weather.json").read_bytes() == (on_linux / "weather.json").read_bytes()
    np.testing.assert_array_equal(cells_of(on_windows / "dem.tif")[0], cells_of(on_linux / "dem.tif")[0])
