from dataclasses import replace

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from rasterio.transform import Affine

import ladera
from benchmarks.reference import site_files
from ladera.config.reading import InputConfig
from ladera.errors import InputError, collect_warnings
from ladera.study.site import read_site
from tests.io.read.dem.forms import SITE_GRID, UTM, Terrain, hills
from tests.io.read.shapes import forms
from tests.io.read.shapes.forms import field, projected, saved

pytestmark = pytest.mark.filterwarnings("ignore::ladera.errors.LaderaWarning")

SQUARE = gpd.GeoSeries([shapely.box(-100, -100, 100, 100)], crs=SITE_GRID)


def site_of(dem=None, parcel=SQUARE, exclude=(), obstacles=(), **settings):
    return read_site(dem, parcel, exclude, obstacles, InputConfig(**settings), 100)


def shapes(*geometry, **attributes):
    return gpd.GeoDataFrame(attributes, geometry=list(geometry), crs=SITE_GRID)


def test_a_site_is_named_by_its_attribute_or_else_its_file(tmp_path):
    assert site_of(parcel=forms.geojson_swapped(field(), tmp_path)).name == "Cañada"
    assert site_of(parcel=forms.shp(field(), tmp_path)).name == "site"


def test_drawings_use_the_parcels_system_then_the_dems_but_never_web_mercator(tmp_path):
    dem = hills().resampled(UTM, 5).write(tmp_path / "dem.tif")
    assert site_of(dem, forms.shp(field(), tmp_path)).survey_crs.to_epsg() == 2264
    assert site_of(dem, SQUARE.to_crs(3857)).survey_crs.to_epsg() == 26917
    assert site_of(hills().resampled("EPSG:3857", 5).write(tmp_path / "web.tif"), field()).survey_crs is None


def test_with_no_dem_the_ground_is_level():
    assert (site_of().ground.height([-200, 200], [200, -200]) == 0).all()


def test_the_wrong_order_is_named(tmp_path):
    dem, parcel = hills().write(tmp_path / "dem.tif"), forms.shp(field(), tmp_path)
    for first, second in ((parcel, dem), (parcel, parcel)):
        with pytest.raises(InputError, match="DEM first"):
            site_of(first, second)


def test_a_hole_or_a_short_dem_is_measured_and_left_out(tmp_path):
    terrain = hills().resampled(SITE_GRID, 2)
    x, y = terrain.centres()
    holed = replace(terrain, z=np.where((np.abs(x) < 30) & (np.abs(y) < 30), -9999, terrain.z))
    for dem, share in ((holed, "10%"), (terrain.part(0, None, 0, 110), "50%")):
        with collect_warnings() as warnings:
            site = site_of(dem.write(tmp_path / f"{share}.tif"))
        assert np.isnan(site.ground.height(10, 0))
        assert warnings == [f"{share}.tif has no heights on {share} of the parcel. No tables are placed there."]


def test_a_coarse_dem_is_called_so(tmp_path):
    with collect_warnings() as warnings:
        site_of(hills().resampled(UTM, 30).write(tmp_path / "dem.tif"))
    assert "every 30 m, too coarse" in warnings[0]


def test_a_hillshade_saved_as_floats_is_refused(tmp_path):
    terrain = hills().resampled(UTM, 1)
    shade = replace(terrain, z=np.random.default_rng(0).normal(180, 8, terrain.z.shape))
    with pytest.raises(InputError, match="hillshade"):
        site_of(shade.write(tmp_path / "dem.tif"))


@pytest.mark.parametrize(("longitude", "latitude"), [(-78, 36), (32, 0), (180, -16.8)])
def test_a_site_may_cross_a_zone_the_equator_or_the_antimeridian(longitude, latitude, tmp_path):
    def wrapped(lon):
        return (lon + 180) % 360 - 180

    tiles = []
    for west in (longitude - 0.01, longitude):
        tile = Terrain(np.empty((200, 100)), Affine(1e-4, 0, wrapped(west), 0, -1e-4, latitude + 0.01), "EPSG:4326", 0)
        tiles.append(
            replace(tile, z=100.3 + 5000 * wrapped(tile.centres()[0] - longitude)).write(tmp_path / f"{west}.tif")
        )
    whole = shapely.box(longitude - 0.002, latitude - 0.002, longitude + 0.002, latitude + 0.002)
    uncut = shapely.transform(whole, lambda xy: np.column_stack([wrapped(xy[:, 0]), xy[:, 1]]))
    south, north = whole.bounds[1::2]
    halves = [shapely.box(west, south, west + 0.002, north) for west in (longitude - 0.002, wrapped(longitude))]
    southern_half = shapely.transform(uncut, lambda xy: np.minimum(xy, (180, latitude)))
    for parcel in (uncut, shapely.MultiPolygon(halves)):
        site = site_of(tiles, parcel, exclude=[southern_half])
        assert site.parcel.geom_type == "Polygon"
        assert site.parcel.area == pytest.approx(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(whole)[0], rel=1e-5)
        assert site.exclusions.area == pytest.approx(site.parcel.area / 2, rel=1e-4)
        lonlat = site.frame.to_lonlat(np.column_stack([np.arange(-200.0, 200), np.zeros(400)]))
        expected = 100.3 + 5000 * wrapped(lonlat[:, 0] - longitude)
        assert site.ground.height(np.arange(-200, 200), 0) == pytest.approx(expected, abs=0.001)


