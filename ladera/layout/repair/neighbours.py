"""The seats that have been taken so far, indexed by a grid so that those near one are quickly found."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel

NONE = -1


class Taken(NamedTuple):
    """Each cell of the grid is one reach in size, and holds a linked list of its seats."""

    u: FloatArray  # of every seat, taken or not
    v: FloatArray
    reach_u: float  # between the centres of two tables that may shade each other
    reach_v: float
    cells: IntArray  # (seats, 2)
    newest: IntArray  # (columns, rows): the last seat taken in each cell
    earlier: IntArray  # (seats,): the one taken before it in the same cell


def none_taken(u: FloatArray, v: FloatArray, reach_u: float, reach_v: float) -> Taken:
    """Make an empty index for seats at (u, v). The grid has a rim of one cell, so every seat has cells around it."""
    column = (u - u.min()) // reach_u
    row = (v - v.min()) // reach_v
    cells = np.column_stack([column, row]).astype(np.int64) + 1
    newest = np.full(cells.max(axis=0) + 2, NONE)
    return Taken(u, v, reach_u, reach_v, cells, newest, np.full(len(u), NONE))


@inner_kernel
def take(taken: Taken, seat: int) -> None:
    column = taken.cells[seat, 0]
    row = taken.cells[seat, 1]
    taken.earlier[seat] = taken.newest[column, row]
    taken.newest[column, row] = seat


@inner_kernel
def give_back(taken: Taken, seat: int) -> None:
    """Undo `take` for the seat that was taken last."""
    taken.newest[taken.cells[seat, 0], taken.cells[seat, 1]] = taken.earlier[seat]


@inner_kernel
def list_near(taken: Taken, seat: int, near: IntArray) -> int:
    """Write into `near` the other taken seats that are within reach of this one, and return their number."""
    count = 0
    for column in range(taken.cells[seat, 0] - 1, taken.cells[seat, 0] + 2):
        for row in range(taken.cells[seat, 1] - 1, taken.cells[seat, 1] + 2):
            other = taken.newest[column, row]
            while other != NONE and count < len(near):
                along = abs(taken.u[other] - taken.u[seat])
                across = abs(taken.v[other] - taken.v[seat])
                if other != seat and along < taken.reach_u and across < taken.reach_v:
                    near[count] = other
                    count += 1
                other = taken.earlier[other]
    return count
