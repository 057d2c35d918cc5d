"""Put exclusions and obstacles on one site, and doubt a file that misses the parcel or covers it."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.arrays import Bounds, GeometryArray, IntArray
from ladera.errors import NoResultError, warn
from ladera.io.account import account_for, note_left_out, note_repair
from ladera.terrain.frame import Frame
from ladera.terrain.obstacles import Obstacles
from ladera.terrain.outlines import in_frame, mended, parts_of
from ladera.terrain.site import Site

CLIP_MARGIN_M = 20.0  # so that the cut edge of a shape stays out of reach
AROUND_PARCEL_M = 100.0  # exclusions are kept this far beyond the parcel, so that no cable is routed round a cut end
SHADOW_LENGTHS = 12.0  # an obstacle's shadow over its height, with the sun 5° high
SHORTEST_DEGREE_M = 110_000.0
SAME_LINE_DEG = 5e-6  # about half a metre
NEAR_M = 1000.0
ARC_SEGMENTS = 16  # to a quarter circle: a buffer falls short by 0.12% at most
# These three are shares of the parcel's area.
AROUND_THE_SITE = 0.75
MOST_OF_PARCEL = 0.9
WHOLE_PARCEL = 0.999
CHECK_THE_FILE = "Check that file, and its coordinate system."


def excluded_area(
    shapes: gpd.GeoDataFrame | None, frame: Frame, parcel: shapely.Geometry, role: str
) -> shapely.Geometry:
    """Join the exclusions, or the easements, on and around a parcel into one buffered area in the local frame."""
    if shapes is None or not (shapes["role"] == role).any():
        return shapely.Polygon()
    shapes = shapes if (shapes["role"] == role).all() else shapes[shapes["role"] == role]
    buffer_m = shapes["buffer_m"].to_numpy()
    found, local = _near(shapes, frame, parcel.bounds, buffer_m.max() + AROUND_PARCEL_M)
    # A closed line around the site is a fence or a track, not the edge of a wetland.
    is_inside = shapes["is_inside"].to_numpy()[found]
    is_kept = ~is_inside
    is_kept[is_inside] = _share_of(parcel, local[is_inside]) <= AROUND_THE_SITE
    areas = shapely.buffer(local[is_kept], buffer_m[found][is_kept], quad_segs=ARC_SEGMENTS)
    return shapely.union_all(areas) if len(areas) else shapely.Polygon()


def shading_obstacles(
    shapes: gpd.GeoDataFrame | None, frame: Frame, parcel: shapely.Geometry, reach_m: float
) -> Obstacles:
    """Return the obstacles whose shadows may reach a parcel, in the local frame."""
    if shapes is None or shapes.empty:
        return Obstacles()
    buffer_m = shapes["buffer_m"].to_numpy()
    height_m = shapes["height_m"].to_numpy()
    shadow_m = np.maximum(reach_m, SHADOW_LENGTHS * height_m)
    found, local = _near(shapes, frame, parcel.bounds, (shadow_m + buffer_m).max())
    # A crown needs few sides, and each is a wall that rays are cast against.
    footprints = shapely.buffer(local, buffer_m[found], quad_segs=4)
    shading = shapely.dwithin(footprints, parcel, shadow_m[found])
    return Obstacles(footprints[shading], height_m[found][shading])


def without_boundary(shapes: gpd.GeoDataFrame, parcels: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Drop the boundary itself from exclusions or obstacles, where one file holds both it and other shapes."""
    if shapes.empty:
        return shapes
    outlines = shapely.get_exterior_ring(parts_of(parcels.geometry.to_numpy(), 2))
    on_boundary = shapely.buffer(shapely.multilinestrings(outlines), SAME_LINE_DEG)
    shapely.prepare(on_boundary)
    geometry = shapes.geometry.to_numpy()
    is_area = shapely.get_dimensions(geometry) == 2
    edges = np.where(is_area, shapely.get_exterior_ring(geometry), geometry)
    is_copy = shapely.covers(on_boundary, edges) & (shapely.length(edges) > 0)
    has_others = pd.Series(~is_copy, shapes.index).groupby(shapes["file"]).transform("any").to_numpy(bool)
    # A line along the boundary, from another file, is a hedge or a setback.
    boundary_file = parcels.attrs["name"]
    is_copy &= has_others & (is_area | (shapes["file"] == boundary_file).to_numpy())
    for file in shapes["file"][is_copy].unique():
        warning = None if file == boundary_file else f"{file} also holds the boundary, which was left out of it."
        role = shapes["role"][shapes["file"] == file].iloc[0] if "role" in shapes else "obstacles"
        with account_for(file, role, resume=True):
            note_left_out("the boundary", "it is the site itself", warning)
    return shapes[~is_copy]


