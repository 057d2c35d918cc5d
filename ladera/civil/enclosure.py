"""The fence, and the ring inside it that the perimeter road follows."""

from typing import NamedTuple

import numpy as np
import shapely

from ladera.arrays import GeometryArray
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.terrain.outlines import inset, parts_of

FENCE_INSET_M = 0.2
SHOULDER_M = 0.5  # beside a road
CORNER_ROOM_M = 3.5  # around part of a site, so that the road can round its corners clear of the tables


class Enclosure(NamedTuple):
    fence: GeometryArray  # rings, of which the outer ones run anticlockwise
    road_rings: GeometryArray

    @property
    def outer_fence(self) -> shapely.Geometry:
        """The fence without the rings around holes in the parcel. Gates are in this."""
        return shapely.multilinestrings(self.fence[shapely.is_ccw(self.fence)])


def enclose(
    parcel: shapely.Geometry, racks: RacksInPlan, setback_m: float, road_width_m: float, tightly: bool
) -> Enclosure:
    """Fence each part of the parcel that holds a rack. With `tightly`, only the ground around the racks is fenced."""
    half_width_m = road_width_m / 2
    fenced = inset(parcel, min(FENCE_INSET_M, setback_m / 2))
    driven = inset(parcel, max(half_width_m, setback_m - half_width_m - SHOULDER_M))
    if tightly:
        hull = shapely.convex_hull(shapely.geometrycollections(racks.outlines))
        to_road_m = CORNER_ROOM_M + half_width_m
        driven = driven.intersection(hull.buffer(to_road_m, quad_segs=2))
        fenced = fenced.intersection(hull.buffer(to_road_m + half_width_m + SHOULDER_M, join_style="mitre"))
    fence = shapely.get_rings(shapely.orient_polygons(_parts_with_racks(fenced, racks)))
    road_rings = shapely.get_exterior_ring(_parts_with_racks(driven, racks))
    return Enclosure(fence, road_rings)


def _parts_with_racks(shape: shapely.Geometry, racks: RacksInPlan) -> GeometryArray:
    parts = parts_of(shape, 2)
    holder, _ = shapely.STRtree(shapely.points(racks.centres)).query(parts, "contains")
    return parts[np.unique(holder)]
