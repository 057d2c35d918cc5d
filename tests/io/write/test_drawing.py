import dataclasses
import shutil
import subprocess

import ezdxf
import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from ezdxf import recover
from scipy.spatial import KDTree

import ladera
from ladera import InputError, Plan
from tests.io.write.plans import SITES, UTM, corners_of, folder_of, plan_of


def worst_miss(drawn, wanted):
    points = shapely.get_coordinates(drawn.geometry, include_z=wanted.shape[-1] == 3)
    return KDTree(points).query(wanted.reshape(-1, wanted.shape[-1]))[0].max()


def in_crs(crs):
    plan = plan_of()
    config = plan._result.config.updated({"output.crs": crs, "output.export": []})
    layout = plan._result.layout
    layout = dataclasses.replace(layout, areas=(layout.main_area.redesigned(config),))
    return Plan(dataclasses.replace(plan._result, layout=layout))


@pytest.mark.parametrize("kind", SITES)
def test_the_drawing_is_sound_and_gdal_finds_it_on_the_geojson(kind):
    out = folder_of(kind)
    document = ezdxf.readfile(out / "layout.dxf")
    audit = document.audit()
    assert not audit.errors
    assert not audit.fixes

    drawn, tables = gpd.read_file(out / "layout.dxf"), gpd.read_file(out / "tables.geojson").to_crs(UTM)
    assert worst_miss(drawn[drawn["Layer"] == "TABLES_3D"], corners_of(tables)) < 0.01
    assert worst_miss(drawn[drawn["Layer"] == "TABLES"], corners_of(tables)[..., :2]) < 0.01
    assert (drawn["Layer"] == "PILES").sum() == plan_of(kind).summary["works"]["piles"]
    assert {"BOUNDARY", "SUBSETS", "ROWS", "OBSTACLES", "LABELS", "NORTH"} <= set(drawn["Layer"])
    assert shapely.box(*document.header["$EXTMIN"][:2], *document.header["$EXTMAX"][:2]).contains(tables.union_all())


def test_tables_are_block_references_with_attributes_and_handles_of_their_own():
    file = folder_of() / "layout.dxf"
    inserts = ezdxf.readfile(file).query("INSERT")
    found = [(int(each.get_attrib_text("ID")), float(each.get_attrib_text("DC_KWP"))) for each in inserts]
    assert found == list(plan_of().tables[["id", "dc_kwp"]].itertuples(index=False, name=None))
    lines = file.read_text(encoding="utf-8").splitlines()
    seed, *handles = (int(value, 16) for code, value in zip(lines[::2], lines[1::2], strict=True) if int(code) == 5)
    assert len(set(handles)) == len(handles)
    assert seed > max(handles)


def test_a_name_stays_plain_text():
    texts = [text.plain_text() for text in ezdxf.readfile(folder_of() / "layout.dxf").query("TEXT")]
    assert any(text.startswith('=1+1 <script>alert(1)</script> a&b" Peña $x$ % %d') for text in texts)


def test_a_state_plane_drawing_is_in_feet_and_its_arrow_points_to_true_north(tmp_path):
    file = in_crs("EPSG:2264").write(tmp_path) / "layout.dxf"
    document, drawn = ezdxf.readfile(file), gpd.read_file(file)
    assert document.units == 21  # US survey feet; 2 is the international foot
    wanted = corners_of(plan_of().tables.to_crs(2264)) * [1, 1, 3937 / 1200]
    assert worst_miss(drawn[drawn["Layer"] == "TABLES_3D"], wanted) < 0.01 / 0.3048
    assert worst_miss(drawn[drawn["Layer"] == "TABLES"], wanted[..., :2]) < 0.01 / 0.3048
    notch, _, tip, _ = document.query('LWPOLYLINE[layer=="NORTH"]')[0].get_points("xy")
    arrow = gpd.GeoSeries(shapely.points([notch, tip]), crs=2264).to_crs(4326)
    assert abs(np.diff(arrow.x)[0] / np.diff(arrow.y)[0]) < 0.002  # grid north is off by 0.013


@pytest.mark.parametrize(("code", "units"), [(32617, 6), (2264, 21), (2273, 2)])
@pytest.mark.slow
def test_the_drawing_states_its_unit_and_has_a_prj_file(code, units, tmp_path):
    out = in_crs(f"EPSG:{code}").write(tmp_path)
    assert ezdxf.readfile(out / "layout.dxf").units == units
    assert pyproj.CRS((out / "layout.prj").read_text()).to_epsg() == code


@pytest.mark.parametrize(("asked", "used"), [(5513, 5514), (8044, 32633)])
@pytest.mark.slow
def test_a_left_handed_system_does_not_mirror_the_drawing(asked, used, tmp_path):
    roof = gpd.GeoSeries([shapely.box(14.4, 50.08, 14.4005, 50.0803)], crs=4326)
    plan = ladera.plan(None, roof, output_crs=f"EPSG:{asked}", gcr=0.4, settings={"roof.height_m": 5})
    faces = ezdxf.readfile(plan.write(tmp_path) / "layout.dxf").query("3DFACE")
    drawn = np.array([[vertex.xyz for vertex in face.wcs_vertices()] for face in faces])[..., :2]
    assert shapely.is_ccw(shapely.linearrings(drawn)).all()
    assert np.abs(drawn - corners_of(plan.tables.to_crs(used))[..., :2]).max() < 0.01
    assert plan.summary["site"]["crs"] == f"EPSG:{used}"
    assert any("left-handed" in line for line in plan.summary["warnings"])


@pytest.mark.skipif(not shutil.which("dxf2dwg"), reason="needs LibreDWG on the PATH")
def test_libredwg_turns_the_drawing_into_a_dwg_and_back(tmp_path):
    original = folder_of() / "layout.dxf"
    subprocess.run(["dxf2dwg", "-o", tmp_path / "a.dwg", original], check=True, capture_output=True)
    subprocess.run(["dwg2dxf", "-o", tmp_path / "a.dxf", tmp_path / "a.dwg"], check=True, capture_output=True)
    before, after = (gpd.read_file(file) for file in (original, tmp_path / "a.dxf"))
    assert after["Layer"].value_counts().to_dict() == before["Layer"].value_counts().to_dict()
    wanted = corners_of(plan_of().tables.to_crs(UTM))
    assert worst_miss(after[after["Layer"] == "TABLES_3D"], wanted) < 0.01
    # Only their places: LibreDWG 0.11 garbles the scales of any reference whose x scale alone is 1.
    inserts = recover.readfile(tmp_path / "a.dxf")[0].modelspace().query("INSERT")
    places = {int(each.get_attrib_text("ID")): each.dxf.insert.xyz[:2] for each in inserts}
    assert np.abs([places[number] for number in plan_of().tables["id"]] - wanted[..., :2].mean(axis=1)).max() < 0.01


def test_a_system_made_for_another_place_is_refused(tmp_path):
    with pytest.raises(InputError, match="like EPSG:32617"):
        in_crs("EPSG:32630").write(tmp_path)