def test_a_site_past_the_limit_is_refused():
    with pytest.raises(InputError, match="40,000 ha, over the limit"):
        site_of(parcel=shapes(shapely.box(0, 0, 20_000, 20_000)))
    with pytest.raises(InputError, match="spans more"):
        site_of(parcel=shapely.box(-100, -40, 60, 50))


def test_a_buffer_comes_from_the_feature_or_else_the_file(tmp_path):
    road, well = shapely.LineString([(-900, 0), (900, 0)]), shapely.Point(0, 60)
    shapes(road, well, Buffer_m=["2,5", None]).to_crs(4326).to_file(tmp_path / "keep out.geojson")
    for source in (f"{tmp_path}/keep out.geojson:10", (tmp_path / "keep out.geojson", 10)):
        site = site_of(exclude=[source])
        assert (site.exclusions & site.parcel).area == pytest.approx(200 * 5 + np.pi * 100, rel=1e-3)
    with pytest.raises(InputError, match=r"keep out.geojson:10, or in a buffer_m"):
        site_of(exclude=[tmp_path / "keep out.geojson"])


def test_an_exclusion_may_be_a_closed_path_or_one_layer_of_a_file(tmp_path):
    assert site_of(exclude=[shapes(shapely.box(0, 0, 20, 30).boundary)]).exclusions.area == pytest.approx(600)
    wide = shapes(shapely.box(-400, -400, 400, 400))
    site = site_of(parcel=wide, exclude=[f"{forms.dxf_with_layers(field(), tmp_path)}#frame"], parcel_crs=UTM)
    assert site.exclusions.area == pytest.approx(projected(field().envelope, SITE_GRID).area, rel=1e-4)


def test_obstacles_are_kept_as_far_as_their_shadows_reach(tmp_path):
    text = "x,y,Altura (m),radio\n0,0,8,\n0,-300,30,5\n0,-300,4,5\n"
    site = site_of(obstacles=[saved(tmp_path / "trees.csv", text)], origin=(36.205, -79.1254))
    assert site.obstacles.height_m.tolist() == [8, 30]
    assert shapely.area(site.obstacles.footprints) == pytest.approx(np.pi * np.array([9, 25]), rel=0.03)
    assert site.obstacles.walls(site.ground)[..., 1].min() == pytest.approx(-305, abs=0.01)


def test_an_obstacle_needs_a_height():
    hedge = shapely.LineString([(0, 0), (50, 0)])
    assert site_of(obstacles=[shapes(hedge, height_ft=[10])]).obstacles.height_m == pytest.approx([3.048])
    assert site_of(obstacles=[(shapes(hedge), 4)]).obstacles.height_m == [4]
    with pytest.raises(InputError, match="no height"):
        site_of(obstacles=[shapes(hedge)])


def test_the_same_ground_in_degrees_and_in_a_far_zone_agrees(data):
    parcel = site_files("swellendam_40ha")[1]
    one, other = (site_of(data / f"dem/{name}.tif", parcel) for name in ("swellendam", "swellendam_utm"))
    x, y = np.random.default_rng(0).uniform(-15_000, 15_000, (2, 2000))
    assert one.frame == other.frame
    assert np.nanmedian(np.abs(one.far_ground.height(x, y) - other.far_ground.height(x, y))) < 3
    assert np.nanmin(other.far_ground.z) > 0


@pytest.mark.parametrize("name", ["swellendam", "swellendam_utm"])
def test_rows_face_true_north_whatever_the_grid(name, data):
    plan = ladera.plan(data / f"dem/{name}.tif", site_files("swellendam_40ha")[1], tilt=25, spacing="flat")
    corners = shapely.get_coordinates(plan.tables.to_crs(4326).geometry).reshape(-1, 5, 2)
    bearing, _, length_m = pyproj.Geod(ellps="WGS84").inv(
        *corners[:, :-1].reshape(-1, 2).T, *corners[:, 1:].reshape(-1, 2).T
    )
    assert np.abs(bearing[length_m > 7] % 180 - 90).max() < 0.05
