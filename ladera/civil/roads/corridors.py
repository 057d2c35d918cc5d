"""The corridors that the tables leave free for roads: rings inside the boundary, and lanes across them."""

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.terrain.outlines import lines_of, parts_of

ON_RING_M = 1e-3


def corridors(rings: GeometryArray, lanes_u: FloatArray, near: shapely.Geometry) -> tuple[GeometryArray, GeometryArray]:
    """Split the rings and the lanes where they meet. Returns the pieces of each that lie in the rings and in `near`."""
    if not len(rings):
        return no_shapes(), no_shapes()
    inside = shapely.union_all(shapely.polygons(rings))
    _, south, _, north = inside.bounds
    lanes = [shapely.LineString([(u, south - 1), (u, north + 1)]) for u in lanes_u]
    restarted = [_from_middle_of_longest_side(ring) for ring in rings]
    pieces = shapely.get_parts(shapely.union_all([*restarted, *lanes]))
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    on_ring = shapely.dwithin(middles, shapely.multilinestrings(rings), ON_RING_M)
    on_lane = ~on_ring & shapely.contains(inside, middles)
    return _within(pieces[on_ring], near), _within(lines_of(pieces[on_lane]), near)


def _within(lines: GeometryArray, shape: shapely.Geometry) -> GeometryArray:
    is_whole = shapely.covers(shape, lines)
    return np.concatenate([lines[is_whole], parts_of(shapely.intersection(lines[~is_whole], shape), 1)])


def _from_middle_of_longest_side(ring: shapely.Geometry) -> shapely.Geometry:
    """Start a ring away from its corners, since the ends of a line are never rounded off."""
    points = shapely.get_coordinates(ring)
    sides = np.diff(points, axis=0)
    longest = np.hypot(*sides.T).argmax()
    middle = points[longest : longest + 2].mean(axis=0)
    after = points[longest + 1 : -1]
    before = points[: longest + 1]
    return shapely.LineString([middle, *after, *before, middle])