def doubt_exclusions(site: Site, excluded: gpd.GeoDataFrame, may_stop: bool) -> None:
    """Lead the warnings with any file that excludes none or nearly all of the parcel. Stop if one excludes it all."""
    for (file, role), shapes in excluded.groupby(["file", "role"], sort=False):
        share = float(_share_of(site.parcel, excluded_area(shapes, site.frame, site.parcel, role)))
        with account_for(file, role, resume=True) as account:
            account.extent["parcel_share"] = round(share, 4)
            _note_closed_lines(shapes, site, file)
        choose = f"Check its buffer, or choose its layers or features, as {file}#LAYER?TEST."
        if share > WHOLE_PARCEL and may_stop:
            raise NoResultError(f"{file} excludes the whole parcel, so there is no room for a table. {choose}")
        if share > MOST_OF_PARCEL:
            warn(f"{file} excludes {share:.0%} of the parcel. {choose}", leads=True)
        elif not _is_near(shapes, site):
            warn(f"Nothing in {file} is near the parcel. {CHECK_THE_FILE}", leads=True)
        elif share == 0:
            warn(f"{file} excludes no part of the parcel. {CHECK_THE_FILE}", leads=True)


def doubt_obstacles(site: Site, standing: gpd.GeoDataFrame) -> None:
    """Lead the warnings with any file whose obstacles are all far from the parcel."""
    for file, shapes in standing.groupby("file", sort=False):
        if not _is_near(shapes, site):
            warn(f"Nothing in {file} is near the parcel. {CHECK_THE_FILE}", leads=True)


def grown(bounds: Iterable[float], by_m: float) -> Bounds:
    """Widen a box on every side."""
    west, south, east, north = map(float, bounds)
    return west - by_m, south - by_m, east + by_m, north + by_m


def _note_closed_lines(shapes: gpd.GeoDataFrame, site: Site, file: str) -> None:
    """Say what was made of the closed lines that have a buffer, where they enclose some of the parcel."""
    _, insides = _near(shapes[shapes["is_inside"]], site.frame, site.parcel.bounds, 0)
    shares = _share_of(site.parcel, insides)
    count = np.count_nonzero((shares > 0) & (shares <= AROUND_THE_SITE))
    if count:
        note_repair("closed-lines", f"{file} has {count:,} closed line(s), whose inside is excluded with their buffer.")
    if (shares > AROUND_THE_SITE).any():
        warning = f"{file} has a closed line around most of the parcel. Only its buffer is excluded, not its inside."
        note_left_out("the inside of a closed line", "it holds most of the parcel", warning)


def _share_of(parcel: shapely.Geometry, areas: shapely.Geometry | GeometryArray) -> np.ndarray:
    """Measure the share of the parcel that each area covers."""
    return shapely.area(shapely.intersection(areas, parcel)) / parcel.area


def _is_near(shapes: gpd.GeoDataFrame, site: Site) -> bool:
    found, _ = _near(shapes, site.frame, site.parcel.bounds, NEAR_M + shapes["buffer_m"].max())
    return len(found) > 0


def _near(shapes: gpd.GeoDataFrame, frame: Frame, bounds: Bounds, within_m: float) -> tuple[IntArray, GeometryArray]:
    """Find the shapes within a distance of a box in the local frame. Return their rows, and their clipped geometry."""
    box = grown(bounds, within_m + CLIP_MARGIN_M)
    high_deg = 1.1 * max(map(abs, box)) / SHORTEST_DEGREE_M
    farthest_latitude = abs(frame.latitude) + high_deg
    wide_deg = high_deg / max(np.cos(np.radians(farthest_latitude)), 1e-3)
    if abs(frame.longitude) + wide_deg > 179:
        wide_deg += 1  # the box of a shape that crosses the antimeridian leaves out the part that does
    middles = frame.longitude + np.array([-360, 0, 360])
    boxes = shapely.box(middles - wide_deg, frame.latitude - high_deg, middles + wide_deg, frame.latitude + high_deg)
    found = np.unique(shapes.sindex.query(boxes)[1])
    local = in_frame(np.asarray(shapes.geometry.array[found]), frame)
    is_finite = np.isfinite(shapely.bounds(local)).all(axis=1)
    clipped = shapely.intersection(mended(local[is_finite]), shapely.box(*box))
    is_within = ~shapely.is_empty(clipped)
    return found[is_finite][is_within], clipped[is_within]
