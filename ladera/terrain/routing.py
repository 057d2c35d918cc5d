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
RIM = 2  # cells around the grid that no path enters, so that no move can leave it
SQUARE = ((0, 1), (1, 0), (0, -1), (-1, 0))
DIAGONAL = ((1, 1), (1, -1), (-1, -1), (-1, 1))
KNIGHT = ((1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2))
_RASTERISING = threading.Lock()  # rasterio swaps the process's warning filters, which two threads must not do at once


@dataclass(frozen=True)
class RoutingGrid:
    """Square cells from the south-west. A cell is named by its index in the flattened grid."""

    west: float  # of the first cell's centre
    south: float
    step: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, bounds: Bounds, step: float, most_cells: float = np.inf) -> "RoutingGrid":
        """Cover the bounds and a rim around them. The step is widened if there would be too many cells."""
        west, south, east, north = bounds
        width = east - west
        height = north - south
        step = max(step, float(np.sqrt(width * height / most_cells)))
        extra_cells = 2 * RIM + 2
        shape = int(height / step) + extra_cells, int(width / step) + extra_cells
        return cls(west - RIM * step, south - RIM * step, step, shape)

    @property
    def outline(self) -> shapely.Geometry:
        """The box through the centres of the outermost cells."""
        rows, columns = self.shape
        corners = self.points(np.array([0, rows * columns - 1]))
        return shapely.box(*corners.ravel())

    def cells(self, points: FloatArray) -> IntArray:
        """Find the nearest cell within the rim to each of some points, shape (..., 2)."""
        rows, columns = self.shape
        steps = np.round((points - [self.west, self.south]) / self.step).astype(int)
        column = steps[..., 0].clip(RIM, columns - RIM - 1)
        row = steps[..., 1].clip(RIM, rows - RIM - 1)
        return row * columns + column

    def points(self, cells: IntArray) -> FloatArray:
        """Find the centres of cells, shape (..., 2)."""
        row, column = np.divmod(cells, self.shape[1])
        return np.stack([self.west + column * self.step, self.south + row * self.step], axis=-1)

    def covered(self, areas: GeometryArray | shapely.Geometry) -> BoolArray:
        """Find the cells that have their centre in any of the areas."""
        from rasterio.features import geometry_mask

        polygons = _as_geojson(areas)
        if not polygons:
            return np.zeros(self.shape, bool)
        half_step = self.step / 2
        transform = (self.step, 0, self.west - half_step, 0, self.step, self.south - half_step)
        with _RASTERISING:
            return geometry_mask(polygons, self.shape, transform, invert=True)


def _as_geojson(areas: GeometryArray | shapely.Geometry) -> list[dict[str, object]]:
    """Convert all the polygons at once. For thousands of tables, `__geo_interface__` takes several times as long."""
    parts = shapely.get_parts(areas)
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    rings, owners = shapely.get_rings(polygons, return_index=True)
    points = shapely.get_coordinates(rings).tolist()
    ends = shapely.get_num_coordinates(rings).cumsum().tolist()
    rings_by_owner: dict[int, list[object]] = {}
    for owner, start, end in zip(owners.tolist(), [0, *ends], ends, strict=False):
        rings_by_owner.setdefault(owner, []).append(points[start:end])
    return [{"type": "Polygon", "coordinates": own_rings} for own_rings in rings_by_owner.values()]


class SlopeCosts(NamedTuple):
    """What a path pays for climbing."""

    z: FloatArray  # shape (rows, columns)
    most_slope: float  # the steepest rise per metre that is free
    per_steep_metre: float  # at that slope. It grows in proportion


class PathCosts(NamedTuple):
    """What a path pays."""

    per_metre: FloatArray  # shape (rows, columns); infinite where it may not go
    moves: IntArray  # shape (k, 2): steps of rows and columns
    step: float
    per_turn: float  # for a right angle
    slopes: SlopeCosts


