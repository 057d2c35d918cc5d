import geopandas as gpd
import numpy as np
import pytest
import shapely

from ladera.config.reading import InputConfig
from ladera.errors import InputError, collect_warnings
from ladera.study.site import read_shapes, read_site
from tests.io.read.dem.forms import ORIGIN, SITE_GRID, STATE_PLANE, US_FOOT, UTM, hills
from tests.io.read.shapes import forms
from tests.io.read.shapes.forms import FORMS, drawn, field, projected, saved

pytestmark = pytest.mark.filterwarnings("ignore::ladera.errors.LaderaWarning")


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return hills().write(tmp_path_factory.mktemp("dem") / "dem.tif")


def site_of(dem, parcel, **settings):
    return read_site(dem, parcel, [], [], InputConfig(**settings), 0)


def distance_m(site, shape):
    return shapely.hausdorff_distance(site.parcel, shapely.transform(shape, site.frame.from_lonlat))


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_parcel(name, dem, tmp_path):
    write, holes, settings = FORMS[name]
    site = site_of(dem, write(field(), tmp_path), **settings)
    expected = field() if holes else shapely.Polygon(field().exterior)
    assert site.parcel.geom_type == "Polygon"
    assert distance_m(site, expected) < 0.05
    assert site.parcel.area == pytest.approx(projected(expected, SITE_GRID).area, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("geojson_projected_with_no_crs", {}, "fall outside dem.tif. Give one with --parcel-crs"),
        ("shp_with_no_prj", {}, "--parcel-crs"),
        ("shp_with_no_prj", {"parcel_crs": "nonsense"}, "--parcel-crs is 'nonsense'"),
        ("shp_with_no_prj", {"parcel_crs": UTM}, "does not reach the parcel"),
        ("gpkg_with_layers", {}, "zoning, Parcels. Choose with --layer"),
        ("gpkg_with_layers", {"layer": "lots"}, "--layer one of: zoning, Parcels"),
        ("gpkg_with_layers", {"where": "size > 1"}, "no such column: size.*Owner, lot"),
        ("gpkg_with_layers", {"where": "lot = 9"}, "No feature"),
        ("dxf_with_layers", {"parcel_crs": UTM}, "BOUNDARY, FRAME"),
    ],
)
def test_doubt_names_the_flag_that_settles_it(name, settings, message, dem, tmp_path):
    with pytest.raises(InputError, match=message):
        site_of(dem, FORMS[name][0](field(), tmp_path), **settings)


def test_a_parcel_with_no_system_takes_that_of_the_dem_and_says_so(tmp_path):
    dem = hills().resampled(UTM, 5).write(tmp_path / "dem.tif")
    with collect_warnings() as warnings:
        site = site_of(dem, forms.geojson_projected_with_no_crs(field(), tmp_path))
    assert distance_m(site, field()) < 0.01
    assert "read in that of dem.tif" in warnings[0]


@pytest.mark.parametrize("side", [1, -1])
def test_a_bulge_is_an_arc_even_when_mirrored(side, tmp_path):
    corners = [(0, 0, 0), (100 * side, 0, side), (100 * side, 100, 0), (0, 100, 0)]
    path = drawn(
        tmp_path, lambda space: space.add_lwpolyline(corners, "xyb", close=True, dxfattribs={"extrusion": (0, 0, side)})
    )
    assert site_of(None, path, origin=ORIGIN).parcel.area == pytest.approx(100**2 + np.pi * 50**2 / 2, rel=2e-4)


def test_a_hatch_over_the_boundary_is_not_a_second_parcel(tmp_path):
    def draw(space):
        space.add_lwpolyline([(0, 0), (100, 0), (100, 100), (0, 100)], close=True)
        space.add_hatch().paths.add_polyline_path([(0, 0), (100, 0), (100, 100), (0, 100)])

    assert site_of(None, drawn(tmp_path, draw), origin=ORIGIN).parcel.area == pytest.approx(1e4, rel=1e-6)


def test_heights_in_a_drawing_come_out_in_metres(tmp_path):
    corners = [(2e6, 8e5, 600), (2e6 + 50, 8e5, 600), (2e6 + 50, 8e5 + 14, 606), (2e6, 8e5 + 14, 606)]
    shapes = read_shapes(
        drawn(tmp_path, lambda space: space.add_3dface(corners), 2), InputConfig(parcel_crs=STATE_PLANE)
    )
    assert shapely.get_coordinates(shapes.geometry, include_z=True)[:4, 2] == pytest.approx(
        np.array(corners)[:, 2] * US_FOOT
    )


