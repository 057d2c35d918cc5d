import json
import shutil

import ezdxf
import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import ladera
from ladera.cli import main
from tests.io.write.plans import DEM, SITES, UTM, corners_of, dem_of, folder_of, parcel, plan_of


def edited(kind, folder, edit):
    """A copy of a plan's folder, in which the tables were changed as in a GIS."""
    file = shutil.copytree(folder_of(kind), folder / "plan", dirs_exist_ok=True) / "tables.geojson"
    edit(gpd.read_file(file).to_crs(UTM)).to_crs(4326).to_file(file)
    return file


def shifted(number, *by):
    def edit(tables):
        chosen = tables["id"] == number
        tables.loc[chosen, "geometry"] = tables[chosen].translate(*by)
        return tables

    return edit


def faults_of(result):
    return {fault: ids for fault, ids in result.summary["faults"].items() if ids}


def behind_another():
    tables = plan_of().tables.to_crs(UTM)
    probes = tables.centroid.translate(0, -tables["pitch_m"].median())
    return int(tables["id"][probes.within(tables.union_all())].iloc[3])


def footprints(count=3, pitch=12.0):
    x, y = parcel().total_bounds[:2] + 20
    depth = 4.576 * np.cos(np.radians(20))
    boxes = [
        shapely.box(x + 17 * i, y + pitch * j, x + 17 * i + 16.136, y + pitch * j + depth)
        for j in range(count)
        for i in (0, 1)
    ]
    return gpd.GeoDataFrame(geometry=boxes, crs=UTM)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        *((kind, "tables.geojson") for kind in SITES),
        ("fixed", "layout.gpkg"),
        *((kind, "layout.dxf") for kind in ("fixed", "tracker")),
    ],
)
@pytest.mark.slow
def test_an_untouched_export_gives_its_own_summary(kind, name):
    planned = plan_of(kind).summary
    result = ladera.check(dem_of(kind), folder_of(kind) / name, ghi=SITES[kind].get("ghi"))
    checked = result.summary
    for key in ("tables", "modules", "dc_kwp", "subsets", "rows", "gcr", "pitch_m"):
        assert checked["layout"][key] == pytest.approx(planned["layout"][key], rel=1e-3)
    for key in ("annual_mwh" if planned["energy"]["annual_mwh"] else "clear_sky_mwh", "poa_kwh_m2"):
        assert checked["energy"][key] == pytest.approx(planned["energy"][key], rel=1e-4)
    assert checked["shade"] == pytest.approx(planned["shade"], abs=2e-4)
    assert checked["site"]["area_ha"] == pytest.approx(planned["site"]["area_ha"], rel=1e-4)
    for use, ha in planned["site"]["land_ha"].items():
        assert checked["site"]["land_ha"][use] == pytest.approx(ha, abs=3e-4 * planned["site"]["area_ha"]), use
    assert (checked["site"]["name"], checked["works"]["piles"]) == (planned["site"]["name"], planned["works"]["piles"])
    assert set(faults_of(result)) <= {"shaded"}
    assert any("summary.json beside" in line for line in checked["warnings"])
    assert not any(name in line for line in checked["warnings"])


def test_a_table_moved_toward_the_row_in_front_is_named(tmp_path, capsys):
    number = behind_another()
    file = edited("fixed", tmp_path, lambda tables: shifted(number, 0, -2)(tables).iloc[:0:-1])
    assert main(["check", str(DEM), str(file), "-o", str(tmp_path / "out"), "--json"]) == 1
    shaded = json.loads(capsys.readouterr().out)["faults"]["shaded"]
    assert {number} <= set(shaded) <= {number - 1, number, number + 1}  # it now shades its neighbours from the side
    assert gpd.read_file(tmp_path / "out" / "faults.geojson")["id"].tolist() == shaded
    assert f": {', '.join(map(str, shaded))}</li>" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_sound_layout_exits_0_and_is_never_written_over(tmp_path, capsys):
    file = edited("fixed", tmp_path, lambda tables: tables)
    before = file.read_bytes()
    assert main(["check", str(DEM), str(file), "-o", str(file.parent)]) == 2
    with pytest.raises(ladera.InputError, match="is an input"):
        ladera.check(DEM, file).write(file.parent)
    assert file.read_bytes() == before
    assert main(["check", str(DEM), str(file), "-o", str(tmp_path / "out")]) == 0
    assert "No faults." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("by", "fault"),
    [((0, 0, -0.5), "clearance"), ((3, 0, 0), "overlap"), ((0, -95, 0), "outside"), (None, "setback")],
)
def test_each_fault_is_found(tmp_path, by, fault):
    if fault == "setback":  # to a metre from the boundary
        by = (0, parcel().total_bounds[1] + 1 - plan_of().tables.to_crs(UTM).geometry[0].bounds[1], 0)
    assert 1 in ladera.check(DEM, edited("fixed", tmp_path, shifted(1, *by))).summary["faults"][fault]


def test_a_tracker_is_judged_at_full_rotation(tmp_path):
    result = ladera.check(DEM, edited("tracker", tmp_path, shifted(2, 0, 0, -0.4)))
    assert result.summary["faults"]["clearance"] == [2]


