"""Six tables, as other programs and other people draw them."""

import itertools

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ladera.config.reading import InputConfig
from ladera.errors import InputError, collect_warnings
from ladera.io.read.shapes.footprints import read_tables
from ladera.io.read.shapes.rectangles import fitted_corners
from tests.io.read.dem.forms import ORIGIN, SITE_GRID, transform
from tests.io.read.shapes.forms import drawn

TABLES = [shapely.box(x, y, x + 12, y + 4) for y in (0, 9, 18) for x in (0, 12.3)]
TURNED = [shapely.affinity.rotate(table, 25, (0, 0)) for table in TABLES]


def corners_of(shape):
    return shapely.get_coordinates(shape)[:4]


def outline(space, shape, layer="PV", **attributes):
    space.add_lwpolyline(corners_of(shape), close=True, dxfattribs={"layer": layer, **attributes})


def pieces(table, along, up, gap=0.02):
    first, second, _, fourth = corners_of(table)
    sides = np.array([fourth - first, second - first])
    inset = gap / 2 / np.hypot(*sides.T)
    for place in np.ndindex(along, up):
        low = (np.divide(place, (along, up)) + inset * (np.array(place) > 0)).tolist()
        high = (np.add(place, 1) / (along, up) - inset * (np.add(place, 1) < (along, up))).tolist()
        yield shapely.Polygon(first + corners_of(shapely.box(*low, *high)) @ sides)


def read(source, layer=None, knows_structure=True, **settings):
    with collect_warnings() as warnings:
        found = read_tables(source, layer, InputConfig(origin=ORIGIN, **settings), None, knows_structure)
    return found, warnings


def assert_same(found, tables, within_m=0.01):
    xy = np.stack(transform(4326, SITE_GRID, found.lonlat[..., 0], found.lonlat[..., 1]), axis=-1)
    apart_m = shapely.hausdorff_distance(shapely.polygons(xy)[:, None], tables)
    assert apart_m.shape == (len(tables), len(tables))
    assert apart_m.min(axis=0).max() < within_m


def frame(shapes, **attributes):
    return gpd.GeoDataFrame(attributes, geometry=list(shapes), crs=SITE_GRID)


def hatched(space, table, layer="PV"):
    space.add_hatch(dxfattribs={"layer": layer}).paths.add_polyline_path(corners_of(table))
    outline(space, table)


def with_a_solid(space, table):
    space.add_solid(corners_of(table)[[0, 1, 3, 2]], dxfattribs={"layer": "PV"})
    outline(space, table)


def hatched_on_another_layer(space, table):
    hatched(space, table, "PV fill")


def exploded(space, table):
    ring = shapely.get_coordinates(table)
    for start, end in itertools.pairwise(ring):
        space.add_line(start, end + 0.001)


def with_a_hidden_state(space, table):
    block = space.doc.blocks.new_anonymous_block()
    outline(block, table, "0")
    outline(block, table.buffer(3, join_style="mitre"), "0", invisible=1)
    space.add_blockref(block.name, (0, 0))


def with_its_modules(space, table):
    for shape in (table, *pieces(table, 12, 2)):
        outline(space, shape)


def on_two_layers(space, table):
    outline(space, table, "Type A" if table.centroid.y > 10 else "Type B")


QUIET = [
    hatched,
    with_a_solid,
    hatched_on_another_layer,
    exploded,
    with_a_hidden_state,
    with_its_modules,
    on_two_layers,
]


@pytest.mark.parametrize("tables", [TABLES, TURNED], ids=["square", "turned"])
@pytest.mark.parametrize("draw", QUIET)
def test_each_table_counts_once_however_it_is_drawn(draw, tables, tmp_path):
    found, warnings = read(drawn(tmp_path, lambda space: [draw(space, table) for table in tables]))
    assert_same(found, tables)
    assert warnings == []


@pytest.mark.parametrize("tables", [TABLES, TURNED], ids=["square", "turned"])
@pytest.mark.parametrize(("along", "up", "gap"), [(12, 2, 0.02), (6, 4, 0.04), (1, 2, 0.02), (1, 4, 0), (12, 2, 0)])
def test_modules_and_rows_of_them_are_joined(along, up, gap, tables):
    modules = frame(module for table in tables for module in pieces(table, along, up, gap))
    found, (warning,) = read(modules)
    assert_same(found, tables)
    assert f"{6 * along * up} modules or rows of them, which were joined into 6 tables" in warning
    assert len(read(modules, skip_repairs=("modules",))[0].ids) == 6 * along * up


def test_modules_in_3d_keep_their_tilt():
    def tilted(module):
        x, y = shapely.get_coordinates(module).T
        return shapely.Polygon(np.column_stack([x, y, 200 + 0.4 * y]))

    found, _ = read(frame(map(tilted, pieces(TABLES[0], 12, 2))))
    assert sorted(found.lonlat[0, :, 2]) == pytest.approx([200, 200, 201.6, 201.6])