class Paths(NamedTuple):
    """The way from each reached cell back to a source. Both arrays are over the flattened grid."""

    cost: FloatArray
    before: IntArray

    def to(self, cell: int) -> IntArray:
        """List the cells from a source to this one."""
        cells = [cell]
        while self.before[cells[-1]] != NONE:
            cells.append(self.before[cells[-1]])
        return np.array(cells[::-1])


def path_costs(
    grid: RoutingGrid,
    per_metre: FloatArray,
    moves: tuple[tuple[int, int], ...],
    per_turn: float,
    slopes: SlopeCosts | None = None,
) -> PathCosts:
    """Close the grid's rim, and give the costs the one set of types for which the search is compiled."""
    within_rim = per_metre[RIM:-RIM, RIM:-RIM].astype(float)
    per_metre = np.pad(within_rim, RIM, constant_values=np.inf)
    z, most_slope, per_steep_metre = slopes or (np.zeros(grid.shape), np.inf, 0.0)
    slopes = SlopeCosts(z, float(most_slope), float(per_steep_metre))
    return PathCosts(per_metre, np.array(moves), grid.step, float(per_turn), slopes)


def cheapest_paths(
    costs: PathCosts, sources: IntArray, goals: IntArray, all_goals: bool = False, most_cost: float = np.inf
) -> tuple[Paths, int]:
    """Spread from the sources until a goal is reached, or all of them. Also returns the last goal reached, or NONE."""
    size = costs.per_metre.size
    paths = Paths(np.full(size, np.inf), np.full(size, NONE))
    is_goal = np.zeros(size, bool)
    is_goal[goals] = True
    wanted = int(is_goal.sum()) if all_goals else 1
    heap = np.empty(2 * size + len(sources), ENTRY)
    done = np.zeros(size, bool)
    reached = _spread(costs, np.array(sources, np.int64), is_goal, wanted, float(most_cost), heap, done, paths)
    return paths, reached


@kernel
def _spread(
    costs: PathCosts,
    sources: IntArray,
    is_goal: BoolArray,
    wanted: int,
    most_cost: float,
    heap: np.ndarray,
    done: BoolArray,
    paths: Paths,
) -> int:
    """Run Dijkstra's search. A cell keeps only its cheapest way in, so turns are priced nearly, not exactly."""
    size = 0
    reached = NONE
    columns = costs.per_metre.shape[1]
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
            reached = cell
            wanted -= 1
        for move in range(len(costs.moves)):
            target = cell + costs.moves[move, 0] * columns + costs.moves[move, 1]
            if not done[target] and size < len(heap):
                cost = paths.cost[cell] + _move_cost(costs, cell, paths.before[cell], move)
                if cost < min(paths.cost[target], most_cost):
                    paths.cost[target] = cost
                    paths.before[target] = cell
                    size = push(heap, size, cost, target)
    return reached


@inner_kernel
def _move_cost(costs: PathCosts, cell: int, before: int, move: int) -> float:
    columns = costs.per_metre.shape[1]
    row = cell // columns
    column = cell % columns
    rows_on = costs.moves[move, 0]
    columns_on = costs.moves[move, 1]
    to_row = row + rows_on
    to_column = column + columns_on
    cells = np.sqrt(rows_on * rows_on + columns_on * columns_on)
    # A knight's move passes over another cell. For any other move, that cell is the one that it ends on.
    passed = costs.per_metre[to_row - int(rows_on / 2), to_column - int(columns_on / 2)]
    per_metre = (passed + costs.per_metre[to_row, to_column]) / 2
    z = costs.slopes.z
    slope = abs(z[to_row, to_column] - z[row, column]) / (cells * costs.step)
    if slope > costs.slopes.most_slope:
        per_metre += costs.slopes.per_steep_metre * slope / costs.slopes.most_slope
    straight_on = per_metre * cells * costs.step
    if before == NONE:
        return straight_on
    rows_in = row - before // columns
    columns_in = column - before % columns
    cells_in = np.sqrt(rows_in * rows_in + columns_in * columns_in)
    cosine = (rows_in * rows_on + columns_in * columns_on) / (cells * cells_in)
    return straight_on + costs.per_turn * np.sqrt(max(1 - cosine, 0.0))
