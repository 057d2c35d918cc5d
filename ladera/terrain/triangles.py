"""Ground from points and triangles."""

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel

GAP_EDGES = 8.0  # a triangle this many times the usual length spans ground that nobody surveyed
ON_EDGE = 1e-9
PIECES_ACROSS = 500  # of a survey's width: the longest that a piece of a line may be
MOST_PIECES = 1_000_000


def triangulated(points: FloatArray, bridged: float) -> IntArray:
    """Find the Delaunay triangles, shape (n, 3). One that spans a gap in the data is kept only up to `bridged`."""
    from scipy.spatial import Delaunay, QhullError

    try:
        faces = Delaunay(points[:, :2] - points[:, :2].mean(axis=0)).simplices
    except (QhullError, ValueError):
        return np.empty((0, 3), int)
    sides = points[np.roll(faces, 1, axis=1), :2] - points[faces, :2]
    longest = np.linalg.norm(sides, axis=2).max(axis=1)
    # The usual length is that of the triangles that cover a third of the area, from the shortest up.
    usual = np.quantile(longest, 1 / 3, weights=plan_areas(points, faces), method="inverted_cdf")
    return faces[longest <= max(GAP_EDGES * usual, bridged)]


def densified(points: FloatArray, line: IntArray) -> FloatArray:
    """Add points along contours and breaklines, so that no triangle crosses one. `line` numbers each point's line."""
    continues = np.diff(line, append=-1) == 0
    to_next = np.where(continues[:, None], np.diff(points, axis=0, append=points[-1:]), 0)
    length = np.hypot(to_next[:, 0], to_next[:, 1])
    longest = max(np.ptp(points[:, :2], axis=0).max() / PIECES_ACROSS, length.sum() / MOST_PIECES, 1e-12)
    pieces = np.maximum(1, np.ceil(length / longest)).astype(int)
    start = np.repeat(np.arange(len(points)), pieces)
    piece = np.arange(len(start)) - (np.cumsum(pieces) - pieces)[start]
    return points[start] + (piece / pieces[start])[:, None] * to_next[start]


def plan_areas(points: FloatArray, faces: IntArray) -> FloatArray:
    """Measure each triangle's area, as seen from above."""
    (ax, ay), (bx, by) = ((points[faces[:, n], :2] - points[faces[:, 0], :2]).T for n in (1, 2))
    return np.abs(ax * by - ay * bx) / 2


def thinned(points: FloatArray, cell: float) -> FloatArray:
    """Replace the points in each square cell by their centroid, which lies on the ground even on a slope."""
    column, row = np.floor((points[:, :2] - points[:, :2].min(axis=0)) / cell).astype(np.int64).T
    _, group, count = np.unique(row * (column.max() + 1) + column, return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(group, axis) / count for axis in points.T])


def gridded(points: FloatArray, faces: IntArray, cell: float) -> tuple[FloatArray, float, float]:
    """Sample triangles on a north-up grid, with NaN off them. Also returns the grid's west and north edges."""
    west = points[:, 0].min()
    north = points[:, 1].max()
    column = (points[:, 0] - west) / cell
    row = (north - points[:, 1]) / cell
    z = np.full((int(row.max()) + 2, int(column.max()) + 2), np.nan)
    _paint(z, column, row, np.ascontiguousarray(points[:, 2]), np.ascontiguousarray(faces, np.int64))
    return z, float(west - cell / 2), float(north + cell / 2)


@kernel
def _paint(z: FloatArray, x: FloatArray, y: FloatArray, height: FloatArray, faces: IntArray) -> None:
    """Write each triangle's height into the cells of `z` whose centres it covers. `x` and `y` are in cells."""
    for n in range(len(faces)):
        a = faces[n, 0]
        b = faces[n, 1]
        c = faces[n, 2]
        to_b = (x[b] - x[a], y[b] - y[a])
        to_c = (x[c] - x[a], y[c] - y[a])
        area = _cross(*to_b, *to_c)
        if abs(area) < ON_EDGE:
            continue
        for row in range(int(min(y[a], y[b], y[c])), int(max(y[a], y[b], y[c])) + 1):
            for column in range(int(min(x[a], x[b], x[c])), int(max(x[a], x[b], x[c])) + 1):
                # The barycentric weights of corners b and c at the cell's centre.
                to_cell = (column - x[a], row - y[a])
                weight_b = _cross(*to_cell, *to_c) / area
                weight_c = _cross(*to_b, *to_cell) / area
                if weight_b < -ON_EDGE or weight_c < -ON_EDGE or weight_b + weight_c > 1 + ON_EDGE:
                    continue
                rise_to_b = height[b] - height[a]
                rise_to_c = height[c] - height[a]
                here = height[a] + weight_b * rise_to_b + weight_c * rise_to_c
                if np.isnan(z[row, column]) or here > z[row, column]:  # of a solid's faces, the top is the ground
                    z[row, column] = here


@inner_kernel
def _cross(first_x: float, first_y: float, second_x: float, second_y: float) -> float:
    return first_x * second_y - second_x * first_y
