"""Benches: the strips of cut or fill under each line of piles, and under each graded road."""

import numpy as np

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.civil.piles import Piles
from ladera.civil.shaping import BENCH
from ladera.layout.tables import Tables
from ladera.terrain.lattice import Lattice

BLADE_REACH_M = 1.8  # to either side of a line of piles: half of a grader's blade
ROAD_SHOULDER_M = 0.5


def row_benches(piles: Piles, tables: Tables, lattice: Lattice) -> np.ndarray:
    """Make a `BENCH` from each pile to the next in its line, from table to table.

    One more runs out to natural ground, over one span beyond each end of the line.
    """
    order, goes_on = _in_lines(piles, tables)
    points = _on_lattice(piles.tops[order], piles.change_m[order], lattice)
    first = np.flatnonzero(np.append(True, ~goes_on))
    last = np.flatnonzero(np.append(~goes_on, True))
    line_ends = np.concatenate([points[first], points[last]])
    next_to_ends = np.concatenate([points[first + 1], points[last - 1]])
    beyond_ends = 2 * line_ends - next_to_ends
    beyond_ends[:, 2] = 0
    starts = np.vstack([points[:-1][goes_on], line_ends])
    ends = np.vstack([points[1:][goes_on], beyond_ends])
    return _benches(starts, ends, BLADE_REACH_M / lattice.cell_m)


def road_benches(profile: FloatArray, width_m: float, lattice: Lattice) -> np.ndarray:
    """Make a `BENCH` between each two points of a profile from `road_profiles`."""
    points = _on_lattice(profile, profile[:, 2], lattice)
    reach_m = width_m / 2 + ROAD_SHOULDER_M
    return _benches(points[:-1], points[1:], reach_m / lattice.cell_m)


def _in_lines(piles: Piles, tables: Tables) -> tuple[IntArray, BoolArray]:
    """Sort the piles along each line of each row. Also tells whether each but the last is in the line of the next."""
    front_edges = tables.corners[:, 1, :2] - tables.corners[:, 0, :2]
    along = front_edges[piles.table]
    facing = np.sign(along @ along[0] + 1e-9)  # the two faces of a pair are one row, and run opposite ways
    line = np.column_stack([tables.row[piles.table], facing, piles.line])
    along_m = (piles.tops[:, :2] * along).sum(axis=1) / np.hypot(*along.T)
    order = np.lexsort((along_m, *line.T))
    goes_on = (np.diff(line[order], axis=0) == 0).all(axis=1)
    return order, goes_on


def _on_lattice(points: FloatArray, change_m: FloatArray, lattice: Lattice) -> FloatArray:
    """Give each point's column, row and change of height, shape (n, 3)."""
    column, row = lattice.natural.cell(points[:, 0], points[:, 1])
    return np.column_stack([column, row, change_m])


def _benches(starts: FloatArray, ends: FloatArray, reach_cells: float) -> np.ndarray:
    reach = np.full(len(starts), reach_cells)
    return np.column_stack([starts, ends, reach]).view(BENCH).ravel()
