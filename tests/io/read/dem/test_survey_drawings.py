"""Surveys that show more than the ground, or that give its heights in an unusual way."""

from dataclasses import replace

import geopandas as gpd
import laspy
import numpy as np
import pyproj
import pytest
import shapely

from ladera.errors import InputError, collect_warnings
from ladera.io.account import collect_accounts
from tests.io.read.dem.forms import ORIGIN, SITE_GRID, UTM, X, Y, ground_of, hills
from tests.io.read.shapes.forms import drawn

SPOTS = np.random.default_rng(1).uniform(-200, 200, (400, 2))
CORNERS = [(-200, -200), (200, -200), (200, 200), (-200, 200)]


def slope(x, y):
    return 100 + 0.05 * np.asarray(y, float)


def on_slope(xy, above_m=0.0, height=slope):
    x, y = np.transpose(xy)
    return np.column_stack([x, y, height(x, y) + above_m])


def contours(space, layer="CONTOURS"):
    for y in range(-200, 201, 20):
        line = [(x, y) for x in range(-200, 201, 20)]
        space.add_lwpolyline(line, dxfattribs={"elevation": slope(0, y), "layer": layer})


def spots(space):
    for point in on_slope(SPOTS):
        space.add_point(point, dxfattribs={"layer": "SPOTS"})


def read(source, **settings):
    with collect_warnings() as warnings:
        ground = ground_of(source, **{"origin": ORIGIN, **settings})
    return ground.height(X, Y), " ".join(warnings)


def line_at(above_m, layer):
    path = [(x, 0.6 * x) for x in range(-150, 151, 30)]
    return lambda space: space.add_polyline3d(on_slope(path, above_m), dxfattribs={"layer": layer})


def roof(space):
    for eave_y in (150, 170):
        face = [(0, eave_y, 113), (30, eave_y, 113), (30, 160, 116), (0, 160, 116)]
        space.add_3dface(face, dxfattribs={"layer": "B-01"})


def frozen_design(space):
    space.doc.layers.add("C-2").freeze()
    for x in range(-200, 201, 20):
        space.add_lwpolyline([(x, -200), (x, 200)], dxfattribs={"elevation": 100 + x / 20, "layer": "C-2"})


CLUTTER = {"OHL": line_at(9, "OHL"), "U-17": line_at(8, "U-17"), "SEWER": line_at(-3, "SEWER"), "B-01": roof}


@pytest.mark.parametrize("ground", [contours, spots])
@pytest.mark.parametrize("layer", [*CLUTTER, "C-2"])
def test_what_is_not_the_ground_is_left_out_and_named(ground, layer, tmp_path):
    file = drawn(tmp_path, lambda space: (ground(space), CLUTTER.get(layer, frozen_design)(space)))
    z, warnings = read(file)
    assert z == pytest.approx(slope(X, Y), abs=0.01)
    assert layer in warnings
    assert "input.dem_layer" in warnings


def test_a_roof_beside_the_survey_is_left_out(tmp_path):
    def draw(space):
        spots(space)
        roof(space)
        for face in space.query("3DFACE"):
            face.translate(0, 80, 0)

    assert "faces on the layer B-01" in read(drawn(tmp_path, draw))[1]


def test_a_drain_is_known_by_its_name_where_it_meets_no_point(tmp_path):
    def draw(space):
        for point in on_slope(CORNERS):
            space.add_point(point, dxfattribs={"layer": "SPOTS"})
        space.add_line(*on_slope([(-50, 0), (50, 9)], -2), dxfattribs={"layer": "SEWER"})

    assert read(drawn(tmp_path, draw))[0] == pytest.approx(slope(X, Y), abs=0.01)


def test_small_closed_contours_are_not_a_mesh(tmp_path):
    def draw(space):
        for half_m in (200, 150, 100, 50):
            square = np.multiply(CORNERS, half_m / 200)
            space.add_lwpolyline(square, close=True, dxfattribs={"elevation": 110 - half_m / 50})

    ground = ground_of(drawn(tmp_path, draw), origin=ORIGIN)
    assert ground.height([0, 125], [75, 0]) == pytest.approx([108.5, 107.5], abs=0.01)


def test_a_breakline_on_the_ground_is_used(tmp_path):
    with collect_accounts() as accounts:
        read(drawn(tmp_path, lambda space: (contours(space), line_at(-0.4, "DITCH")(space))))
    assert [note["name"] for note in accounts[0].used] == ["layer CONTOURS: 21 LWPOLYLINE", "layer DITCH: 1 POLYLINE"]


