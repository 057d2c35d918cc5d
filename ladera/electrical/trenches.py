"""Trenches: low voltage along the aisles to each station, and medium voltage along the roads to the connection."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from ladera.arrays import Bounds, FloatArray, GeometryArray, IntArray
from ladera.terrain.routing import DIAGONAL, NONE, SQUARE, RoutingGrid, cheapest_paths, path_costs

LV_CELL_M, MV_CELL_M = 1.0, 1.5
BERTH = 0.3  # of a cell, that a trench keeps from the tables
LV_MARGINS_M = (30.0, 300.0)  # around a station's inverters; the second for those that must go a long way round
LV_OFF_ROAD_COST = 1.15  # times that of a metre beside or under a road
MV_OFF_ROAD_COSTS = (3.0, 1.7, 1.1)  # tried in turn, until the feeders are short enough
LONGEST_FEEDERS = 1.5  # times the straight lines that would join the stations and the connection
WET_COST = 5.0  # more, in a watercourse or a hollow
OUTSIDE_COST = 4.0  # on other people's land, where only a feeder may go
TURN_COST = 4.0


@dataclass(frozen=True)
class Obstructions:
    """Where trenches may go. All are in one frame, whose axes run along and across the rows."""

    parcel: shapely.Geometry
    closed: shapely.Geometry  # exclusions and obstacles
    wet: shapely.Geometry
    tables: shapely.STRtree  # of their outlines
    roads: GeometryArray  # centre lines

    def costs(self, raster: RoutingGrid, berth_m: float, road_m: float, off_road: float, outside: float) -> FloatArray:
        """For each metre of trench, by cell. `road_m` is how near to a centre line counts as along the road."""
        window = shapely.box(*raster.points(np.array([0, np.prod(raster.shape) - 1])).ravel())
        tables, roads = self.tables.geometries[self.tables.query(window)], shapely.intersection(self.roads, window)
        per_metre = np.where(raster.covered(self.parcel), off_road, outside) + WET_COST * raster.covered(self.wet)
        per_metre[raster.covered(shapely.buffer(roads, road_m, quad_segs=2))] = 1
        blocked = np.append(shapely.buffer(tables, berth_m, join_style="mitre"), self.closed.buffer(raster.step))
        per_metre[raster.covered(blocked)] = np.inf
        return per_metre


class Tree(NamedTuple):
    """Trenches from junction to junction."""

    lines: list[shapely.Geometry]
    routes: list[IntArray | None]  # for each load, the lines from it to the root; None if there is no way


def low_voltage(site: Obstructions, station: FloatArray, inverters: FloatArray, cell_m: float) -> Tree:
    """From each inverter (n, 2) to its station, square to the rows."""
    ends = np.vstack([inverters, station])
    for margin_m in LV_MARGINS_M:
        raster = RoutingGrid.over(_around(ends, margin_m), cell_m)
        per_metre = site.costs(raster, BERTH * cell_m, 2.0, LV_OFF_ROAD_COST, np.inf)
        terrain = path_costs(raster, per_metre, SQUARE, TURN_COST)
        *goals, source = _open_cells(raster, terrain.per_metre, ends)
        paths, _ = cheapest_paths(terrain, np.array([source]), np.array(goals), all_goals=True)
        if np.isfinite(paths.cost[goals]).all():
            break
    return _tree(raster, [paths.to(goal) if np.isfinite(paths.cost[goal]) else None for goal in goals], 0.0)


def medium_voltage(site: Obstructions, stations: FloatArray, connection: FloatArray) -> Tree:
    """Along the roads, with as few short cuts through the aisles as will keep the feeders short."""
    ends = np.vstack([stations, connection])
    straight_m = minimum_spanning_tree(cdist(ends, ends)).sum()
    for off_road in MV_OFF_ROAD_COSTS:
        tree = _feeders(site, stations, connection, off_road)
        if sum(line.length for line in tree.lines) <= LONGEST_FEEDERS * straight_m:
            break
    return tree


def _feeders(site: Obstructions, stations: FloatArray, connection: FloatArray, off_road: float) -> Tree:
    """One tree from the connection. The nearest station is joined to it, again and again (Takahashi and Matsuyama)."""
    bounds = _around(np.reshape(site.parcel.bounds, (2, 2)), 30.0)
    raster = RoutingGrid.over(bounds, MV_CELL_M, 4e6)
    per_metre = site.costs(raster, 0.55 * raster.step, 0.7 * raster.step, off_road, OUTSIDE_COST)
    terrain = path_costs(raster, per_metre, SQUARE + DIAGONAL, TURN_COST / 2)
    *goals, root = _open_cells(raster, terrain.per_metre, np.vstack([stations, connection]))
    to_cell = {root: np.array([root])}  # for each cell of the tree, a path through it from the root
    paths_to: list[IntArray | None] = [None] * len(goals)
    while waiting := [goal for goal, path in zip(goals, paths_to, strict=True) if path is None]:
        paths, reached = cheapest_paths(terrain, np.array(list(to_cell)), np.array(waiting))
        if reached == NONE:
            break
        branch = paths.to(reached)
        trunk = to_cell[branch[0]]
        path = np.concatenate([trunk[: (trunk == branch[0]).argmax()], branch])
        to_cell |= dict.fromkeys(branch[1:].tolist(), path)
        paths_to = [path if goal == reached else known for goal, known in zip(goals, paths_to, strict=True)]
    tree = _tree(raster, paths_to, raster.step, site)
    # The last stretch, to a connection that lies beyond the grid, is a straight line.
    last = shapely.LineString([connection, raster.points(np.array([root]))[0]])
    routes = [None if route is None else np.append(route, len(tree.lines)) for route in tree.routes]
    return Tree([*tree.lines, last], routes) if last.length > 0.01 else tree


def _around(points: FloatArray, margin_m: float) -> Bounds:
    (west, south), (east, north) = points.min(axis=0) - margin_m, points.max(axis=0) + margin_m
    return float(west), float(south), float(east), float(north)


def _open_cells(raster: RoutingGrid, per_metre: FloatArray, points: FloatArray) -> list[int]:
    """The nearest cell to each point in which a trench may lie."""
    offsets = raster.step * np.stack(np.meshgrid(*[np.arange(-8, 9)] * 2), axis=-1).reshape(-1, 2)
    cells = raster.cells((raster.points(raster.cells(points))[:, None] + offsets).reshape(-1, 2)).reshape(
        len(points), -1
    )
    distances = np.linalg.norm(raster.points(cells.ravel()).reshape(len(points), -1, 2) - points[:, None], axis=2)
    nearest = np.where(np.isfinite(per_metre.ravel()[cells]), distances, np.inf).argmin(axis=1)
    return cells[np.arange(len(points)), nearest].tolist()


def _tree(
    raster: RoutingGrid, paths: list[IntArray | None], straighten_m: float, site: Obstructions | None = None
) -> Tree:
    """Cut paths from one root wherever the set of loads that use them changes."""
    found = [path for path in paths if path is not None]
    cells, users = np.unique(np.concatenate([np.empty(0, int), *found]), return_counts=True)
    lines: list[shapely.Geometry] = []
    line_to: dict[int, int] = {}
    routes: list[IntArray | None] = []
    for path in paths:
        if path is None:
            routes.append(None)
            continue
        ends = np.union1d(np.flatnonzero(np.diff(users[np.searchsorted(cells, path)])), [0, len(path) - 1])
        for start, end in pairwise(ends):
            if path[end] not in line_to:
                line_to[path[end]] = len(lines)
                lines.append(
                    shapely.LineString(_straightened(raster.points(path[start : end + 1]), straighten_m, site))
                )
        routes.append(np.array([line_to[cell] for cell in path[ends[1:]]], int))
    return Tree(lines, routes)


def _straightened(points: FloatArray, within_m: float, site: Obstructions | None) -> FloatArray:
    """Smooth out the grid's steps, wherever that keeps clear of tables and exclusions."""
    line = shapely.LineString(points).simplify(within_m)
    if len(points) < 3 or not site or not (len(site.tables.query(line, "intersects")) or site.closed.intersects(line)):
        return shapely.get_coordinates(line)
    half = len(points) // 2
    return np.vstack(
        [_straightened(points[: half + 1], within_m, site), _straightened(points[half:], within_m, site)[1:]]
    )
