import json

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import ladera
from benchmarks.reference import BARE, DESIGN_HOURS, refereed, site_files
from ladera.api.demo import SAMPLE
from ladera.cli import main
from ladera.study.settings import load_config
from ladera.terrain.frame import Frame
from sample_dem.make_sample import heights
from tests.sites import SQUARE, hills, write_dem, write_shapes

FRAME = Frame(36.1, -79.9)
# The best single pitch, and a simple search by strips, as another program found them.
TO_BEAT = {"piedmont_25ha": (1144, 1314), "slovenia_25ha": (1005, 1122), "swellendam_40ha": (2348, 2647)}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return write_dem(folder / "dem.tif", hills(), FRAME, "EPSG:32617", 4), write_shapes(
        folder / "field.geojson", [SQUARE], FRAME
    )


def test_the_demo_is_shade_free_and_has_a_real_yield(tmp_path, capsys):
    assert main(["demo", "-o", str(tmp_path)]) == 0
    assert "shade-free from 9:00 to 15:00" in capsys.readouterr().out
    summary, tables = json.loads((tmp_path / "summary.json").read_text()), gpd.read_file(tmp_path / "tables.geojson")
    assert summary["layout"]["tables"] == len(tables) > 1000
    assert 1400 < summary["energy"]["kwh_per_kwp"] < 1600
    assert tables["annual_kwh"].sum() == pytest.approx(1000 * summary["energy"]["annual_mwh"], rel=1e-5)
    assert sum(summary["site"]["land_ha"].values()) == pytest.approx(summary["site"]["area_ha"])
    assert not tables.intersects(gpd.read_file(SAMPLE / "pond.geojson").geometry[0]).any()


def test_the_sample_is_what_its_script_makes():
    with rasterio.open(SAMPLE / "dem.tif") as dem:
        assert dem.read(1) == pytest.approx(heights(), abs=0.011)
    assert sum(file.stat().st_size for file in SAMPLE.glob("*.*")) < 1e6


@settings(max_examples=3)
@given(
    st.integers(0, 999), st.sampled_from([("EPSG:4326", 3e-5), ("EPSG:32616", 3), ("EPSG:3857", 4), ("EPSG:5070", 3)])
)
@pytest.mark.slow
def test_the_same_ground_in_another_crs_holds_as_much(tmp_path_factory, seed, grid):
    folder = tmp_path_factory.mktemp("crs")
    parcel = gpd.GeoDataFrame(geometry=[shapely.Point(0, 0).buffer(150)], crs=FRAME.crs)
    first, second = (
        ladera.plan(write_dem(folder / f"{k}.tif", hills(seed), FRAME, *crs), parcel).summary["layout"]["dc_kwp"]
        for k, crs in enumerate([("EPSG:32617", 3), grid])
    )
    assert second == pytest.approx(first, rel=0.01)


def test_objects_give_what_files_give_and_layers_add_up(site):
    with rasterio.open(site[0]) as dem:
        plan = ladera.plan(dem, gpd.read_file(site[1]).to_crs(3857), spacing="block")
    assert plan.summary["layout"]["modules"] == ladera.plan(*site, spacing="block").summary["layout"]["modules"]
    for layer in (plan.tables, plan.rows, plan.subsets):
        assert layer.crs == "EPSG:4326"
        assert layer.is_valid.all()
        assert layer["dc_kwp"].sum() == pytest.approx(plan.summary["layout"]["dc_kwp"])
    assert plan.summary["energy"]["annual_mwh"] is None
    assert plan.summary["energy"]["clear_sky_mwh"] > 0


@pytest.mark.slow
def test_compare_shows_every_spacing(site, tmp_path, capsys):
    assert main(["plan", *site, "--compare", "--ghi", "1600", "--json", "-o", str(tmp_path)]) == 0
    rows = {row["spacing"]: row for row in json.loads(capsys.readouterr().out)["comparison"]}
    assert [name for name, row in rows.items() if row["shaded_tables"]] == ["flat", "rule-of-thumb"]
    assert rows["adaptive"]["dc_kwp"] >= max(rows["block"]["dc_kwp"], rows["uniform"]["dc_kwp"])
    assert rows["adaptive"]["kwh_per_kwp"] > rows["rule-of-thumb"]["kwh_per_kwp"]


def test_a_flag_beats_set_which_beats_the_file(tmp_path):
    file = tmp_path / "site.toml"
    file.write_text("[layout]\ntilt = 10\nsetback_m = 7\nazimuth = 170\n")
    layout = load_config(file, {"layout.tilt": "20", "layout.setback_m": "8"}, {"tilt": 30, "azimuth": None}).layout
    assert (layout.tilt, layout.setback_m, layout.azimuth) == (30, 8, 170)


def test_the_file_that_init_writes_holds_every_default_and_is_never_replaced(tmp_path):
    file = ladera.init(tmp_path / "ladera.toml")
    with pytest.raises(ladera.InputError, match="already exists"):
        ladera.init(file)
    file.write_text(file.read_text(encoding="utf-8").replace("\n# ", "\n"), encoding="utf-8")
    assert load_config(file) == load_config()


