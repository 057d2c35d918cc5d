"""The fence of a field: around all of it, or around only the part that is built on."""

import shapely

from ladera.arrays import GeometryArray
from ladera.civil.roads.roads import Roads
from ladera.terrain.outlines import lines_of, parts_of

AROUND_TABLES_M = 4.0  # room to drive a mower round
BESIDE_ROAD_M = 1.0
NARROWEST_BAY_M = 30.0  # a fence does not run into a narrower gap between the tables and a road
STRAIGHT_M = 0.3


def fence_around(fenced: shapely.Geometry) -> GeometryArray:
    """Draw the rings of the fence around some ground."""
    return lines_of(shapely.boundary(shapely.orient_polygons(parts_of(fenced, 2))))


def built_part(field: shapely.Geometry, built: GeometryArray, roads: Roads) -> shapely.Geometry:
    """Find the ground to fence for some racks and pads, with their roads. It is one piece, or else the whole field."""
    block = shapely.convex_hull(shapely.geometrycollections(built)).buffer(AROUND_TABLES_M, join_style="mitre")
    beside_roads = parts_of(roads.surface.buffer(BESIDE_ROAD_M + STRAIGHT_M), 2)
    # Each network is joined to the block where it comes nearest, so that all is one enclosure.
    surroundings = shapely.buffer(block, shapely.distance(block, beside_roads) + NARROWEST_BAY_M)
    nearest_roads = shapely.intersection(beside_roads, surroundings)
    joined = shapely.convex_hull(shapely.geometrycollections([block, *nearest_roads]))
    taken = shapely.union_all([joined, *beside_roads])
    without_bays = taken.buffer(NARROWEST_BAY_M / 2).buffer(-NARROWEST_BAY_M / 2)
    taken = taken.union(without_bays).simplify(STRAIGHT_M)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts_of(taken, 2))))
    pieces = parts_of(filled.intersection(field), 2)
    in_use = pieces[shapely.intersects(pieces, shapely.geometrycollections([*built, *roads.lines]))]
    return in_use[0] if len(in_use) == 1 else field