def test_a_table_with_no_subset_joins_its_neighbours(tmp_path):
    def blank(tables):
        tables.loc[3, ["subset", "row"]] = None
        return tables.assign(subset=tables["subset"] + (tables["id"] > 10))

    subsets = ladera.check(DEM, edited("fixed", tmp_path, blank)).tables["subset"]
    assert subsets[3] == subsets[2] != subsets.iloc[-1]


def test_reseating_leaves_tables_that_were_not_moved():
    file = folder_of() / "tables.geojson"
    assert np.array_equal(*(corners_of(ladera.check(DEM, file, reseat=reseat).tables) for reseat in (False, True)))


def test_reseating_mends_the_height_of_a_moved_table(tmp_path):
    file = edited("fixed", tmp_path, shifted(1, 0, 0, 3))
    assert any("--reseat" in line for line in ladera.check(DEM, file).summary["warnings"])
    assert np.allclose(
        corners_of(ladera.check(DEM, file, reseat=True).tables), corners_of(plan_of().tables), atol=0.002, rtol=0
    )


@pytest.mark.parametrize(
    ("kind", "kept"), [*((kind, []) for kind in SITES), ("east-west", ["tilt_deg", "azimuth_deg"])]
)
def test_footprints_are_seated_as_the_plan_seated_them(tmp_path, kind, kept):
    file = edited(kind, tmp_path, lambda tables: tables[["lift_m", *kept]].set_geometry(tables.force_2d().reverse()))
    result, plan = ladera.check(dem_of(kind), file), plan_of(kind)
    assert np.abs(corners_of(result.tables) - corners_of(plan.tables)).max() < 0.005
    assert result.summary["layout"]["modules"] == plan.summary["layout"]["modules"]
    assert result.summary["layout"]["rows"] == plan.summary["layout"]["rows"]


@settings(max_examples=2)
@given(st.randoms())
def test_corners_may_start_anywhere_and_run_either_way(tmp_path, random):
    def shuffled(tables):
        rings = [np.roll(ring[:: random.choice([1, -1])], random.randrange(4), axis=0) for ring in corners_of(tables)]
        return tables.set_geometry(shapely.polygons(rings), crs=UTM)

    result = ladera.check(DEM, edited("east-west", tmp_path, shuffled))
    assert (
        np.abs(corners_of(result.tables.to_crs(UTM)) - corners_of(plan_of("east-west").tables.to_crs(UTM))).max() < 1e-3
    )


def test_a_foreign_drawing_of_footprints_is_judged_at_the_given_tilt(tmp_path):
    document = ezdxf.new(units=6)
    for box in footprints().segmentize(6):
        document.modelspace().add_lwpolyline(box.exterior.coords[:-1], close=True, dxfattribs={"layer": "PV"})
    document.modelspace().add_lwpolyline(parcel().exterior[0].coords, close=True, dxfattribs={"layer": "FENCE"})
    document.saveas(file := tmp_path / "site.dxf")
    with pytest.raises(ladera.InputError, match="--tables-layer one of: PV, FENCE"):
        ladera.check(DEM, file, parcel_crs=f"EPSG:{UTM}")
    result = ladera.check(DEM, file, tables_layer="PV", tilt=20, parcel_crs=f"EPSG:{UTM}")
    layout = result.summary["layout"]
    assert (layout["modules"], layout["rows"], layout["subsets"]) == (6 * 28, 3, 1)
    assert layout["pitch_m"]["median"] == pytest.approx(12, abs=0.02)
    assert np.allclose(result.tables["clearance_m"], 0.5, atol=0.002)
    assert result.faults.empty


def test_crowded_rows_are_shaded_but_for_the_first():
    assert faults_of(ladera.check(DEM, footprints(pitch=5).assign(Tilt="20"))) == {"shaded": [3, 4, 5, 6]}


def test_a_footprint_takes_its_own_tilt_or_else_the_settings_with_a_warning():
    result = ladera.check(DEM, footprints().assign(**{"Tilt (deg)": [20, 20, None, 20, 20, 20]}), tilt=30)
    assert np.allclose(result.tables["tilt_deg"], [20, 20, 30, 20, 20, 20], atol=1.5)
    assert any(line.endswith("--tilt: 3.") for line in result.summary["warnings"])


def test_tables_on_an_exclusion_or_off_the_dem_are_named(tmp_path):
    tables = footprints()
    tables.loc[5, "geometry"] = tables.translate(1500, 0)[5]
    result = ladera.check(DEM, tables, tilt=20, exclude=(tables.centroid[:1], 1))
    assert faults_of(result) == {"no_data": [6], "excluded": [1]}
    assert (result.write(tmp_path) / "report.html").exists()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda tables: tables.set_geometry(tables.centroid), "has no polygons"),
        (lambda tables: tables.set_geometry(tables.buffer(1)), "6 shape.* cannot be a table"),
        (lambda tables: tables.assign(tilt=120), "tilt of 120"),
    ],
)
def test_what_is_no_table_is_refused(spoil, cause):
    with pytest.raises(ladera.InputError, match=cause):
        ladera.check(DEM, spoil(footprints()))
