"""Trenches: low voltage along the aisles to each station, and medium voltage along the roads to the connection."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from ladera.arrays import Bounds, FloatArray, GeometryArray, IntArray
from ladera.terrain.routing import DIAGONAL, NONE, SQUARE, PathCosts, RoutingGrid, cheapest_paths, path_costs

LV_CELL_M = 1.0
MV_CELL_M = 1.5
LV_BERTH = 0.3  # the part of a cell that a trench keeps from the tables
MV_BERTH = 0.55  # more, because these trenches also step diagonally
LV_ROAD_M = 2.0  # a trench this near to a centre line runs along the road
MV_ROAD_CELLS = 0.7
MV_MARGIN_M = 30.0  # around the parcel
MOST_MV_CELLS = 4e6
SEARCH_CELLS = 8  # how far a trench's end may move, out from under a table
SNAP_M = 3.0
SHORTEST_M = 0.01
# The margin around a station's inverters, in m, and whether a cable may leave its field. These are tried in turn.
LV_SEARCHES = ((30.0, False), (300.0, False), (300.0, True))
LV_OFF_ROAD_COST = 1.15  # times that of a metre beside or under a road
MV_OFF_ROAD_COSTS = (3.0, 1.7, 1.1)  # tried in turn, until the feeders are short enough
LONGEST_FEEDERS = 1.5  # times the straight lines that would join the stations and the connection
AVOIDED_COST = 5.0  # more, in an easement, a watercourse or a hollow
OUTSIDE_COST = 4.0  # on other people's land, where a low-voltage trench goes only if it must
BORE_COST = 40.0  # under an exclusion, where no trench may be dug
TURN_COST = 4.0


@dataclass(frozen=True)
class Obstructions:
    """Where trenches may go. All are in one frame, whose axes run along and across the rows."""

    parcel: shapely.Geometry
    closed: shapely.Geometry  # exclusions and obstacles
    avoided: shapely.Geometry
    tables: shapely.STRtree  # of their outlines
    roads: GeometryArray  # centre lines

    def costs(self, grid: RoutingGrid, berth_m: float, road_m: float, off_road: float, may_leave: bool) -> FloatArray:
        """Price a metre of trench in each cell. Within `road_m` of a centre line it costs 1.

        Only a cable that `may_leave` its field can run outside the parcel, or in a bore under closed ground.
        """
        tables = self.tables.geometries[self.tables.query(grid.outline)]
        roads = shapely.intersection(self.roads, grid.outline)
        per_metre = np.where(grid.covered(self.parcel), off_road, OUTSIDE_COST if may_leave else np.inf)
        per_metre += AVOIDED_COST * grid.covered(self.avoided)
        per_metre[grid.covered(shapely.buffer(roads, road_m, quad_segs=2))] = 1
        per_metre[grid.covered(self.closed.buffer(grid.step))] = BORE_COST if may_leave else np.inf
        per_metre[grid.covered(shapely.buffer(tables, berth_m, join_style="mitre"))] = np.inf
        return per_metre

    def block(self, line: shapely.Geometry) -> bool:
        """Tell whether a line meets a table or an exclusion."""
        return len(self.tables.query(line, "intersects")) > 0 or self.closed.intersects(line)


class Tree(NamedTuple):
    """Trenches from junction to junction, which join some loads to one root."""

    lines: GeometryArray
    routes: list[IntArray | None]  # for each load, the lines from it to the root; None if there is no way

    @property
    def unreached(self) -> int:
        return sum(route is None for route in self.routes)

    def run_lengths(self, loads: FloatArray, root: FloatArray) -> FloatArray:
        """Measure each load's cable along the trenches, in m. One with no trench is measured square to the rows."""
        line_m = shapely.length(self.lines)
        run_m = np.abs(loads - root).sum(axis=1)
        for load, route in enumerate(self.routes):
            if route is not None:
                run_m[load] = line_m[route].sum()
        return run_m


def low_voltage(obstructions: Obstructions, station: FloatArray, inverters: FloatArray, cell_m: float) -> Tree:
    """Route a trench from each inverter, of shape (n, 2), to its station, square to the rows."""
    ends = np.vstack([inverters, station])
    for margin_m, may_leave in LV_SEARCHES:
        grid = RoutingGrid.over(_around(ends, margin_m), cell_m)
        per_metre = obstructions.costs(grid, LV_BERTH * cell_m, LV_ROAD_M, LV_OFF_ROAD_COST, may_leave)
        costs = path_costs(grid, per_metre, SQUARE, TURN_COST)
        *goals, source = _open_cells(grid, costs.per_metre, ends)
        paths, _ = cheapest_paths(costs, np.array([source]), np.array(goals), all_goals=True)
        reached = np.isfinite(paths.cost[goals])
        if reached.all():
            break
    paths_to_goals = [paths.to(goal) if is_reached else None for goal, is_reached in zip(goals, reached, strict=True)]
    return _tree(paths_to_goals, lambda cells: shapely.LineString(grid.points(cells)).simplify(0))


