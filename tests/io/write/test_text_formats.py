import csv
import json
import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import ladera
from ladera.io.write.csv_file import write_csv
from ladera.io.write.geojson import write_geojson
from tests.io.write.plans import DEM, NAME, SITES, UTM, corners_of, folder_of, parcel, plan_of

TEXTS = st.lists(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1), min_size=1)


@given(TEXTS, st.floats(allow_nan=False, allow_infinity=False))
def test_csv_reads_back_with_no_formula(tmp_path, texts, number):
    texts = [*texts, "=1+1", "-2+3", " @SUM(A1)", "Peña"]
    write_csv(pd.DataFrame({"text": texts, "number": number, "none": np.nan}), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for row, text in zip(rows, texts, strict=True):
        assert row["text"] in (text, "'" + text)
        assert not row["text"].lstrip().startswith(("=", "+", "-", "@"))
        assert (float(row["number"]), row["none"]) == (number, "")


@given(TEXTS)
def test_geojson_keeps_any_text_and_missing_value(tmp_path, texts):
    layer = gpd.GeoDataFrame({"%s": texts, "n": np.inf, "ok": True}, geometry=[None] * len(texts), crs=4326)
    write_geojson(layer, tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [feature["properties"] for feature in features] == [{"%s": text, "n": None, "ok": True} for text in texts]


def test_geojson_winds_outer_rings_anticlockwise_and_holes_clockwise(tmp_path):
    shape = shapely.Polygon(shapely.box(0, 0, 3, 3, ccw=False).exterior, [shapely.box(1, 1, 2, 2).exterior])
    write_geojson(gpd.GeoDataFrame(geometry=[shape], crs=4326), tmp_path / "a.geojson")
    read = gpd.read_file(tmp_path / "a.geojson").geometry[0]
    assert read.exterior.is_ccw
    assert not read.interiors[0].is_ccw


def test_a_site_on_the_antimeridian_is_written_and_checked_in_one_piece(tmp_path):
    roof = gpd.GeoSeries([shapely.box(-20, -12, 20, 12)], crs="+proj=tmerc +lon_0=180 +lat_0=-16.8 +datum=WGS84")
    plan = ladera.plan(None, roof, gcr=0.4, settings={"roof.height_m": 5})
    plan.write(tmp_path)
    for name in ("tables", "rows", "boundary"):
        west, _, east, _ = gpd.read_file(tmp_path / f"{name}.geojson").bounds.to_numpy().T
        assert (east - west < 0.001).all()
    assert ladera.check(None, tmp_path / "tables.geojson").faults.empty


@pytest.mark.slow
def test_the_same_input_gives_the_same_bytes(tmp_path):
    for name in "ab":
        ladera.plan(DEM, parcel(60, 40), spacing="block").write(tmp_path / name)
    files = [path for path in (tmp_path / "a").glob("[a-z]*") if path.suffix not in (".gpkg", ".dxf")]
    assert {".geojson", ".csv", ".json", ".html"} <= {path.suffix for path in files}
    assert all(path.read_bytes() == (tmp_path / "b" / path.name).read_bytes() for path in files)


@pytest.mark.parametrize("kind", SITES)
def test_layers_and_piles_hold_the_plan(kind):
    plan, out = plan_of(kind), folder_of(kind)
    wanted = corners_of(plan.tables.to_crs(UTM))
    for tables in (gpd.read_file(out / "tables.geojson"), gpd.read_file(out / "layout.gpkg", layer="tables")):
        assert np.abs(corners_of(tables.to_crs(UTM)) - wanted).max() < 0.001
        assert tables["modules"].sum() == plan.summary["layout"]["modules"]
    assert json.loads((out / "summary.json").read_text()) == plan.summary
    assert gpd.read_file(out / "boundary.geojson")["name"][0] == NAME

    piles = pd.read_csv(out / "piles.csv")
    assert len(piles) == plan.summary["works"]["piles"]
    assert piles["point"].tolist() == list(range(1, len(piles) + 1))
    own = plan.tables.set_index("id").geometry[piles["table"]]
    assert shapely.contains_xy(own.to_crs(UTM), piles[["x", "y"]].to_numpy()).all()
    assert shapely.contains_xy(own, piles[["longitude", "latitude"]].to_numpy()).all()
    assert np.allclose(piles["top_m"] - piles["ground_m"], piles["reveal_m"], atol=0.002)


def test_the_geopackage_passes_gdals_validator():
    command = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg"]
    if not shutil.which(command[0]) or subprocess.run([command[0], "-c", "import osgeo_utils"]).returncode:
        pytest.skip("needs GDAL's utilities for the system's Python")
    checked = subprocess.run([*command, "--extra", folder_of() / "layout.gpkg"], capture_output=True, text=True)
    assert (checked.returncode, checked.stdout, checked.stderr) == (0, "", "")


def test_tracker_angles_turn_from_east_to_west():
    angles = pd.read_csv(folder_of("tracker") / "tracker_angles.csv", index_col="table")
    assert angles.index.tolist() == plan_of("tracker").tables["id"].tolist()
    assert (angles["06-21T10:00"].between(-35, -22) & angles["06-21T14:00"].between(22, 35)).all()
    assert angles.abs().max().max() <= 60
    assert "12-21T06:00" not in angles
    assert not (folder_of("fixed") / "tracker_angles.csv").exists()


def test_the_hourly_series_adds_up_to_the_year():
    hourly = pd.read_csv(folder_of() / "hourly.csv")
    assert hourly["ac_kw"] @ hourly["weight_h"] / 1000 == pytest.approx(plan_of().summary["energy"]["annual_mwh"], 1e-5)
