"""Lines that stand for areas: upright walls, closed lines, and the loose sides of exploded outlines."""

import numpy as np
import shapely

from ladera.arrays import GeometryArray
from ladera.terrain.outlines import SLIGHT_GAP_SHARE, lines_of, parts_of

UPRIGHT_SHARE = 1e-7  # of the square of its perimeter: a face with less area in plan is upright
OVERSHOOT_SHARE = 0.002  # of the usual side: sides are drawn so much longer, in case they do not quite meet


def with_walls_as_lines(shapes: GeometryArray) -> GeometryArray:
    """Replace each upright face, which has no area in plan, with the line on which it stands."""
    shapes = shapes.copy()
    may_hold_walls = np.flatnonzero(shapely.has_z(shapes) & (shapely.get_dimensions(shapes) == 2))
    parts, owner = shapely.get_parts(shapes[may_hold_walls], return_index=True)
    is_wall = (shapely.area(parts) < UPRIGHT_SHARE * shapely.length(parts) ** 2) & (shapely.get_dimensions(parts) == 2)
    parts[is_wall] = [_footing(wall) for wall in parts[is_wall]]
    for number in np.unique(owner[is_wall]):
        start, stop = np.searchsorted(owner, [number, number + 1])
        own = list(parts[start:stop])
        shape = own[0] if len(own) == 1 else shapely.GeometryCollection(own)
        shapes[may_hold_walls[number]] = shape
    return shapes


def insides_of(lines: GeometryArray) -> GeometryArray:
    """Return the area within each line, or plain chain of lines, that ends about where it began.

    The fields between roads or streams are not such areas, since their lines meet at junctions.
    """
    flat = shapely.normalize(shapely.force_2d(parts_of(lines, 1)))
    distinct = shapely.from_wkb(list(dict.fromkeys(shapely.to_wkb(flat))))
    is_closed = shapely.is_closed(distinct)
    paths = np.concatenate([distinct[is_closed], lines_of(distinct[~is_closed])])
    gap = shapely.distance(shapely.get_point(paths, 0), shapely.get_point(paths, -1))
    rings = paths[(gap <= SLIGHT_GAP_SHARE * shapely.length(paths)) & (shapely.get_num_points(paths) > 3)]
    return np.array([shapely.Polygon(ring.coords) for ring in rings], object)


def faces_of(lines: GeometryArray) -> GeometryArray:
    """Return the polygons that loose lines enclose, with any heights that the lines have."""
    has_heights = bool(shapely.has_z(lines).all())
    points, line = shapely.get_coordinates(parts_of(lines, 1), include_z=has_heights, return_index=True)
    sides = np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]
    along = sides[:, 1] - sides[:, 0]
    length = np.hypot(along[:, 0], along[:, 1])
    if not length.any():
        return np.empty(0, object)
    overshoot = OVERSHOOT_SHARE * np.median(length) * along[length > 0] / length[length > 0, None]
    longer = sides[length > 0] + np.stack([-overshoot, overshoot], axis=1)
    network = shapely.node(shapely.multilinestrings(shapely.linestrings(longer)))
    return parts_of(shapely.polygonize(shapely.get_parts(network)), 2)


def _footing(wall: shapely.Polygon) -> shapely.Geometry:
    """Return the line under a wall, each stretch of it once."""
    return shapely.line_merge(shapely.union_all(shapely.LineString(shapely.get_coordinates(wall.exterior))))
