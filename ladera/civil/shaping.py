"""The three tools with which a change of ground is shaped on a grid. Places and lengths are in cells, heights in m."""

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel

# A straight piece of bench: the place and the change of height at each end, and how far it reaches to either side.
BENCH = np.dtype([(name, "f8") for name in ("column", "row", "change", "end_column", "end_row", "end_change", "reach")])
# A place at which the change must lie within a range.
BOUND = np.dtype([(name, "f8") for name in ("column", "row", "low", "high")])
MET_M = 5e-4
LEAST_FREEDOM = 0.02  # a bound that leans almost wholly on fixed cells would need a spike, and is left unmet
FULL_SWEEPS = 30
SHORT_SWEEPS = 15
DIAGONAL_CELLS = 1.4142


def lay_benches(benches: np.ndarray, shape: tuple[int, ...]) -> tuple[FloatArray, BoolArray]:
    """Find the change on the benches, and which cells are on one. Where two overlap, the nearer counts for more."""
    total = np.zeros(shape)
    weight = np.zeros(shape)
    _lay_benches(benches, total, weight)
    is_bench = weight > 0
    return np.divide(total, weight, out=total, where=is_bench), is_bench


@kernel
def _lay_benches(benches: np.ndarray, total: FloatArray, weight: FloatArray) -> None:
    for k in range(len(benches)):
        bench = benches[k]
        run_columns = bench.end_column - bench.column
        run_rows = bench.end_row - bench.row
        length = np.sqrt(run_columns * run_columns + run_rows * run_rows)
        first_row, stop_row = _cells_around(bench.row, bench.end_row, bench.reach, total.shape[0])
        first_column, stop_column = _cells_around(bench.column, bench.end_column, bench.reach, total.shape[1])
        for row in range(first_row, stop_row):
            rows_on = row - bench.row
            for column in range(first_column, stop_column):
                columns_on = column - bench.column
                along = (columns_on * run_columns + rows_on * run_rows) / length
                aside = abs(columns_on * run_rows - rows_on * run_columns) / length
                if -0.5 <= along <= length + 0.5 and aside < bench.reach:
                    share = min(max(along / length, 0.0), 1.0)
                    change = bench.change + share * (bench.end_change - bench.change)
                    nearness = bench.reach - aside
                    total[row, column] += nearness * change
                    weight[row, column] += nearness


@inner_kernel
def _cells_around(start: float, end: float, reach: float, count: int) -> tuple[int, int]:
    first = int(min(start, end) - reach)
    stop = int(max(start, end) + reach) + 2
    return max(first, 0), min(stop, count)


def with_side_slopes(change: FloatArray, rise_per_cell: float) -> FloatArray:
    """Run the fill and the cut out to nothing, each at the given rate."""
    fill = change.clip(min=0)
    cut = (-change).clip(min=0)
    _spread(fill, rise_per_cell)
    _spread(cut, rise_per_cell)
    return fill - cut


@kernel
def _spread(depth: FloatArray, fall: float) -> None:
    """Carry each cell's depth to its neighbours, less the fall, in two sweeps from opposite corners."""
    rows, columns = depth.shape
    for way in range(1, -2, -2):
        for i in range(1, rows - 1):
            row = i if way == 1 else rows - 1 - i
            last_row = row - way
            for j in range(1, columns - 1):
                column = j if way == 1 else columns - 1 - j
                square = max(depth[last_row, column], depth[row, column - way]) - fall
                diagonal = max(depth[last_row, column - 1], depth[last_row, column + 1]) - fall * DIAGONAL_CELLS
                depth[row, column] = max(depth[row, column], max(square, diagonal))


def meet_bounds(change: FloatArray, movable: BoolArray, bounds: np.ndarray) -> None:
    """Nudge the four cells around each bound in turn, by the least that meets it (Kaczmarz's method)."""
    _meet_bounds(change, movable, bounds, np.empty(len(bounds), np.int64))


@kernel
def _meet_bounds(change: FloatArray, movable: BoolArray, bounds: np.ndarray, missed: IntArray) -> None:
    """Few bounds pull against each other, so each sweep over all is followed by many over those that it missed."""
    for _ in range(FULL_SWEEPS):
        count = 0
        for k in range(len(bounds)):
            if _meet(change, movable, bounds, k):
                missed[count] = k
                count += 1
        if not count:
            break
        for _ in range(SHORT_SWEEPS):
            for k in range(count):
                _meet(change, movable, bounds, missed[k])


@inner_kernel
def _meet(change: FloatArray, movable: BoolArray, bounds: np.ndarray, k: int) -> bool:
    """Meet one bound, and tell whether any ground had to move."""
    bound = bounds[k]
    first_row = int(bound.row)
    first_column = int(bound.column)
    value = 0.0
    freedom = 0.0
    for row in range(first_row, first_row + 2):
        for column in range(first_column, first_column + 2):
            weight = _bilinear_weight(bound.row - row, bound.column - column)
            value += weight * change[row, column]
            if movable[row, column]:
                freedom += weight * weight
    missed = min(max(value, bound.low), bound.high) - value
    if abs(missed) < MET_M or freedom < LEAST_FREEDOM:
        return False
    for row in range(first_row, first_row + 2):
        for column in range(first_column, first_column + 2):
            if movable[row, column]:
                change[row, column] += _bilinear_weight(bound.row - row, bound.column - column) * missed / freedom
    return True


@inner_kernel
def _bilinear_weight(rows_away: float, columns_away: float) -> float:
    return (1 - abs(rows_away)) * (1 - abs(columns_away))
