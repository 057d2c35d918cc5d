"""Watercourses and hollows, read from the ground. It is no flood study: it knows nothing of rain, soil or culverts."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from ladera.arrays import BoolArray, Bounds, FloatArray, GeometryArray, no_shapes
from ladera.errors import warn
from ladera.terrain.flow import OUT, Flow, accumulated, flow_over
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import parts_of
from ladera.terrain.site import Site

# The most cells to trace. A finer grid is thinned to the lowest of each square of cells:
NEAR_CELLS = 400_000
FAR_CELLS = 200_000
UPSTREAM_M = 3000.0  # around the parcel
SHOWN_M = 20.0  # beyond the parcel and the buffer
COARSE_CELL_M = 15.0
CUT_OFF_M = 100.0  # of the edge of the data: a catchment that takes in more than this goes on beyond it
WET_M = 0.1  # the depth of water at a hollow's shore
LEAST_HOLLOW_M = 0.3
LEAST_HOLLOW_M2 = 100.0


@dataclass(frozen=True)
class Drainage:
    """A site's watercourses and hollows, in the local frame."""

    lines: GeometryArray = field(default_factory=no_shapes)  # each runs downstream, from one junction to the next
    catchment_ha: FloatArray = field(default_factory=lambda: np.empty(0))  # at each one's lower end
    hollows: GeometryArray = field(default_factory=no_shapes)
    depth_m: FloatArray = field(default_factory=lambda: np.empty(0))

    @property
    def shapes(self) -> GeometryArray:
        return np.concatenate([self.lines, self.hollows])


@dataclass(frozen=True)
class _Basin:
    """The flow of water over one grid of ground."""

    ground: Ground

    @cached_property
    def cell_m(self) -> tuple[float, float]:
        """The distance from row to row, and from column to column, in m."""
        across, down = np.linalg.norm(np.linalg.inv(self.ground.cells_per_m), axis=0)
        return float(down), float(across)

    @property
    def cell_ha(self) -> float:
        return self.cell_m[0] * self.cell_m[1] / 1e4

    @cached_property
    def traced(self) -> tuple[Flow, BoolArray]:
        """The flow over the grid. A void takes the nearest height first, or water would vanish into it."""
        z = self.ground.z
        known = np.isfinite(self.ground.z)
        if not known.all() and (voids := ndimage.binary_fill_holes(known) & ~known).any():
            nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
            z = np.where(voids, z[tuple(nearest)], z)
        return flow_over(z, self.cell_m)

    def points(self, cells: np.ndarray) -> FloatArray:
        rows, columns = np.divmod(cells, self.ground.z.shape[1])
        return self.ground.point(columns, rows)


def find_drainage(site: Site, min_catchment_ha: float, buffer_m: float) -> Drainage:
    """Trace the site's own ground in detail, with the water that the wider, coarser ground sends into it."""
    near = _Basin(site.ground.thinned(site.ground.bounds, NEAR_CELLS))
    flow, at_edge = near.traced
    area_ha = np.full(at_edge.size, near.cell_ha)
    edge_m = at_edge * min(near.cell_m)
    if site.far_ground:
        edge_m[:] = 0
        _add_inflow(
            _Basin(site.far_ground.thinned(site.parcel.buffer(UPSTREAM_M).bounds, FAR_CELLS)), near, area_ha, edge_m
        )
    catchment_ha = accumulated(flow, area_ha)
    edge_m = accumulated(flow, edge_m)

    shown = site.parcel.buffer(SHOWN_M + buffer_m)
    wet = np.flatnonzero((catchment_ha >= min_catchment_ha) & (flow.receiver != OUT))
    wet = wet[shapely.contains_xy(shown.buffer(2 * max(near.cell_m)), *near.points(wet).T)]
    lines, catchments = _lines(near, wet, catchment_ha, shown)
    nearly_a_watercourse = (catchment_ha >= min_catchment_ha / 2) & (catchment_ha < min_catchment_ha)
    cut_off = np.flatnonzero((edge_m > CUT_OFF_M) & nearly_a_watercourse)
    if shapely.contains_xy(site.parcel, *near.points(cut_off).T).any():
        warn(
            "Some land that drains through the parcel lies beyond the DEM, so a watercourse may be missing. "
            "Give a wider DEM, or lower drainage.min_catchment_ha."
        )
    if site.ground.resolution_m > COARSE_CELL_M:
        if len(lines):
            warn(
                f"With heights every {site.ground.resolution_m:.0f} m, a watercourse may be as far from its real "
                "place, and hollows are not looked for."
            )
        return Drainage(lines, catchments)
    return Drainage(lines, catchments, *_hollows(near, site.parcel, shown))


