"""New road across the site, at the least cost in length, slope, water and tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.civil.roads.curves import drivable
from ladera.layout.road_cost import STEEP_COST, WET_COST, RoadCosts
from ladera.terrain.outlines import points_along
from ladera.terrain.routing import DIAGONAL, KNIGHT, NONE, SQUARE, PathCosts, RoutingGrid, cheapest_paths, path_costs

CELL_M = 2.5
MOST_CELLS = 600_000
TURN_COST = 25.0  # for a right angle, so that it does not zigzag up a slope
SLOPE_MARGIN = 0.93  # of the limit, since rounding a route shortens it
ALONGSIDE_COST = 15.0  # for each metre beside a road that is already there


@dataclass(frozen=True)
class Router:
    """In the row frame."""

    costs: RoadCosts
    tables: GeometryArray
    worth_m: FloatArray  # of each table, in metres of road

    @cached_property
    def raster(self) -> RoutingGrid:
        return RoutingGrid.over(self.costs.work.parcel.bounds, CELL_M, MOST_CELLS)

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.tables)

    @cached_property
    def _terrain(self) -> PathCosts:
        costs, raster, work = self.costs, self.raster, self.costs.work
        half = work.roads.width_m / 2
        in_the_way = raster.covered(shapely.box(*(shapely.bounds(self.tables) + np.array([-1, -1, 1, 1]) * half).T))
        per_metre = (
            1 + in_the_way * costs.table_m / (work.structure.depth + 2 * half) + WET_COST * raster.covered(costs.wet)
        )
        per_metre[~raster.covered(costs.passable)] = np.inf
        z = work.ground.height(*raster.points(np.arange(per_metre.size)).T).reshape(raster.shape)
        slopes = z, SLOPE_MARGIN * np.tan(np.radians(work.roads.max_slope)), STEEP_COST
        return path_costs(raster, per_metre, SQUARE + DIAGONAL + KNIGHT, TURN_COST, slopes)

    def route(
        self, starts: FloatArray, goals: FloatArray, roads: FloatArray, most_cost: float = np.inf
    ) -> shapely.Geometry | None:
        """The cheapest road from any of the starts to any of the goals, or None. All three are points (n, 2).

        It begins and ends exactly on one of each, and keeps away from the `roads` in between.
        """
        raster, terrain = self.raster, self._terrain
        per_metre = terrain.per_metre.copy()
        beside = raster.cells((roads[:, None] + raster.step * np.array([(0, 0), *SQUARE, *DIAGONAL])).reshape(-1, 2))
        per_metre.ravel()[beside] += ALONGSIDE_COST
        sources, targets = self._open_cells(starts), self._open_cells(goals)
        paths, goal = cheapest_paths(terrain._replace(per_metre=per_metre), sources, targets, most_cost=most_cost)
        if goal == NONE:
            return None
        cells = paths.to(goal)
        points = [
            starts[(sources == cells[0]).argmax()],
            *raster.points(cells[1:-1]),
            goals[(targets == goal).argmax()],
        ]
        line = shapely.LineString(points)
        straightened = line.simplify(0.8 * raster.step)
        line = straightened if self.costs.passable.covers(straightened) else line
        if not self.costs.passable.covers(line):
            line = self._inside(line)
        return drivable(line, self.costs.passable) if line.length and self.costs.passable.covers(line) else None

    def cost(self, line: shapely.Geometry) -> float:
        """In metres of plain road."""
        lost = self._index.query(line, "dwithin", self.costs.work.roads.width_m / 2)
        return float(line.length + self.costs.extras(line)[1].sum() + self.worth_m[lost].sum())

    def _open_cells(self, points: FloatArray) -> np.ndarray:
        """The nearest cell to each point that a road may use, since a road at the boundary may fall between them."""
        around = self.raster.cells(
            (points[:, None] + self.raster.step * np.array([(0, 0), *SQUARE, *DIAGONAL])).reshape(-1, 2)
        )
        around = around.reshape(len(points), -1)
        return around[np.arange(len(points)), np.isfinite(self._terrain.per_metre.ravel()[around]).argmax(axis=1)]

    def _inside(self, line: shapely.Geometry) -> shapely.Geometry:
        """A step between two open cells can clip a corner. Move such points back in."""
        points, room = points_along(line, 0.5)[1], self.costs.passable.buffer(-0.2)
        outside = np.flatnonzero(~shapely.contains_xy(room, *points[1:-1].T)) + 1
        points[outside] = shapely.get_coordinates(shapely.shortest_line(shapely.points(points[outside]), room))[1::2]
        return shapely.LineString(points).simplify(0.05)