def test_each_mistake_gets_one_line_and_leaves_earlier_output_whole(site, tmp_path, capsys):
    (dem, parcel), out = site, tmp_path / "out"
    assert main(["plan", dem, parcel, "--spacing=block", "-o", str(out)]) == 0
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    far = write_shapes(tmp_path / "far.geojson", [SQUARE], Frame(10, 10))
    with (
        rasterio.open(dem) as source,
        rasterio.open(tmp_path / "bare.tif", "w", **{**source.profile, "crs": None}) as bare,
    ):
        bare.write(source.read())
    capsys.readouterr()
    for words, code, clue in [
        ([dem, "missing.geojson"], 2, "missing.geojson does not exist"),
        ([dem, far], 2, "does not reach the parcel"),
        ([str(tmp_path / "bare.tif"), parcel], 2, "--dem-crs"),
        ([dem, parcel, "--setback=69"], 1, "no room for one table"),
        ([dem, parcel, "--design-hour=6"], 1, "below the horizon"),
        ([dem, parcel, "--set=layout.tlit=3"], 2, "Did you mean layout.tilt?"),
        ([dem, parcel, "--tilt=steep"], 2, "must be a number from 0 to 75, auto or best"),
        ([dem, parcel, "--tilt=best"], 2, "--weather"),
        ([dem, parcel, "--pitch=9", "--gcr=0.4"], 2, "not both"),
        ([parcel], 2, "roof.height_m"),
        ([], 2, "--help"),
    ]:
        assert main(["plan", *words, "-o", str(out)]) == code
        printed = capsys.readouterr()
        assert (printed.out, printed.err.count("\n")) == ("", 1)
        assert clue in printed.err
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


def test_too_many_tables_are_refused_before_the_search(site, monkeypatch):
    monkeypatch.setattr("ladera.pipeline.preflight.MAX_TABLES", 50)
    with pytest.raises(ladera.InputError, match="over the limit of 50"):
        ladera.plan(*site)


def test_racks_on_a_flat_roof_follow_its_edge_and_clear_the_parapets_shadow():
    outline = gpd.GeoSeries([shapely.box(-20, -10, 20, 10)], crs=FRAME.crs).rotate(20)
    racks = {"roof.height_m": 9, "table.modules_up": 1, "table.modules_along": 2, "table.orientation": "landscape"}
    racks |= {"table.clearance_m": 0.1, "table.max_lift_m": 0, "layout.min_aisle_m": 0.4}
    bare, walled = (
        ladera.plan(None, outline, tilt=10, azimuth="edge", settings=racks | {"roof.parapet_m": wall})
        for wall in (0, 1.2)
    )
    assert walled.tables["azimuth_deg"].to_numpy() == pytest.approx(160, abs=0.01)
    assert shapely.get_coordinates(walled.tables.geometry, include_z=True)[:, 2].min() == pytest.approx(9.1)
    assert 0.6 * len(bare.tables) < len(walled.tables) < 0.95 * len(bare.tables)
    assert walled.summary["shade"]["shaded_tables"] == 0


def test_flush_modules_take_a_pitched_roofs_slope_and_aspect():
    outline = gpd.GeoSeries([shapely.box(-8, -4, 8, 4)], crs=FRAME.crs).rotate(-25)
    roof = {"roof.height_m": 5, "roof.slope": 30, "roof.aspect": 205, "table.modules_up": 1, "table.modules_along": 2}
    tables = ladera.plan(None, outline, structure="coplanar", settings=roof | {"layout.min_aisle_m": 0.02}).tables
    assert tables[["tilt_deg", "azimuth_deg"]].to_numpy() == pytest.approx(
        np.tile([30, 205], (len(tables), 1)), abs=0.01
    )
    assert tables["modules"].sum() == 3 * 10  # 6 m in plan hold three rows at 30°, but only two if they lay flat


def judged(name, folder, **options):
    files, hour = site_files(name), DESIGN_HOURS[name]
    plan = ladera.plan(*files, tilt=25, design_hour=hour, settings=BARE, **options)
    return plan, refereed(*files, plan.write(folder) / "tables.geojson", f"--design-hour={hour}")


@pytest.mark.slow
def test_an_independent_checker_finds_no_fault_on_the_sample_site(tmp_path):
    plan, verdict = judged("sample", tmp_path, setback=130)
    assert not any(verdict["faults"].values())
    assert verdict["tables"] == plan.summary["layout"]["tables"] > 200


@pytest.mark.parametrize(("name", "spacing"), [("slovenia_25ha", "block"), *((name, "adaptive") for name in TO_BEAT)])
def test_real_terrains_hold_enough_and_an_independent_checker_finds_no_fault(data, tmp_path, name, spacing):
    _, verdict = judged(name, tmp_path, spacing=spacing)
    assert not any(verdict["faults"].values())
    assert verdict["tables"] >= TO_BEAT[name][spacing == "adaptive"]


def test_the_check_counts_shaded_tables_as_the_independent_checker_does(data, tmp_path):
    plan, verdict = judged("piedmont_25ha", tmp_path, spacing="flat")
    assert plan.summary["shade"]["shaded_tables"] == pytest.approx(verdict["faults"]["shaded_by_tables"], rel=0.05)
