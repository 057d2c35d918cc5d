"""What a release has promised, every later one keeps."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

import ladera
from tests.compatibility.surface import STORED, surface

DEM = STORED / "dem.tif"
SUMMARY = json.loads(zipfile.Path(STORED / "out.zip", "out/summary.json").read_bytes())


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(STORED / "out.zip", tmp_path)
    return tmp_path / "out"


def planned():
    around = {"exclude": STORED / "pond.geojson", "obstacles": (STORED / "tree.geojson", 6)}
    return ladera.plan(DEM, STORED / "parcel.geojson", ghi=1570, config=STORED / "site.toml", **around)


@pytest.mark.slow
def test_the_public_surface_is_the_listed_one():
    listed, present = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines()), set(surface())
    assert not sorted(listed - present), "these were promised: bring them back"
    assert not sorted(present - listed), "to promise these for good, add them to surface.txt"


def test_a_format_1_config_means_what_it_meant():
    summary = planned().summary
    for section, keys in SUMMARY["config"].items():
        assert {key: summary["config"][section][key] for key in keys} == keys
    assert summary["layout"]["tables"] > 0
    assert summary["shade"]["shaded_tables"] == 0


@pytest.mark.parametrize("name", ["tables.geojson", "layout.gpkg", "layout.dxf"])
def test_a_format_1_folder_checks_as_it_was_planned(name, folder):
    result = ladera.check(DEM, folder / name, ghi=1570, settings={"energy.horizon_file": STORED / "horizon.csv"})
    for key in ("tables", "modules", "dc_kwp", "rows", "subsets"):
        assert result.summary["layout"][key] == SUMMARY["layout"][key]
    assert {key: result.summary["shade"][key] for key in SUMMARY["shade"]} == pytest.approx(SUMMARY["shade"], abs=5e-4)
    assert result.faults.empty


def test_a_format_1_folder_is_known_as_ours_and_replaced(folder):
    planned().write(folder)
    assert not list(folder.glob("*.edited*"))


@pytest.mark.slow
def test_no_output_names_a_folder_of_this_machine(tmp_path):
    for file in planned().write(tmp_path).iterdir():
        assert STORED.name.encode() not in file.read_bytes(), file.name


def test_check_asks_again_for_a_file_that_the_plan_used(folder):
    warnings = ladera.check(DEM, folder / "tables.geojson", ghi=1570).summary["warnings"]
    assert any("energy.horizon_file was horizon.csv" in line for line in warnings)
