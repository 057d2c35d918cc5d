"""Sound areas in the local frame, from outlines as they were drawn."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray
from ladera.terrain.frame import Frame

SNAP_M = 0.5  # ends this close were meant to meet
SLIGHT_GAP_SHARE = 0.05  # of the length of a path
SEAM_M = 1e-6  # closes the hairline between the halves of a shape that was cut at the antimeridian


def in_frame(lonlat: GeometryArray, frame: Frame) -> GeometryArray:
    return shapely.transform(lonlat, frame.from_lonlat)


def in_lonlat(local: GeometryArray, frame: Frame) -> GeometryArray:
    return shapely.transform(local, frame.to_lonlat)


def parts_of(geometry: GeometryArray | shapely.Geometry, dimension: int) -> GeometryArray:
    """Pick the single points (0), lines (1) or polygons (2) out of shapes of any kind."""
    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def mended(geometry: GeometryArray) -> GeometryArray:
    """Make shapes valid. Both lobes of a crossed outline are kept, and so is ground that it circles twice."""
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)


def one_area(geometry: GeometryArray | shapely.Geometry) -> shapely.Geometry:
    """Merge some shapes into one valid polygon or multipolygon."""
    parts = parts_of(mended(parts_of(geometry, 2)), 2)
    if len(parts) < 2:
        return parts[0] if len(parts) else shapely.Polygon()
    polygons = parts_of(shapely.union_all(parts, grid_size=SEAM_M), 2)
    area = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(list(polygons))
    return shapely.set_precision(area, 0)


def enclosed(lines: GeometryArray, widest_gap_share: float) -> tuple[GeometryArray, float]:
    """Find the polygons that lines enclose, with holes filled, and the longest gap that had to be bridged.

    Only if they enclose nothing, or the gap is slight, is a path closed: when the gap is at most a share of its length.
    """
    if not len(lines):
        return lines, 0.0
    network = shapely.union_all(_with_ends_joined(lines))
    faces, _, dangles, _ = shapely.polygonize_full(shapely.get_parts(network))
    areas = list(shapely.polygons(shapely.get_exterior_ring(parts_of(faces, 2))))
    widest = 0.0
    largest = max((area.area for area in areas), default=0.0)
    for path in parts_of(shapely.line_merge(shapely.MultiLineString(list(parts_of(dangles, 1)))), 1):
        points = shapely.get_coordinates(path)
        gap = float(np.hypot(*(points[0] - points[-1])))
        if len(points) > 2 and gap <= widest_gap_share * path.length:
            area = shapely.Polygon(points)
            if area.area > largest or gap < SLIGHT_GAP_SHARE * path.length:
                areas.append(area)
                widest = max(widest, gap)
    return parts_of(mended(np.array(areas, object)), 2), widest


def without_islands(outlines: GeometryArray) -> tuple[GeometryArray, int]:
    """Turn each outline that lies inside another into a hole, as a drawing means it. Also counts the holes."""
    areas = parts_of(mended(outlines), 2)
    areas = areas[np.sort(np.unique(shapely.to_wkb(shapely.normalize(areas)), return_index=True)[1])]
    # An outline that shares an edge with the one around it is a field of that parcel, not a hole in it.
    outer, inner = shapely.STRtree(areas).query(areas, predicate="contains_properly")
    depth = np.bincount(inner, minlength=len(areas))
    solid = [
        shapely.difference(areas[n], shapely.union_all(areas[inner[(outer == n) & (depth[inner] == depth[n] + 1)]]))
        for n in np.flatnonzero(depth % 2 == 0)
    ]
    return parts_of(np.array(solid, object), 2), int((depth % 2).sum())


def _with_ends_joined(lines: GeometryArray) -> GeometryArray:
    """Move each loose end of the lines onto the nearest other loose end, if that is close."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    last = np.cumsum(np.bincount(owner)) - 1
    ends = np.concatenate([[0], last[:-1] + 1, last])
    _, spot, count = np.unique(points[ends].round(4), axis=0, return_inverse=True, return_counts=True)
    points[ends] = points[ends[np.unique(spot.ravel(), return_index=True)[1]]][spot.ravel()]
    loose = ends[count[spot.ravel()] == 1]
    marks = shapely.points(points[loose])
    this, other = loose[shapely.STRtree(marks).query_nearest(marks, SNAP_M, exclusive=True, all_matches=False)]
    points[np.maximum(this, other)] = points[np.minimum(this, other)]
    return shapely.linestrings(points, indices=owner)


def inset(area: shapely.Geometry, distance_m: float) -> shapely.Geometry:
    """Move an outline inward. Corners are mitred, since the chords of round ones would cut into the distance."""
    return area.buffer(-distance_m, join_style="mitre", mitre_limit=1.2)


def prepared(shape: shapely.Geometry) -> shapely.Geometry:
    """Index a shape that will be tested against many others, and return it."""
    shapely.prepare(shape)
    return shape


def centres_of(shapes: GeometryArray) -> FloatArray:
    """Find the centroids of shapes, as an array of shape (n, 2)."""
    return shapely.get_coordinates(shapely.centroid(shapes))


def nearest_points(shape: shapely.Geometry, points: FloatArray) -> FloatArray:
    """Find the point of a shape that is nearest to each of some points, shape (n, 2)."""
    ways = shapely.shortest_line(shapely.points(points), shape)
    return shapely.get_coordinates(ways)[1::2]


def sample_points(area: shapely.Geometry, count: int) -> FloatArray:
    """Spread `count` points evenly over a shape's bounds, out of line with any rows, and keep those inside it."""
    west, south, east, north = area.bounds
    k = np.arange(count)
    golden_sequence = k * (np.sqrt(5) - 1) / 2 % 1
    in_unit_square = np.column_stack([(k + 0.5) / count, golden_sequence])
    points = in_unit_square * [east - west, north - south]
    points += [west, south]
    inside = points[shapely.contains_xy(area, *points.T)]
    return inside if len(inside) else shapely.get_coordinates(area.representative_point())


def touched(areas: GeometryArray, shapes: GeometryArray, within_m: float = 0.0) -> BoolArray:
    """Find which of the areas come within a distance of any of the shapes."""
    near = shapely.STRtree(areas).query(np.asarray(shapes, object), "dwithin", within_m)[1]
    return np.isin(np.arange(len(areas)), near)


def lines_of(shapes: GeometryArray | shapely.Geometry) -> GeometryArray:
    """Pick the lines out of some shapes, and join them wherever just two meet."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = parts[(shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)]
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts))) if len(parts) else parts


def points_along(line: shapely.Geometry, step_m: float) -> tuple[FloatArray, FloatArray]:
    """Divide a line evenly, in steps of at most the given length. Returns the distances and the points."""
    vertices = shapely.get_coordinates(line)
    at_vertices = np.append(0, np.hypot(*np.diff(vertices, axis=0).T).cumsum())
    along = np.linspace(0, at_vertices[-1], int(at_vertices[-1] / step_m) + 2)
    return along, np.column_stack([np.interp(along, at_vertices, axis) for axis in vertices.T])
