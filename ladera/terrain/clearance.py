"""The least height of a flat quad above the ground, exactly.

Within a DEM cell the ground is bilinear, so a plane comes closest to it either at one of the DEM's own points or on
the quad's rim. Along a straight edge the gap is a parabola in each cell that the edge crosses.
"""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.terrain.ground import Ground, Heights, cell_at, height_in_cell


class GridPoint(NamedTuple):
    """A point, or a step between two, in the DEM's columns and rows, with its height in metres."""

    column: float
    row: float
    z: float


def least_gaps(ground: Ground, quads: FloatArray) -> FloatArray:
    """Find how far each parallelogram stands above the ground at its closest point.

    Parameters
    ----------
    quads : shape (..., 4, 3)
        Corners in order around the rim, in the frame of `ground`, in m.

    Returns
    -------
    shape (...)
        The vertical gap in m. It is negative where the ground cuts the quad, and NaN if any of it is over no data.
    """
    gaps = np.empty(quads.shape[:-2])
    _least_gaps(ground.heights, np.ascontiguousarray(quads, float).reshape(-1, 4, 3), gaps.reshape(-1))
    return gaps


@kernel
def _least_gaps(heights: Heights, quads: FloatArray, gaps: FloatArray) -> None:
    for k in range(len(quads)):
        gap = np.inf
        start = _on_grid(heights, quads[k], 3)
        for corner in range(4):
            end = _on_grid(heights, quads[k], corner)
            gap = _lesser(gap, _gap_along_edge(heights.z, start, _step(start, end)))
            start = end
        if not np.isnan(gap):
            gap = _lesser(gap, _gap_at_dem_points(heights, quads[k]))
        gaps[k] = gap


@inner_kernel
def _gap_along_edge(z: FloatArray, start: GridPoint, step: GridPoint) -> float:
    """Find the least gap along one edge, by walking it from one line of the DEM's grid to the next."""
    here = 0.0
    gap_here = _gap_at(z, start, step, 0.0)
    least = gap_here
    next_column, column_stride = _first_crease(start.column, step.column)
    next_row, row_stride = _first_crease(start.row, step.row)
    while here < 1 and not np.isnan(least):
        there = min(min(next_column, next_row), 1.0)
        gap_there = _gap_at(z, start, step, there)
        gap_between = _gap_at(z, start, step, (here + there) / 2)
        least = _lesser(least, _least_of_parabola(gap_here, gap_between, gap_there))
        if next_column <= there:
            next_column += column_stride
        if next_row <= there:
            next_row += row_stride
        here = there
        gap_here = gap_there
    return least


@inner_kernel
def _first_crease(start: float, step: float) -> tuple[float, float]:
    """Find where an edge first crosses a whole column (or row), and how often, as shares of its length."""
    if step == 0:
        return np.inf, np.inf
    crease = np.floor(start) + 1 if step > 0 else np.ceil(start) - 1
    return (crease - start) / step, 1 / abs(step)


@inner_kernel
def _least_of_parabola(first: float, middle: float, last: float) -> float:
    """Fit a parabola to three evenly spaced values, and find its least value between the outer two."""
    slope = (last - first) / 2
    curvature = first + last - 2 * middle
    if abs(slope) < curvature:
        return middle - slope * slope / (2 * curvature)
    return _lesser(_lesser(first, middle), last)


@inner_kernel
def _gap_at_dem_points(heights: Heights, quad: FloatArray) -> float:
    """Find the least gap over the DEM's own points under the quad, since the ground can peak there."""
    origin = _on_grid(heights, quad, 0)
    along = _step(origin, _on_grid(heights, quad, 1))
    up = _step(origin, _on_grid(heights, quad, 3))
    area = along.column * up.row - along.row * up.column
    first_row, stop_row = _whole_range(origin.row, along.row, up.row, heights.z.shape[0])
    first_column, stop_column = _whole_range(origin.column, along.column, up.column, heights.z.shape[1])
    least = np.inf
    for row in range(first_row, stop_row):
        for column in range(first_column, stop_column):
            columns_off = column - origin.column
            rows_off = row - origin.row
            share_along = (columns_off * up.row - rows_off * up.column) / area
            share_up = (rows_off * along.column - columns_off * along.row) / area
            if 0 <= share_along <= 1 and 0 <= share_up <= 1:
                least = _lesser(least, origin.z + share_along * along.z + share_up * up.z - heights.z[row, column])
    return least


@inner_kernel
def _whole_range(origin: float, first_side: float, second_side: float, count: int) -> tuple[int, int]:
    """Find the columns (or rows) that a parallelogram spans, within a grid of `count`."""
    low = origin + min(first_side, 0.0) + min(second_side, 0.0)
    high = origin + max(first_side, 0.0) + max(second_side, 0.0)
    return max(int(np.ceil(low)), 0), min(int(np.floor(high)) + 1, count)


@inner_kernel
def _on_grid(heights: Heights, quad: FloatArray, corner: int) -> GridPoint:
    column, row = cell_at(heights.to_cell, quad[corner, 0], quad[corner, 1])
    return GridPoint(column, row, quad[corner, 2])


@inner_kernel
def _step(start: GridPoint, end: GridPoint) -> GridPoint:
    return GridPoint(end.column - start.column, end.row - start.row, end.z - start.z)


@inner_kernel
def _gap_at(z: FloatArray, start: GridPoint, step: GridPoint, share: float) -> float:
    ground = height_in_cell(z, start.column + share * step.column, start.row + share * step.row)
    return start.z + share * step.z - ground


@inner_kernel
def _lesser(a: float, b: float) -> float:
    """Return the smaller of two values, or NaN if either is NaN."""
    return b if b < a or np.isnan(b) else a