def test_blocks_that_multiply_past_the_limit_are_refused(tmp_path):
    def draw(space):
        space.doc.blocks.new("B0").add_line((0, 0), (1, 1))
        for level in range(1, 12):
            block = space.doc.blocks.new(f"B{level}")
            for _ in range(10):
                block.add_blockref(f"B{level - 1}", (0, 0))
        space.add_blockref("B11", (0, 0))

    with pytest.raises(InputError, match="limit"):
        read_shapes(drawn(tmp_path, draw), InputConfig())


def test_dwg_is_answered_with_how_to_convert_it(dem, tmp_path):
    with pytest.raises(InputError, match="Save it as DXF"):
        site_of(dem, saved(tmp_path / "site.dwg", "AC1032"))


def test_a_shapefile_with_no_cpg_keeps_its_accents(dem, tmp_path):
    for encoding in ("utf-8", "cp1252"):
        gpd.GeoDataFrame({"NOMBRE": ["Cañada"]}, geometry=[field()], crs=4326).to_file(
            tmp_path / "a.shp", encoding=encoding
        )
        (tmp_path / "a.cpg").unlink()
        assert site_of(dem, tmp_path / "a.shp").name == "Cañada"


def test_a_crossed_outline_keeps_both_lobes():
    bow_tie = gpd.GeoSeries([shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])], crs=SITE_GRID)
    assert site_of(None, bow_tie).parcel.area == pytest.approx(5000, rel=1e-6)


def test_a_line_that_encloses_nothing_is_no_parcel():
    with pytest.raises(InputError, match="no polygon"):
        site_of(None, gpd.GeoSeries([shapely.LineString([(0, 0), (100, 10), (200, 0)])], crs=SITE_GRID))


@pytest.mark.parametrize("kind", ["add_polyline2d", "add_polyline3d"])
def test_a_smoothed_polyline_follows_its_curve_and_not_the_frame_of_its_spline(kind, tmp_path):
    curve = shapely.Point(100, 100).buffer(80)

    def draw(space):
        line = getattr(space, kind)([], close=True)
        line.dxf.flags |= line.SPLINE_FIT_VERTICES_ADDED
        line.append_vertices([(0, 0), (200, 0), (200, 200), (0, 200)], {"flags": 16})
        line.append_vertices(curve.exterior.coords[:-1], {"flags": 8})

    assert site_of(None, drawn(tmp_path, draw), origin=ORIGIN).parcel.area == pytest.approx(curve.area, rel=1e-6)


@pytest.mark.parametrize(("last", "area_m2"), [("Total:,2000200,1.6e7", 1e4), ("Media tower,499950,4000050", 1.25e4)])
def test_a_row_of_totals_is_not_a_corner(last, area_m2, tmp_path):
    rows = [f"P{x}{y},{500_000 + 100 * x},{4_000_000 + 100 * y}" for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    corners = saved(tmp_path / "corners.csv", "\n".join(["name,x,y", *rows, last]))
    with collect_warnings() as warnings:
        area = site_of(None, corners, parcel_crs=UTM).parcel.area
    assert area == pytest.approx(area_m2, rel=1e-3)
    assert any("line 6, is labelled 'total'" in warning for warning in warnings) == last.startswith("Total")


def test_a_spline_of_any_degree_keeps_its_shape(tmp_path):
    corners = [(0, 0), (200, 0), (200, 200), (0, 200), (0, 0)]
    square = drawn(tmp_path, lambda space: space.add_open_spline(corners, degree=1))
    assert site_of(None, square, origin=ORIGIN).parcel.area == pytest.approx(200**2, rel=1e-6)

    frame = [(100, 0), (200, 0), (200, 100), (200, 200), (100, 200), (0, 200), (0, 100), (0, 0), (100, 0)]
    weights, knots = [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    circle = drawn(tmp_path, lambda space: space.add_rational_spline(frame, weights, 2, knots))
    assert site_of(None, circle, origin=ORIGIN).parcel.area == pytest.approx(np.pi * 100**2, rel=1e-4)


def test_a_periodic_spline_closes_on_itself(tmp_path):
    frame = [(0, 0, 0), (200, 0, 0), (200, 200, 0), (0, 200, 0)]
    path = drawn(tmp_path, lambda space: space.add_spline().set_closed(frame, degree=2))
    # The diamond between the middles of the sides, and a parabola's two thirds of each corner.
    assert site_of(None, path, origin=ORIGIN).parcel.area == pytest.approx(200**2 * (1 / 2 + 1 / 3), rel=1e-4)
