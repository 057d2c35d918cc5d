"""Cheapest paths over a square grid, for roads and trenches. Lengths are metres, and costs are metres of plain path."""

import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ladera.arrays import BoolArray, Bounds, FloatArray, GeometryArray, IntArray
from ladera.runtime.heap import ENTRY, pop, push
from ladera.runtime.kernel import inner_kernel, kernel

NONE = -1
_RASTERISING = threading.Lock()  # rasterio swaps the process's warning filters, which two threads must not do at once
SQUARE = ((0, 1), (1, 0), (0, -1), (-1, 0))
DIAGONAL = ((1, 1), (1, -1), (-1, -1), (-1, 1))
KNIGHT = ((1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2))


@dataclass(frozen=True)
class RoutingGrid:
    """Square cells from the south-west. A cell is named by its index in the flattened grid."""

    west: float  # of the first cell's centre
    south: float
    step: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, bounds: Bounds, step: float, most_cells: float = np.inf) -> "RoutingGrid":
        """With a rim of two cells, which no path enters."""
        west, south, east, north = bounds
        step = max(step, float(np.sqrt((east - west) * (north - south) / most_cells)))
        return cls(
            west - 2 * step, south - 2 * step, step, (int((north - south) / step) + 6, int((east - west) / step) + 6)
        )

    def cells(self, points: FloatArray) -> IntArray:
        """The nearest cell within the rim to each point (n, 2)."""
        column, row = np.round((points - [self.west, self.south]) / self.step).astype(int).T
        return row.clip(2, self.shape[0] - 3) * self.shape[1] + column.clip(2, self.shape[1] - 3)

    def points(self, cells: IntArray) -> FloatArray:
        row, column = np.divmod(cells, self.shape[1])
        return np.column_stack([self.west + column * self.step, self.south + row * self.step])

    def covered(self, areas: GeometryArray | shapely.Geometry) -> BoolArray:
        """Which cells have their centre in any of the areas."""
        from rasterio.features import geometry_mask

        parts = shapely.get_parts(areas)
        rings, polygon = shapely.get_rings(
            parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON], return_index=True
        )
        if not len(rings):
            return np.zeros(self.shape, bool)
        points, ends = shapely.get_coordinates(rings).tolist(), shapely.get_num_coordinates(rings).cumsum().tolist()
        shapes: dict[int, list[object]] = {}
        for owner, start, end in zip(polygon.tolist(), [0, *ends], ends, strict=False):
            shapes.setdefault(owner, []).append(points[start:end])
        transform = (self.step, 0, self.west - self.step / 2, 0, self.step, self.south - self.step / 2)
        polygons = [{"type": "Polygon", "coordinates": each} for each in shapes.values()]
        with _RASTERISING:
            return geometry_mask(polygons, self.shape, transform, invert=True)


class PathCosts(NamedTuple):
    """What a path pays."""

    per_metre: FloatArray  # (rows, columns); infinite where it may not go
    moves: IntArray  # (k, 2): steps of rows and columns
    step: float
    per_turn: float  # for a right angle
    z: FloatArray  # (rows, columns)
    most_slope: float
    per_steep_metre: float


class Paths(NamedTuple):
    """From each reached cell back to a source. Both are over the flattened grid."""

    cost: FloatArray
    before: IntArray

    def to(self, cell: int) -> IntArray:
        """The cells from a source to this one."""
        cells = [cell]
        while self.before[cells[-1]] != NONE:
            cells.append(self.before[cells[-1]])
        return np.array(cells[::-1])


def path_costs(
    raster: RoutingGrid,
    per_metre: FloatArray,
    moves: tuple[tuple[int, int], ...],
    per_turn: float,
    slopes: tuple[FloatArray, float, float] | None = None,
) -> PathCosts:
    """`slopes` are the heights, the steepest free rise per metre, and the cost of each metre that is steeper."""
    per_metre = np.pad(per_metre[2:-2, 2:-2].astype(float), 2, constant_values=np.inf)
    z, most_slope, per_steep_metre = slopes or (np.zeros(raster.shape), np.inf, 0.0)
    return PathCosts(
        per_metre, np.array(moves), raster.step, float(per_turn), z, float(most_slope), float(per_steep_metre)
    )


def cheapest_paths(
    terrain: PathCosts, sources: IntArray, goals: IntArray, all_goals: bool = False, most_cost: float = np.inf
) -> tuple[Paths, int]:
    """Spread from the sources until a goal is reached, or all of them. Also returns the last goal reached, or NONE."""
    size = terrain.per_metre.size
    paths, is_goal = Paths(np.full(size, np.inf), np.full(size, NONE)), np.zeros(size, bool)
    is_goal[goals] = True
    wanted = int(is_goal.sum()) if all_goals else 1
    room = np.empty(2 * size + len(sources), ENTRY), np.zeros(size, bool)
    return paths, _spread(terrain, np.array(sources, np.int64), is_goal, wanted, float(most_cost), *room, paths)


@kernel
def _spread(
    terrain: PathCosts,
    sources: IntArray,
    is_goal: BoolArray,
    wanted: int,
    most_cost: float,
    heap: np.ndarray,
    done: BoolArray,
    paths: Paths,
) -> int:
    """Dijkstra's search. A cell keeps only its cheapest way in, so turns are priced nearly, not exactly."""
    size, reached, columns = 0, NONE, terrain.per_metre.shape[1]
    for k in range(len(sources)):
        paths.cost[sources[k]] = 0.0
        size = push(heap, size, 0.0, sources[k])
    while size and wanted:
        cell = pop(heap, size)
        size -= 1
        if done[cell]:
            continue
        done[cell] = True
        if is_goal[cell]:
            reached, wanted = cell, wanted - 1
        for move in range(len(terrain.moves)):
            target = cell + terrain.moves[move, 0] * columns + terrain.moves[move, 1]
            if not done[target] and size < len(heap):
                cost = paths.cost[cell] + _move_cost(terrain, cell, paths.before[cell], move)
                if cost < min(paths.cost[target], most_cost):
                    paths.cost[target], paths.before[target] = cost, cell
                    size = push(heap, size, cost, target)
    return reached


@inner_kernel
def _move_cost(terrain: PathCosts, cell: int, before: int, move: int) -> float:
    columns = terrain.per_metre.shape[1]
    row, column, rows_on, columns_on = cell // columns, cell % columns, terrain.moves[move, 0], terrain.moves[move, 1]
    cells = np.sqrt(rows_on * rows_on + columns_on * columns_on)
    passed = terrain.per_metre[row + rows_on - int(rows_on / 2), column + columns_on - int(columns_on / 2)]
    per_metre = (passed + terrain.per_metre[row + rows_on, column + columns_on]) / 2
    slope = abs(terrain.z[row + rows_on, column + columns_on] - terrain.z[row, column]) / (cells * terrain.step)
    if slope > terrain.most_slope:
        per_metre += terrain.per_steep_metre * slope / terrain.most_slope
    if before == NONE:
        return per_metre * cells * terrain.step
    rows_in, columns_in = row - before // columns, column - before % columns
    cosine = (rows_in * rows_on + columns_in * columns_on) / (
        cells * np.sqrt(rows_in * rows_in + columns_in * columns_in)
    )
    return per_metre * cells * terrain.step + terrain.per_turn * np.sqrt(max(1 - cosine, 0.0))
