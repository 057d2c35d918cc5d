"""Where along a column a table lies wholly inside an area's outline."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.spacing.strip import OPEN_PER_STEP, RowModel
from ladera.runtime.kernel import inner_kernel, kernel

BOUNDARY_MARGIN_M = 1e-3


def edges_of(outline: shapely.Geometry) -> FloatArray:
    """List the straight edges of polygons, holes included, as (u1, v1, u2, v2). The shape is (n, 4)."""
    rings = shapely.get_rings(shapely.get_parts(outline))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    in_one_ring = ring[:-1] == ring[1:]
    return np.hstack([points[:-1], points[1:]])[in_one_ring]


@kernel
def mark_inside(edges: FloatArray, u: float, half_span: float, model: RowModel, inside: BoolArray) -> None:
    """Mark the slivers of v in which a table that is centred on this u lies inside the edges."""
    _mark_centres_inside(edges, u, model, inside)
    for k in range(len(edges)):
        _close_over_edge(edges[k], u, half_span, model, inside)


@inner_kernel
def _mark_centres_inside(edges: FloatArray, u: float, model: RowModel, inside: BoolArray) -> None:
    """The line through the tables' centres goes in or out of the area at each edge that it crosses."""
    sliver_m = model.v_step / OPEN_PER_STEP
    for k in range(len(edges)):
        if (edges[k, 0] <= u) != (edges[k, 2] <= u):
            crossing = int(max(0.0, (_v_on_edge(edges[k], u) - model.v0) / sliver_m))
            if crossing < len(inside):
                inside[crossing] = not inside[crossing]
    for sliver in range(1, len(inside)):
        inside[sliver] = inside[sliver] != inside[sliver - 1]


@inner_kernel
def _close_over_edge(edge: FloatArray, u: float, half_span: float, model: RowModel, inside: BoolArray) -> None:
    """Unmark the slivers in which this edge would pass under the table."""
    low, high = _v_range_between(edge, u - half_span, u + half_span)
    if low > high:
        return
    sliver_m = model.v_step / OPEN_PER_STEP
    first = np.floor((low - model.half_depth - BOUNDARY_MARGIN_M - model.v0) / sliver_m)
    last = np.floor((high + model.half_depth + BOUNDARY_MARGIN_M - model.v0) / sliver_m)
    for sliver in range(max(0, int(first)), min(int(last) + 1, len(inside))):
        inside[sliver] = False


@inner_kernel
def _v_on_edge(edge: FloatArray, u: float) -> float:
    share = (u - edge[0]) / (edge[2] - edge[0])
    return edge[1] + share * (edge[3] - edge[1])


@inner_kernel
def _v_range_between(edge: FloatArray, west: float, east: float) -> tuple[float, float]:
    """Find the range of v that an edge covers between two values of u. It is reversed if the edge misses them."""
    start = max(min(edge[0], edge[2]), west)
    stop = min(max(edge[0], edge[2]), east)
    if start > stop:
        return np.inf, -np.inf
    if edge[0] == edge[2]:
        return min(edge[1], edge[3]), max(edge[1], edge[3])
    at_start = _v_on_edge(edge, start)
    at_stop = _v_on_edge(edge, stop)
    return min(at_start, at_stop), max(at_start, at_stop)