def test_tables_that_touch_are_not_joined():
    pair = [shapely.box(0, y, 12, y + 4) for y in (0, 4.02)]
    assert_same(read(frame(pair))[0], pair)


def test_layers_in_degrees_are_compared_in_metres(tmp_path):
    half = shapely.affinity.rotate(shapely.box(0, 30, 6, 34), 45)
    frame([*TABLES, half], layer=["A"] * 6 + ["B"]).to_crs(4326).to_file(tmp_path / "park.geojson")
    assert_same(read(tmp_path / "park.geojson")[0], [*TABLES, half])


@pytest.mark.parametrize("missing", [(21, 22, 23), (4, 10, 16)])
def test_modules_that_make_no_rectangle_lead_the_warnings(missing):
    _, warnings = read(frame(np.delete(list(pieces(TABLES[0], 12, 2)), missing)))
    assert "21 modules" in warnings[0]
    assert "make no rectangle" in warnings[0]


def test_specks_and_frames_are_left_out_with_a_warning():
    specks = [shapely.box(5, 6, 5.1, 6.1), shapely.Polygon([(8, 6), (8.15, 6), (8, 6.1)]), shapely.box(0, 7, 3, 7.01)]
    found, warnings = read(frame([*TABLES, *specks, shapely.box(-5, -5, 40, 40)]))
    assert_same(found, TABLES)
    assert "3 shape(s) in the GeoDataFrame are too small" in warnings[0]
    assert "1 shape(s) in the GeoDataFrame are drawn around several tables" in warnings[1]


def test_layers_of_other_things_need_a_choice(tmp_path):
    def draw(space):
        for table in TABLES:
            on_two_layers(space, table)
        outline(space, shapely.box(40, 0, 46, 2.5), "Inverters")

    with pytest.raises(InputError, match="--tables-layer one of: Type B, Type A, Inverters"):
        read(drawn(tmp_path, draw))
    for choice in ("Type A,Type B", "!Inverters", "type*"):
        assert_same(read(drawn(tmp_path, draw), choice)[0], TABLES)


def test_a_layer_that_is_switched_off_is_left_out(tmp_path):
    def draw(space):
        space.doc.layers.add("Old").off()
        for table in TABLES:
            outline(space, table)
            outline(space, shapely.affinity.translate(table, 1, 1), "Old")

    found, (warning,) = read(drawn(tmp_path, draw))
    assert_same(found, TABLES)
    assert "switched off" in warning


@given(st.integers(0, 1000), st.floats(0, 180), st.sampled_from([1, 3]))
def test_a_traced_outline_becomes_the_rectangle_that_it_follows(seed, turn_deg, points_a_side):
    true = shapely.affinity.rotate(TABLES[0], turn_deg)
    points = shapely.get_coordinates(true.segmentize(12.01 / points_a_side))[:-1]
    traced = shapely.Polygon(points + np.random.default_rng(seed).uniform(-0.07, 0.07, points.shape))
    (corners,), _, is_faulty = fitted_corners(np.array([traced]))
    assert not is_faulty.any()
    assert shapely.hausdorff_distance(shapely.Polygon(corners[:, :2]), true) < 0.15


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (12, 0), (6, 4)],
        [(0, 0), (12, 0), (12, 1), (0, 0.5)],
        [(0, 0), (12, 0), (12, 2), (6, 2), (6, 4), (0, 4)],
    ],
)
def test_a_shape_that_is_no_rectangle_is_refused(points):
    with pytest.raises(InputError, match="cannot be a table: 1"):
        read(frame([shapely.Polygon(points), *TABLES[1:]]))


@pytest.mark.parametrize(("given_deg", "bearing_deg"), [(0, 180), (-12, 168), (350, 170), (20, 200)])
def test_azimuths_that_face_the_pole_are_counted_from_south(given_deg, bearing_deg):
    tables = frame(TABLES, azimuth=[given_deg] * 6)
    found, (warning,) = read(tables)
    assert found.azimuth_deg == pytest.approx([bearing_deg] * 6)
    assert "--skip-repairs azimuth" in warning
    assert read(tables, skip_repairs=("azimuth",))[0].azimuth_deg == pytest.approx([given_deg % 360] * 6)


def test_rows_like_trackers_need_a_structure():
    rows = [shapely.box(x, 0, x + 2.3, 65) for x in (0, 6, 12)]
    for tables in (frame(rows), frame(TABLES, type=["Single-axis tracker"] * 6)):
        with pytest.raises(InputError, match="--structure"):
            read(tables, knows_structure=False)
    assert len(read(frame(TABLES, type=["fixed"] * 6), knows_structure=False)[0].ids) == 6