def _add_inflow(far: _Basin, near: _Basin, area_ha: FloatArray, edge_m: FloatArray) -> None:
    """Add the water that comes in from the wider ground, at the cell where each of its paths enters this grid."""
    flow, at_edge = far.traced
    inset = SHOWN_M / 2  # so that it does not come in at an outlet
    box = np.add(near.ground.bounds, [inset, inset, -inset, -inset])
    inside = _within(far, box)
    entering = np.flatnonzero(~inside & (flow.receiver != OUT) & inside[flow.receiver])
    column, row = np.round(near.ground.cell(*far.points(flow.receiver[entering]).T)).astype(int)
    cells = np.ravel_multi_index((row, column), near.ground.z.shape, mode="clip")
    near_inside = _within(near, box)
    area_ha[~near_inside] = 0
    edge_m[near_inside & near.traced[1]] = min(near.cell_m)
    np.add.at(area_ha, cells, accumulated(flow, np.full(len(inside), far.cell_ha))[entering])
    np.add.at(edge_m, cells, accumulated(flow, at_edge * min(far.cell_m))[entering])


def _within(basin: _Basin, bounds: Bounds | FloatArray) -> BoolArray:
    outline = shapely.get_coordinates(shapely.box(*bounds))[:4]
    corners = np.column_stack(basin.ground.cell(*outline.T))
    shares = np.linalg.inv(corners[[1, 3]] - corners[0])
    rows, columns = np.ogrid[: basin.ground.z.shape[0], : basin.ground.z.shape[1]]
    from_first_column = columns - corners[0, 0]
    from_first_row = rows - corners[0, 1]
    along = from_first_column * shares[0, 0] + from_first_row * shares[1, 0]
    up = from_first_column * shares[0, 1] + from_first_row * shares[1, 1]
    return ((np.abs(along - 0.5) < 0.5) & (np.abs(up - 0.5) < 0.5)).ravel()


def _lines(
    basin: _Basin, wet: np.ndarray, catchment_ha: FloatArray, shown: shapely.Geometry
) -> tuple[GeometryArray, FloatArray]:
    if not len(wet):
        return no_shapes(), np.empty(0)
    starts = basin.points(wet)
    ends = basin.points(basin.traced[0].receiver[wet])
    steps = shapely.linestrings(np.stack([starts, ends], axis=1).round(3))
    reaches = shapely.simplify(
        parts_of(shapely.line_merge(shapely.multilinestrings(steps), directed=True), 1), 0.6 * max(basin.cell_m)
    )
    lines = parts_of(shapely.intersection(reaches, shown), 1)
    near_ends = shapely.line_interpolate_point(lines, -np.minimum(min(basin.cell_m), shapely.length(lines) / 2))
    nearest = shapely.STRtree(shapely.points(starts)).query_nearest(near_ends, all_matches=False)[1]
    return lines, catchment_ha[wet[nearest]]


def _hollows(basin: _Basin, parcel: shapely.Geometry, shown: shapely.Geometry) -> tuple[GeometryArray, FloatArray]:
    from contourpy import contour_generator

    z = basin.ground.z
    depth = np.nan_to_num(basin.traced[0].water_level.reshape(z.shape) - z)
    labels, _ = ndimage.label(depth > WET_M)
    hollows = []
    depths = []
    boxes = ndimage.find_objects(labels)
    for label in np.unique(labels[depth >= LEAST_HOLLOW_M]):
        rows, columns = (slice(max(side.start - 1, 0), side.stop + 1) for side in boxes[label - 1])
        is_own = labels[rows, columns] == label
        own = np.pad(depth[rows, columns] * ndimage.binary_dilation(is_own), 1)
        if is_own.sum() * basin.cell_ha * 1e4 >= LEAST_HOLLOW_M2:
            shores = [np.asarray(line) for line in contour_generator(z=own, line_type="Separate").lines(WET_M)]
            column, row = (max(shores, key=len) + np.array([columns.start, rows.start]) - 1).T
            outline = shapely.make_valid(
                shapely.Polygon(basin.ground.point(column, row)).simplify(0.1), method="structure"
            )
            if outline.intersects(parcel):
                hollows.append(outline.intersection(shown))
                depths.append(own.max())
    return np.array(hollows, object), np.array(depths)