def test_the_user_may_keep_a_line_that_is_off_the_ground(tmp_path):
    file = drawn(tmp_path, lambda space: (contours(space), line_at(8, "BANK")(space)))
    for settings in ({"dem_layer": "CONTOURS,BANK"}, {"skip_repairs": ("off-ground",)}):
        assert (read(file, **settings)[0] - slope(X, Y)).max() > 5


def test_two_surfaces_that_are_both_shown_need_a_choice(tmp_path):
    def draw(space):
        contours(space)
        frozen_design(space)
        space.doc.layers.get("C-2").thaw()

    with pytest.raises(InputError, match=r"two surfaces.*input\.dem_layer"):
        read(drawn(tmp_path, draw))
    assert read(drawn(tmp_path, draw), dem_layer="!C-2")[0] == pytest.approx(slope(X, Y), abs=0.01)


def knoll(x, y):
    return slope(x, y) + 5 * np.exp(-(x**2 + y**2) / 100**2)


def as_blocks(space, point):
    if "SPOT" not in space.doc.blocks:
        space.doc.blocks.new("SPOT").add_attdef("NO")
    space.add_blockref("SPOT", point).add_attrib("NO", "17")


def as_flat_blocks(space, point):
    if "SPOT" not in space.doc.blocks:
        space.doc.blocks.new("SPOT").add_attdef("ELEV")
    space.add_blockref("SPOT", point[:2]).add_attrib("ELEV", f"{point[2]:.2f}")


def as_text(space, point):
    space.add_text(f"{point[2]:.2f}", dxfattribs={"insert": point})


def as_mtext(space, point):
    space.add_mtext(f"{point[2]:.1f}".replace(".", ","), dxfattribs={"insert": point})


@pytest.mark.parametrize("mark", [as_blocks, as_flat_blocks, as_text, as_mtext])
def test_spot_heights_are_used_beside_a_fence_in_3d(mark, tmp_path):
    def draw(space):
        space.add_polyline3d(on_slope(CORNERS, height=knoll), close=True, dxfattribs={"layer": "FENCE"})
        for point in on_slope(SPOTS, height=knoll):
            mark(space, point)

    assert read(drawn(tmp_path, draw))[0] == pytest.approx(knoll(X, Y), abs=0.5)


@pytest.mark.parametrize(("levels", "unit"), [((0, 10), "m"), ((0, 10, 20), "m"), ((0, 20, 40), "ft")])
def test_the_contour_of_a_shore_is_kept(levels, unit, tmp_path):
    north = np.linspace(-200, 200, len(levels))
    lines = [shapely.LineString([(-200, y), (200, y)]).segmentize(40) for y in north]
    gpd.GeoDataFrame({"elev": levels}, geometry=lines, crs=SITE_GRID).to_file(tmp_path / "contours.gpkg")
    z, warnings = read(tmp_path / "contours.gpkg", origin=None, z_unit=unit)
    assert z == pytest.approx(np.interp(Y, north, levels) * (0.3048 if unit == "ft" else 1), abs=0.01)
    assert not warnings


@pytest.mark.parametrize("level_m", [-2.3, -6, 100])
def test_linework_at_height_0_is_left_out_above_and_below_the_sea(level_m, tmp_path):
    def polder(x, y):
        return level_m + y / 300

    def draw(space):
        for point in on_slope(SPOTS, height=polder):
            space.add_point(point)
        space.add_lwpolyline(np.divide(CORNERS, 2), close=True)
        space.add_line((-150, 0), (150, 20))

    z, warnings = read(drawn(tmp_path, draw))
    assert z == pytest.approx(polder(X, Y), abs=0.01)
    assert "2 shape(s) at height 0" in warnings


def test_an_external_reference_is_named(tmp_path):
    def draw(space):
        space.doc.add_xref_def(r"..\survey\topo.dwg", "BASE")
        space.add_blockref("BASE", (0, 0))

    with pytest.raises(InputError, match=r"external reference to topo\.dwg"):
        read(drawn(tmp_path, draw))


