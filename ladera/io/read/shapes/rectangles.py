"""From the polygons of a drawn layout, in metres, to one rectangle for each table."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.terrain.outlines import mended

SAME_AREA = 0.02  # an outline and a face of one table differ by less
LEAST_TABLE_SHARE = 0.1  # of a polygon: piles and junction boxes cover less of their table
MOST_ARRAY_SHARE = 0.85  # of a polygon: tables cover less of a frame around them, and modules more of their table
WIDEST_TABLE_M = 15.0
LONGEST_MODULE_M = 2.7
MODULE_GAP_M = 0.06  # modules are 1 to 5 cm apart, and tables 10 cm or more
TRUE_M = 0.03  # the corners of a table that a program drew are this near a parallelogram's
TRACED_M = 0.25  # an outline that was traced by hand strays from its table by up to this
MOST_SKEW = 0.05  # between opposite sides, as a share of the shorter side of the table


class Envelopes(NamedTuple):
    """The smallest rectangle around each shape."""

    corners: FloatArray  # (n, 4, 2), anticlockwise
    width: FloatArray  # the shorter side
    length: FloatArray
    heading: FloatArray  # (n, 2): a unit vector along the longer side

    @classmethod
    def of(cls, shapes: GeometryArray) -> "Envelopes":
        rectangles = shapely.orient_polygons(shapely.oriented_envelope(shapes))
        has_area = shapely.get_num_coordinates(rectangles) == 5
        corners = np.zeros((len(shapes), 4, 2))
        corners[has_area] = shapely.get_coordinates(rectangles[has_area]).reshape(-1, 5, 2)[:, :4]
        sides = corners[:, [1, 3]] - corners[:, :1]
        lengths = np.linalg.norm(sides, axis=2)
        longer = sides[np.arange(len(shapes)), lengths.argmax(axis=1)]
        length = lengths.max(axis=1)
        return cls(corners, lengths.min(axis=1), length, longer / length.clip(min=1e-12)[:, None])


def details_and_frames(polygons: GeometryArray, block: IntArray, style: IntArray) -> tuple[BoolArray, BoolArray]:
    """Flag the polygons that are part of another table's drawing, and those that are drawn around several tables.

    `block` numbers the inserted blocks, with -1 for none. `style` numbers the pairs of layer and entity type. A table
    may hold its modules, its piles, a hatch or a 3D face. Its outermost polygon stands for it, or of two alike the
    one that has heights. Two like tables on one spot are a mistake for the check to find, so both stay.
    """
    area = shapely.area(polygons)
    points, owner = shapely.get_coordinates(polygons, include_z=True, return_index=True)
    climbs = (np.abs(np.diff(points[:, 2])) > 0) & (np.diff(owner) == 0)
    is_tilted = np.bincount(owner[1:], climbs, len(polygons)) > 0
    rank = np.argsort(np.argsort(-area * (1 + SAME_AREA * is_tilted), kind="stable"))
    outer, inner = shapely.STRtree(shapely.centroid(polygons)).query(polygons, predicate="contains")
    is_within = rank[outer] < rank[inner]
    outer = outer[is_within]
    inner = inner[is_within]

    is_loose_detail = (block[outer] < 0) | (block[inner] < 0)
    is_loose_detail &= (style[outer] != style[inner]) | (area[inner] < area[outer] / 3)
    shared = shapely.intersection(mended(polygons[outer[is_loose_detail]]), mended(polygons[inner[is_loose_detail]]))
    is_loose_detail[is_loose_detail] = shapely.area(shared) > 0.9 * area[inner[is_loose_detail]]
    is_nested = is_loose_detail | ((block[outer] == block[inner]) & (block[outer] >= 0))
    outer = outer[is_nested]
    inner = inner[is_nested]

    covered = np.bincount(outer, area[inner], len(polygons))
    is_frame = (covered > LEAST_TABLE_SHARE * area) & (covered < MOST_ARRAY_SHARE * area)
    is_frame |= (covered < MOST_ARRAY_SHARE * area) & (Envelopes.of(polygons).width > WIDEST_TABLE_M)
    is_detail = np.isin(np.arange(len(polygons)), inner[~is_frame[outer]])
    return is_detail, is_frame & ~is_detail & (np.bincount(outer, minlength=len(polygons)) > 1)


def tables_of_modules(polygons: GeometryArray) -> IntArray:
    """Give each polygon the index of the first one of its table.

    Modules that touch are one table, and so are rows of modules that lie side by side. Trackers that stand end to end
    are not joined.
    """
    boxes = Envelopes.of(polygons)
    narrow = np.flatnonzero(boxes.width <= LONGEST_MODULE_M)
    first, second = narrow[shapely.STRtree(polygons[narrow]).query(polygons[narrow], "dwithin", MODULE_GAP_M)]
    apart = boxes.corners[second].mean(axis=1) - boxes.corners[first].mean(axis=1)
    along_m = np.abs((apart * boxes.heading[first]).sum(axis=1))
    across_m = np.sqrt(np.maximum((apart**2).sum(axis=1) - along_m**2, 0))
    is_beside = (across_m > 0.45 * (boxes.width[first] + boxes.width[second])) & (along_m < boxes.length[first] / 3)
    are_modules = np.maximum(boxes.length[first], boxes.length[second]) <= LONGEST_MODULE_M
    is_in_line = are_modules & (along_m > 0.9 * boxes.length[first]) & (across_m < boxes.width[first] / 3)
    is_joined = is_beside | is_in_line
    links = coo_matrix((np.ones(is_joined.sum()), (first[is_joined], second[is_joined])), (len(polygons),) * 2)
    table = connected_components(links, directed=False)[1]
    return np.unique(table, return_index=True)[1][table]


def joined(modules: GeometryArray) -> shapely.Polygon | None:
    """Return the outline of the table that some modules make, or None if they do not fill a rectangle."""
    together = np.array([shapely.GeometryCollection(list(modules))])
    corners = _outer_corners(together)[0]
    outline = shapely.Polygon(corners if np.isfinite(corners).all() else corners[:, :2])
    _, _, is_faulty = fitted_corners(np.array([outline]))
    if is_faulty[0] or not outline.is_valid:
        return None
    filled = shapely.union_all(shapely.buffer(modules, MODULE_GAP_M, join_style="mitre"))
    has_module_outside = shapely.area(filled - outline) > 1.5 * MODULE_GAP_M * outline.length + 0.1
    lacks_a_module = shapely.area(outline - filled) > shapely.area(modules).min() / 4
    return None if has_module_outside or lacks_a_module else outline


def fitted_corners(polygons: GeometryArray) -> tuple[FloatArray, BoolArray, BoolArray]:
    """Return four corners (n, 4, 3) for each polygon, which of them were traced by hand, and which are no table.

    A table on a slope is a parallelogram in plan, and is kept so. A traced footprint becomes a true rectangle.
    """
    oriented = shapely.orient_polygons(polygons)
    is_quad = shapely.get_num_coordinates(oriented) == 5
    corners = np.empty((len(polygons), 4, 3))
    corners[is_quad] = shapely.get_coordinates(oriented[is_quad], include_z=True).reshape(-1, 5, 3)[:, :4]
    corners[~is_quad] = _outer_corners(oriented[~is_quad])
    plan = corners[..., :2]
    quads = shapely.polygons(plan)
    stray_m = np.zeros(len(polygons))
    stray_m[~is_quad] = shapely.hausdorff_distance(
        shapely.boundary(oriented[~is_quad]), shapely.boundary(quads[~is_quad])
    )
    sides = np.linalg.norm(plan - np.roll(plan, 1, axis=1), axis=2)
    skew_m = np.linalg.norm(plan[:, 0] + plan[:, 2] - plan[:, 1] - plan[:, 3], axis=1)
    leeway_m = np.minimum(TRACED_M, 0.15 * sides.min(axis=1))
    is_faulty = (stray_m > leeway_m) | (skew_m > np.maximum(MOST_SKEW * sides.min(axis=1), 2.4 * leeway_m))
    is_faulty |= shapely.area(quads) <= sides[:, 0] * sides[:, 1] / 2
    is_traced = ~is_faulty & (np.maximum(skew_m, stray_m) > TRUE_M)
    is_footprint = ~(np.ptp(corners[..., 2], axis=1) > 0)
    corners[is_traced & is_footprint, :, :2] = _squared(plan[is_traced & is_footprint])
    return corners, is_traced, is_faulty


def _outer_corners(shapes: GeometryArray) -> FloatArray:
    """Return the vertex of each shape that is nearest to each corner of its envelope, with shape (n, 4, 3)."""
    points, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    distance = np.linalg.norm(points[:, None, :2] - Envelopes.of(shapes).corners[owner], axis=2)
    first_point = np.searchsorted(owner, np.arange(len(shapes)))
    nearest = [np.lexsort((distance[:, corner], owner))[first_point] for corner in range(4)]
    return points[np.column_stack(nearest)]


def _squared(plan: FloatArray) -> FloatArray:
    """Return the rectangles (n, 4, 2) that have the centres and the mean sides of some quadrilaterals."""
    signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    first, second = np.einsum("cs,ncd->snd", signs, plan) / 4  # half of each mean side
    is_first_longer = np.hypot(*first.T) > np.hypot(*second.T)
    longer = np.where(is_first_longer[:, None], first, second)
    # The longer side shows the direction better, so the shorter one is turned square to it.
    shear = longer * ((first * second).sum(axis=1) / (longer**2).sum(axis=1))[:, None]
    halves = np.stack([first - shear * ~is_first_longer[:, None], second - shear * is_first_longer[:, None]], axis=1)
    return plan.mean(axis=1, keepdims=True) + signs @ halves