def medium_voltage(obstructions: Obstructions, stations: FloatArray, connection: FloatArray) -> Tree:
    """Route the feeders along the roads, with as few short cuts through the aisles as will keep them short."""
    ends = np.vstack([stations, connection])
    straight_m = minimum_spanning_tree(cdist(ends, ends)).sum()
    for off_road in MV_OFF_ROAD_COSTS:
        tree = _feeders(obstructions, stations, connection, off_road)
        if shapely.length(tree.lines).sum() <= LONGEST_FEEDERS * straight_m:
            break
    return tree


def _feeders(obstructions: Obstructions, stations: FloatArray, connection: FloatArray, off_road: float) -> Tree:
    parcel_corners = np.reshape(obstructions.parcel.bounds, (2, 2))
    grid = RoutingGrid.over(_around(parcel_corners, MV_MARGIN_M), MV_CELL_M, MOST_MV_CELLS)
    per_metre = obstructions.costs(grid, MV_BERTH * grid.step, MV_ROAD_CELLS * grid.step, off_road, may_leave=True)
    costs = path_costs(grid, per_metre, SQUARE + DIAGONAL, TURN_COST / 2)
    *goals, root = _open_cells(grid, costs.per_metre, np.vstack([stations, connection]))

    def line_through(cells: IntArray) -> shapely.Geometry:
        return shapely.LineString(_straightened(grid.points(cells), grid.step, obstructions))

    tree = _tree(_grown_from(root, goals, costs), line_through)
    # The last stretch, to a connection that lies beyond the grid, is a straight line.
    last = shapely.LineString([connection, grid.points(np.array(root))])
    if last.length <= SHORTEST_M:
        return tree
    routes = [None if route is None else np.append(route, len(tree.lines)) for route in tree.routes]
    return Tree(np.append(tree.lines, last), routes)


def _grown_from(root: int, goals: list[int], costs: PathCosts) -> list[IntArray | None]:
    """Join the nearest goal to the tree, again and again (Takahashi and Matsuyama, 1980). Return the path to each."""
    path_through = {root: np.array([root])}  # for each cell of the tree, a path from the root that passes it
    path_to: dict[int, IntArray] = {}
    while waiting := [goal for goal in goals if goal not in path_to]:
        paths, reached = cheapest_paths(costs, np.array(list(path_through)), np.array(waiting))
        if reached == NONE:
            break
        branch = paths.to(reached)
        trunk = path_through[branch[0]]
        fork = (trunk == branch[0]).argmax()
        path_to[reached] = np.concatenate([trunk[:fork], branch])
        path_through |= dict.fromkeys(branch[1:].tolist(), path_to[reached])
    return [path_to.get(goal) for goal in goals]


def _around(points: FloatArray, margin_m: float) -> Bounds:
    """Find a box around some points. Its corner is snapped, so that a route does not change as files round them."""
    west, south = (points.min(axis=0) - margin_m) // SNAP_M * SNAP_M
    east, north = points.max(axis=0) + margin_m
    return float(west), float(south), float(east), float(north)


def _open_cells(grid: RoutingGrid, per_metre: FloatArray, points: FloatArray) -> list[int]:
    """Find the nearest cell to each point in which a trench may lie."""
    steps = np.arange(-SEARCH_CELLS, SEARCH_CELLS + 1) * grid.step
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    own_centres = grid.points(grid.cells(points))
    cells = grid.cells(own_centres[:, None] + offsets)  # (points, offsets)
    distances = np.linalg.norm(grid.points(cells) - points[:, None], axis=2)
    is_open = np.isfinite(per_metre.ravel()[cells])
    nearest = np.where(is_open, distances, np.inf).argmin(axis=1)
    return cells[np.arange(len(points)), nearest].tolist()


def _tree(paths: list[IntArray | None], line_through: Callable[[IntArray], shapely.Geometry]) -> Tree:
    """Cut paths of cells from one root into lines, wherever the set of loads that use them changes."""
    found = [path for path in paths if path is not None]
    cells, users = np.unique(np.concatenate([np.empty(0, int), *found]), return_counts=True)
    lines: list[shapely.Geometry] = []
    line_ending_at: dict[int, int] = {}
    routes: list[IntArray | None] = []
    for path in paths:
        if path is None:
            routes.append(None)
            continue
        users_along = users[np.searchsorted(cells, path)]
        junctions = np.union1d(np.flatnonzero(np.diff(users_along)), [0, len(path) - 1])
        for start, end in pairwise(junctions):
            if path[end] not in line_ending_at:
                line_ending_at[path[end]] = len(lines)
                lines.append(line_through(path[start : end + 1]))
        routes.append(np.array([line_ending_at[cell] for cell in path[junctions[1:]]], int))
    return Tree(np.array(lines, object), routes)


def _straightened(points: FloatArray, within_m: float, obstructions: Obstructions) -> FloatArray:
    """Smooth out the grid's steps, wherever that keeps clear of tables and exclusions."""
    line = shapely.LineString(points).simplify(within_m)
    if len(points) < 3 or not obstructions.block(line):
        return shapely.get_coordinates(line)
    half = len(points) // 2
    first_half = _straightened(points[: half + 1], within_m, obstructions)
    second_half = _straightened(points[half:], within_m, obstructions)
    return np.vstack([first_half, second_half[1:]])