@pytest.mark.parametrize(("name", "settings"), [("Elevation", {}), ("Level", {}), ("Kote", {"z_field": "Kote"})])
def test_a_z_of_zeros_gives_way_to_real_heights(name, settings, tmp_path):
    x, y, z = on_slope(SPOTS).T
    header = f"easting,northing,Z,{name}"
    np.savetxt(tmp_path / "p.csv", np.column_stack([x, y, 0 * z, z]), "%.3f", ",", header=header, comments="")
    assert read(tmp_path / "p.csv", **settings)[0] == pytest.approx(slope(X, Y), abs=0.01)


def test_a_survey_with_no_height_but_0_is_doubted(tmp_path):
    np.savetxt(tmp_path / "p.csv", on_slope(SPOTS) * (1, 1, 0), "%.3f", ",", header="easting,northing,z", comments="")
    assert "has only 0 under 'z'" in read(tmp_path / "p.csv")[1]


def test_the_user_can_name_the_columns_of_points(tmp_path):
    np.savetxt(tmp_path / "p.csv", on_slope(SPOTS)[:, ::-1] * (100, 1, 1), "%.3f", ",", header="c,b,a", comments="")
    assert read(tmp_path / "p.csv", columns="x=a,y=b,z=c (cm)")[0] == pytest.approx(slope(X, Y), abs=0.01)


def lidar(folder, *classes):
    """Write the ground in the first class, and each other class 8 m higher."""
    cloud = laspy.create(point_format=6)
    cloud.header.scales = [0.001] * 3
    cloud.header.add_crs(pyproj.CRS(SITE_GRID))
    cloud.xyz = np.vstack([on_slope(SPOTS + number, 8 * number) for number in range(len(classes))])
    cloud.classification = np.repeat(classes, len(SPOTS))
    cloud.write(folder / "cloud.las")
    return folder / "cloud.las"


@pytest.mark.parametrize("classes", [(11,), (20, 5, 6), (1, 5), (12, 1)])
def test_lidar_with_no_class_2_takes_the_one_that_may_be_ground(classes, tmp_path):
    z, warnings = read(lidar(tmp_path, *classes), origin=None)
    assert z == pytest.approx(slope(X, Y), abs=0.01)
    assert f"class {classes[0]} is taken as ground" in warnings


def test_lidar_with_several_such_classes_needs_a_choice(tmp_path):
    with pytest.raises(InputError, match=r"400 in class 11, 400 in class 20.*input\.ground_classes"):
        read(lidar(tmp_path, 20, 11), origin=None)
    assert read(lidar(tmp_path, 20, 11), origin=None, ground_classes=(20,))[0] == pytest.approx(slope(X, Y), abs=0.01)


@pytest.mark.parametrize(
    ("convert", "unit"),
    [
        (lambda z: z / 0.3048, "ft"),
        (lambda z: np.round(z / 0.3048), "ft"),
        (lambda z: z + 33.37, "m"),
        (lambda z: z + 33.37 + np.arange(z.shape[1]) * 1e-4, "m"),
    ],
)
def test_whole_metres_are_smoothed_whatever_was_done_to_them(convert, unit, tmp_path):
    fine = hills().resampled(UTM, 2)
    file = replace(fine, z=convert(np.round(fine.z))).write(tmp_path / "dem.tif")
    with collect_warnings() as warnings:
        ground = ground_of(file, z_unit=unit)
    assert "rounded to whole metres" in warnings[0]
    rounding_m = 12**-0.5
    assert (ground.height(X, Y) - hills().at(SITE_GRID, X, Y)).std() < rounding_m / 2


@pytest.mark.parametrize(
    ("repair", "heights"),
    [
        ("steps", lambda z: np.round(z)),
        ("voids", lambda z: np.where(np.abs(np.indices(z.shape) - 110).max(axis=0) < 30, 0, z - 180)),
        ("spikes", lambda z: z + 40 * (np.indices(z.shape) == 110).all(axis=0)),
        ("repeats", lambda z: z[::4, ::4].repeat(4, 0).repeat(4, 1)),
    ],
)
def test_each_repair_of_a_raster_can_be_turned_off(repair, heights, tmp_path):
    fine = hills().resampled(SITE_GRID, 2)
    real = replace(fine, z=heights(fine.z))
    file = real.write(tmp_path / "dem.tif")
    assert f"--skip-repairs {repair}." in read(file, origin=None)[1]
    for skipped in (repair, "all"):
        with collect_warnings() as warnings:
            ground = ground_of(file, skip_repairs=(skipped,))
        assert np.sort(ground.z, axis=None) == pytest.approx(np.sort(real.z, axis=None), abs=1e-4)
        assert warnings == []
