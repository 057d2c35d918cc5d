"""Where water runs on a grid of heights.

Cells are visited from the outlets upward, always the lowest that has been reached, so that a path climbs out of a
hollow by its lowest pass (Metz, Mitasova and Harmon, 2011). Each cell drains to its steepest lower neighbour (D8).
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.runtime.heap import ENTRY, pop, push
from ladera.runtime.kernel import inner_kernel, kernel

OUT = -1
UNSEEN, QUEUED, DONE = range(3)


class Flow(NamedTuple):
    """Where water goes from each cell. The arrays are over the flattened grid."""

    receiver: IntArray  # the cell that each drains to, or OUT
    order: IntArray  # the cells that have a height, each after its receiver
    water_level: FloatArray  # the height to which each must fill before it drains


def flow_over(z: FloatArray, cell_m: tuple[float, float]) -> tuple[Flow, BoolArray]:
    """Trace the flow over a grid of heights, given the size of its cells. Also returns the cells at its edge.

    Water leaves at the grid's edge, and wherever there is no data.
    """
    known = np.isfinite(z)
    surrounded = minimum_filter(known, size=3, mode="constant", cval=False)
    at_edge = (known & ~surrounded).ravel()
    flow = Flow(np.full(z.size, OUT), np.empty(known.sum(), np.int64), z.flatten())
    state = np.where(np.isfinite(z), UNSEEN, DONE).astype(np.uint8)
    distances = np.hypot(*np.meshgrid(np.array([1, 0, 1]) * cell_m[1], np.array([1, 0, 1]) * cell_m[0]))
    _flood(np.ascontiguousarray(z), np.flatnonzero(at_edge), distances, state, np.empty(z.size, ENTRY), flow)
    return flow, at_edge


def accumulated(flow: Flow, amounts: FloatArray) -> FloatArray:
    """Add up, for each cell, its own amount and the amounts of all the cells that drain through it."""
    totals = np.array(amounts, float)
    _accumulate(flow, totals)
    return totals


@kernel
def _accumulate(flow: Flow, totals: FloatArray) -> None:
    for k in range(len(flow.order) - 1, -1, -1):
        cell = flow.order[k]
        if flow.receiver[cell] != OUT:
            totals[flow.receiver[cell]] += totals[cell]


@kernel
def _flood(
    z: FloatArray, outlets: IntArray, distances: FloatArray, state: np.ndarray, heap: np.ndarray, flow: Flow
) -> None:
    size = 0
    columns = z.shape[1]
    for k in range(len(outlets)):
        row = outlets[k] // columns
        column = outlets[k] % columns
        state[row, column] = QUEUED
        size = push(heap, size, z[row, column], outlets[k])
    for visited in range(len(flow.order)):
        cell = flow.order[visited] = pop(heap, size)
        size = _visit(z, distances, state, heap, size - 1, flow, cell)


@inner_kernel
def _visit(
    z: FloatArray, distances: FloatArray, state: np.ndarray, heap: np.ndarray, size: int, flow: Flow, cell: int
) -> int:
    """Settle where a cell drains, and queue the neighbours that it is the first to reach. Returns the heap's size."""
    rows, columns = z.shape
    row = cell // columns
    column = cell % columns
    steepest = 0.0
    for i in range(max(row - 1, 0), min(row + 2, rows)):
        for j in range(max(column - 1, 0), min(column + 2, columns)):
            if state[i, j] == UNSEEN:
                state[i, j] = QUEUED
                flow.receiver[i * columns + j] = cell
                flow.water_level[i * columns + j] = max(z[i, j], flow.water_level[cell])
                size = push(heap, size, z[i, j], i * columns + j)
            elif state[i, j] == DONE:
                fall = (z[row, column] - z[i, j]) / distances[i - row + 1, j - column + 1]
                if fall > steepest:
                    steepest = fall
                    flow.receiver[cell] = i * columns + j
    state[row, column] = DONE
    return size
