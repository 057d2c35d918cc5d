"""Shade across a subset aisle, between a strip's first column and the last column of the strip before it."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray
from ladera.layout.spacing.row_fit import advance
from ladera.layout.spacing.row_shade import needed_height
from ladera.layout.spacing.strip import PHASES, SEARCH_SHADE, RowModel, Strip, empty_front, seat_at
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.shading.overlap import SCRATCH, hidden_share
from ladera.structures.geometry import Face, Pose, corners_of, fill_corners
from ladera.structures.structure import ALONG_U

SIDE_SHADE = 0.9 * SEARCH_SHADE
SIDE_PITCHES = 2.5  # how far along the aisle that shade can come from
SIDEWAYS = 0.01  # a sun vector with less than this along the rows casts no shade across an aisle
LIFT_STEP_M = 0.05
FREE_M = 0.03  # a table this far over the height that it needs has no shade from the row in front


class Edge(NamedTuple):
    """The tables of a strip's last column, from front to back. Both are corners, shape (n, 4, 3)."""

    standing: FloatArray
    lifted: FloatArray  # as high as each could go with no harm to its own strip; the repair lifts it as needed

    def moved(self, along_m: float) -> "Edge":
        return Edge(self.standing + [along_m, 0, 0], self.lifted + [along_m, 0, 0])  # noqa: RUF005


NO_EDGE = Edge(np.empty((0, 4, 3)), np.empty((0, 4, 3)))


class Aisle(NamedTuple):
    """The tables across the aisle, with u measured from this strip's first column; and two scratch arrays."""

    edge: Edge
    table: FloatArray
    scratch: FloatArray


def aisle_beside(edge: Edge) -> Aisle:
    return Aisle(edge, np.empty((4, 3)), np.empty(SCRATCH))


class Candidate(NamedTuple):
    """A table of the first column, and the heights that its centre may take."""

    shift_m: float
    v: float
    slope: float
    low: float
    high: float
    needed: float  # at this height the row in front uses up all the shade that the table may have


@inner_kernel
def clear_height(strip: Strip, aisle: Aisle, table: Candidate) -> float:
    """Find the least height at which a table neither takes nor casts shade across the aisle; NaN if there is none."""
    model = strip.model
    standing = aisle.edge.standing
    z = table.low
    front_v = table.v - model.half_depth
    reach = SIDE_PITCHES * model.flat_pitch
    first = _first_behind(standing, front_v - reach)
    stop = _first_behind(standing, front_v + reach)
    _draw(model, table, z, aisle.table)
    for other in range(first, stop):
        abreast = abs(standing[other, 0, 1] - front_v) < model.min_pitch
        if abreast and aisle.table[0, 0] - standing[other, 1, 0] < model.min_aisle:
            return np.nan
    for k in range(len(strip.suns)):
        if strip.suns[k, 0] < -SIDEWAYS:  # the sun is on the other strip's side
            for other in range(stop - 1, first - 1, -1):
                if standing[other, 0, 1] < front_v + model.half_depth:
                    z = _raised_out_of_shade(model, aisle, table, z, other, strip.suns[k])
                    if np.isnan(z):
                        return np.nan
    for k in range(len(strip.suns)):
        if strip.suns[k, 0] > SIDEWAYS:
            for other in range(first, stop):
                behind = standing[other, 0, 1] - front_v
                if behind > -model.half_depth and _shades(aisle, other, strip.suns[k], behind > model.half_depth):
                    return np.nan
    return z


@inner_kernel
def _raised_out_of_shade(
    model: RowModel, aisle: Aisle, table: Candidate, z: float, other: int, sun: FloatArray
) -> float:
    """Lift the table from z, step by step, until a neighbour's shadow is within what it may still take."""
    while True:
        allowed = SIDE_SHADE if z > table.needed + FREE_M else 0.0
        if hidden_share(aisle.table, aisle.edge.standing[other], sun, aisle.scratch) <= allowed:
            return z
        if z >= table.high:
            return np.nan
        z = min(z + LIFT_STEP_M, table.high)
        _draw(model, table, z, aisle.table)


@inner_kernel
def _shades(aisle: Aisle, other: int, sun: FloatArray, may_lift: bool) -> bool:
    """Tell whether the table casts too much shade on a neighbour. Only one with lift to spare may take any."""
    neighbour = aisle.edge.lifted[other] if may_lift else aisle.edge.standing[other]
    allowed = SIDE_SHADE if neighbour[0, 2] > aisle.edge.standing[other, 0, 2] + FREE_M else 0.0
    return hidden_share(neighbour, aisle.table, sun, aisle.scratch) > allowed


@inner_kernel
def _first_behind(tables: FloatArray, v: float) -> int:
    """Find the first table whose front edge is at v or behind it, by bisection."""
    start = 0
    stop = len(tables)
    while start < stop:
        middle = (start + stop) // 2
        if tables[middle, 0, 1] < v:
            start = middle + 1
        else:
            stop = middle
    return start


@inner_kernel
def _draw(model: RowModel, table: Candidate, z: float, quad: FloatArray) -> None:
    pose = Pose(table.shift_m, table.v, z, 1.0, 0.0, table.slope, 0.0, model.half_length)
    fill_corners(pose, Face(-model.half_depth, -model.half_rise, model.half_depth, model.half_rise), quad)


def edge_of(strip: Strip, rows: np.ndarray) -> Edge:
    """Take the last column of a strip's rows, shape (rows, columns) of PLACED, with u measured from that column."""
    lifted = rows.copy()
    model = strip.model
    behind = empty_front(rows.shape[1])
    alone = empty_front(rows.shape[1])
    behind["z"] = np.nan
    _lift_all(strip, lifted, behind, alone)
    present = ~np.isnan(rows["z"][:, -1])
    tables = rows[present, -1]
    face = np.array([[[-model.half_depth, -model.half_rise], [model.half_depth, model.half_rise]]])
    centres = np.column_stack([tables["shift"], tables["v"], tables["z"]])
    standing = corners_of(centres, ALONG_U, tables["slope"], 0.0, 2 * model.half_length, face)[:, 0]
    lift_m = lifted["z"][present, -1] - tables["z"]
    return Edge(standing, standing + lift_m[:, None, None] * [0, 0, 1])


@kernel
def _lift_all(strip: Strip, rows: np.ndarray, behind: np.ndarray, alone: np.ndarray) -> None:
    """Raise every table as far as it can go without shading those behind it, which have been raised first.

    `behind` is the next table back in each column. `alone` is an empty front, in which each table is tried by itself.
    """
    for k in range(len(rows) - 1, -1, -1):
        for column in range(rows.shape[1]):
            table = rows[k, column]
            if not np.isnan(table.z):
                alone[column] = table
                table.z += max(_spare_lift(strip, alone, behind, column), 0.0)
                alone[column].v = -np.inf
        advance(behind, rows[k], behind)


@inner_kernel
def _spare_lift(strip: Strip, alone: np.ndarray, behind: np.ndarray, column: int) -> float:
    table = alone[column]
    model = strip.model
    shift = int(table.shift / model.stride * PHASES + 0.5)
    spare = seat_at(strip, shift, column, table.v).high - table.z
    for other in range(max(0, column - model.spread), min(len(behind), column + model.spread + 1)):
        shaded = behind[other]
        if not np.isnan(shaded.z):
            needed, _ = needed_height(strip, alone, other, shaded.v, shaded.shift, shaded.slope)
            spare = min(spare, shaded.z - needed)
    return spare
