"""Small made-up sites, in memory and as files."""

import geopandas as gpd
import numpy as np
import pyproj
import rasterio
import shapely

from ladera.layout.area import Area
from ladera.pipeline.plan import lay_out
from ladera.study.resolve import resolved
from ladera.study.settings import load_config
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.site import Site

SQUARE = shapely.box(-80, -70, 80, 70)
BARE = {"layout.tilt": 25, "table.half_tables": False, "roads.width_m": 0}
TIGHT_PILES = {"table.clearance_m": 0.3, "piles.spacing_m": 8, "piles.min_reveal_m": 1.3, "piles.max_reveal_m": 1.7}


def plane(east=0.0, north=0.0):
    """Slopes in degrees."""
    return lambda x, y: 200 + np.tan(np.radians(east)) * x + np.tan(np.radians(north)) * y


def hills(seed=0, steepness=0.035):
    random = np.random.default_rng(seed)
    waves = [(2 * np.pi / random.uniform(120, 400), *random.uniform(0, 2 * np.pi, 2)) for _ in range(5)]
    return lambda x, y: (
        200 + sum(steepness / k * np.sin(k * (x * np.cos(way) + y * np.sin(way)) + phase) for k, way, phase in waves)
    )


def site_of(height, parcel=SQUARE, latitude=36.0, step_m=4.0, **parts):
    ground = Ground.from_function(height, parcel.buffer(130).bounds, step_m)
    return Site("test site", Frame(latitude, -80.0), parcel, ground, **parts)


def area_of(site, settings=BARE, **options):
    return Area.whole_site(site, resolved(load_config(None, settings, options), site))


def layout_of(site, settings=BARE, **options):
    return lay_out(area_of(site, settings, **options))


def write_dem(path, height, frame, crs, cell, reach_m=260):
    """The ground of a formula in `frame`, on a north-up grid in `crs`."""
    to_crs = pyproj.Transformer.from_crs(frame.crs, crs, always_xy=True)
    west, south, east, north = to_crs.transform_bounds(-reach_m, -reach_m, reach_m, reach_m)
    x, y = np.meshgrid(np.arange(west, east, cell) + cell / 2, np.arange(north, south, -cell) - cell / 2)
    grid = {"height": x.shape[0], "width": x.shape[1], "transform": rasterio.Affine(cell, 0, west, 0, -cell, north)}
    with rasterio.open(path, "w", driver="GTiff", count=1, dtype="float32", crs=crs, **grid) as dem:
        dem.write(height(*to_crs.transform(x, y, direction="INVERSE")).astype("float32"), 1)
    return str(path)


def write_shapes(path, shapes, frame, **columns):
    gpd.GeoDataFrame(columns, geometry=list(shapes), crs=frame.crs).to_crs(4326).to_file(path)
    return str(path)


def sun_view_shade(corners, suns):
    """Each table's worst shade from other tables, by shapely alone: a second opinion on the product's rays."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0])
    worst = np.zeros(len(corners))
    for sun in suns:
        basis = np.linalg.svd(sun[None])[2][1:]
        seen = shapely.polygons(corners @ basis.T)
        table, other = shapely.STRtree(seen).query(seen, predicate="intersects")
        shared = shapely.intersection(seen[table], seen[other])
        real = (table != other) & (shapely.area(shared) > 1e-9) & (normals[table] @ sun > 0)
        table, other, shared = table[real], other[real], shared[real]
        spot = shapely.get_coordinates(shapely.point_on_surface(shared)) @ basis
        depth = [((corners[k, 0] - spot) * normals[k]).sum(axis=1) / (normals[k] @ sun) for k in (table, other)]
        for k in np.unique(table[depth[1] > depth[0]]):
            share = shapely.union_all(shared[(table == k) & (depth[1] > depth[0])]).area / seen[k].area
            worst[k] = max(worst[k], share)
    return worst


def clearances(corners, ground):
    """Each table's least height over the ground, from a dense grid of points."""
    shares = np.stack(np.meshgrid(np.linspace(0, 1, 61), np.linspace(0, 1, 13)), axis=-1).reshape(-1, 2)
    points = corners[:, :1] + shares @ (corners[:, [1, 3]] - corners[:, :1])
    return (points[..., 2] - ground.height(points[..., 0], points[..., 1])).min(axis=1)


def overlaps(corners):
    outlines = shapely.buffer(shapely.polygons(corners[..., :2]), -0.005)
    return shapely.STRtree(outlines).query(outlines, predicate="intersects").shape[1] - len(outlines)
