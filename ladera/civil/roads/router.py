"""New road across the site, at the least cost in length, slope, water and lost racks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, IntArray
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import AVOIDED_COST, EASEMENT_COST, STEEP_COST, RoadCosts
from ladera.civil.roads.curves import drivable
from ladera.terrain.outlines import nearest_points, points_along
from ladera.terrain.routing import (
    DIAGONAL,
    KNIGHT,
    NONE,
    SQUARE,
    PathCosts,
    RoutingGrid,
    SlopeCosts,
    cheapest_paths,
    path_costs,
)

CELL_M = 2.5
MOST_CELLS = 600_000
TURN_COST = 25.0  # for a right angle, so that a road does not zigzag up a slope
SLOPE_MARGIN = 0.93  # of the limit, since rounding a route shortens it
ALONGSIDE_COST = 15.0  # for each metre beside a road that is already there
STRAIGHTEN_CELLS = 0.8
INSIDE_M = 0.2
BARRED_STEEP_COST = 150.0  # for each metre over the slope limit, where that is not allowed. A short bump may still pass
TRIES = 6  # each closes the ground on which the last route turned out too steep


@dataclass(frozen=True)
class Router:
    """Its geometry is in the row frame, and its costs are metres of plain road."""

    costs: RoadCosts
    racks: RacksInPlan

    @cached_property
    def grid(self) -> RoutingGrid:
        return RoutingGrid.over(self.costs.fenced.bounds, CELL_M, MOST_CELLS)

    def route(
        self, starts: FloatArray, goals: FloatArray, on_roads: FloatArray | None = None, most_cost: float = np.inf
    ) -> shapely.Geometry | None:
        """Find the cheapest road from any of the starts to any of the goals, or None if none can be driven.

        Parameters
        ----------
        starts, goals : shape (n, 2)
            The road begins and ends exactly on one of each.
        on_roads : shape (n, 2)
            Points of other roads, which the new one should not run beside.
        """
        sources = self._open_cells(starts)
        targets = self._open_cells(goals)
        costs = self._path_costs_among(on_roads)
        for _ in range(TRIES):
            paths, reached = cheapest_paths(costs, sources, targets, most_cost=most_cost)
            if reached == NONE:
                return None
            cells = paths.to(reached)
            start = starts[np.argmax(sources == cells[0])]
            goal = goals[np.argmax(targets == reached)]
            through_cells = shapely.LineString([start, *self.grid.points(cells[1:-1]), goal])
            road = self._smoothed(through_cells)
            trouble = self.grid.points(cells[[0, -1]]) if road is None else self.costs.too_steep(road)
            if not len(trouble):
                return road
            costs.per_metre.ravel()[self._cells_around(trouble)] = np.inf
        return None

    def bar(self, points: FloatArray) -> None:
        """Keep later routes off these points, at which a road turned out too steep once it was joined to others."""
        self._path_costs.per_metre.ravel()[self._cells_around(points)] = np.inf

    def cost(self, line: shapely.Geometry) -> float:
        """Price a road by its length, its slope, its water and the racks that it replaces."""
        _, surcharge = self.costs.surcharges(line)
        lost = self.racks.index.query(line, "dwithin", self.costs.half_corridor_m)
        lost_m = self.racks.sizes[lost] * self.costs.rack_m
        return float(line.length + surcharge.sum() + lost_m.sum())

    @cached_property
    def _path_costs(self) -> PathCosts:
        costs = self.costs
        grid = self.grid
        widened_bounds = shapely.bounds(self.racks.outlines) + np.array([-1, -1, 1, 1]) * costs.half_corridor_m
        replaces_rack = grid.covered(shapely.box(*widened_bounds.T))
        rack_crossing_m = costs.rack_depth_m + costs.limits.corridor_m
        per_metre = 1 + replaces_rack * costs.rack_m / rack_crossing_m + AVOIDED_COST * grid.covered(costs.avoided)
        per_metre += EASEMENT_COST * grid.covered(costs.easements)
        per_metre[~grid.covered(costs.passable)] = np.inf
        centres = grid.points(np.arange(per_metre.size))
        z = costs.ground.height(*centres.T).reshape(grid.shape)
        most_slope = SLOPE_MARGIN * np.tan(np.radians(costs.limits.max_slope))
        may_be_steep = costs.limits.keep_steep or costs.grading_depth_m
        slope_costs = SlopeCosts(z, most_slope, STEEP_COST if may_be_steep else BARRED_STEEP_COST)
        return path_costs(grid, per_metre, SQUARE + DIAGONAL + KNIGHT, TURN_COST, slope_costs)

    def _path_costs_among(self, on_roads: FloatArray | None) -> PathCosts:
        """Copy the costs, with a charge for running beside these points."""
        per_metre = self._path_costs.per_metre.copy()
        if on_roads is not None:
            per_metre.ravel()[self._cells_around(on_roads)] += ALONGSIDE_COST
        return self._path_costs._replace(per_metre=per_metre)

    def _cells_around(self, points: FloatArray) -> IntArray:
        """Find each point's cell and then its eight neighbours, shape (n, 9)."""
        steps = self.grid.step * np.array([(0, 0), *SQUARE, *DIAGONAL])
        return self.grid.cells(points[:, None] + steps)

    def _open_cells(self, points: FloatArray) -> IntArray:
        """Find a cell near each point that a road may use. A road along the boundary may fall between such cells."""
        around = self._cells_around(points)
        is_open = np.isfinite(self._path_costs.per_metre.ravel()[around])
        return around[np.arange(len(points)), is_open.argmax(axis=1)]

    def _smoothed(self, line: shapely.Geometry) -> shapely.Geometry | None:
        """Turn a path from cell to cell into a road. Returns None if that cannot be done on passable ground."""
        passable = self.costs.passable
        straightened = line.simplify(STRAIGHTEN_CELLS * self.grid.step)
        if passable.covers(straightened):
            line = straightened
        elif not passable.covers(line):
            line = self._moved_inside(line)
        if not line.length or not passable.covers(line):
            return None
        return drivable(line, passable)

    def _moved_inside(self, line: shapely.Geometry) -> shapely.Geometry:
        """A step between two open cells can clip a corner of closed ground. Move such points back in."""
        _, points = points_along(line, 0.5)
        well_inside = self.costs.passable.buffer(-INSIDE_M)
        outside = ~shapely.contains_xy(well_inside, *points.T)
        outside[[0, -1]] = False
        points[outside] = nearest_points(well_inside, points[outside])
        return shapely.LineString(points).simplify(INSIDE_M / 4)
