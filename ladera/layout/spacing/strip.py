"""A strip of neighbouring columns, and the rows placed in it, as the search's kernels see them.

Lengths are metres in the row frame, and slopes are rise per metre.
"""

from typing import NamedTuple

import numpy as np

from ladera.arrays import BoolArray, FloatArray
from ladera.layout.design import WIDEST_PITCH
from ladera.runtime.kernel import inner_kernel
from ladera.shading import SHADE_LIMIT

PHASES = 32  # places for a column within one table's stride: half a metre apart, by default
OPEN_PER_STEP = 8  # a step of v has this many slivers, so that the boundary is resolved more finely than the heights
PITCH_STEP = 1.02  # the ratio between one pitch that is tried and the next
SEARCH_SHADE = 0.975 * SHADE_LIMIT  # the rest is for what the search leaves out


class Seat(NamedTuple):
    """How a table would sit at one place."""

    low: float  # the least height of its centre that clears the ground and the ground's shadows
    high: float  # the greatest, with all its lift
    slope: float  # along the row
    pitch: float  # the least distance from the row in front, whatever the heights


SEAT = np.dtype([(name, "f4") for name in Seat._fields])

# A table in a row: its centre's v and z, its slope along the row and the cosine of that, and its row's shift along u.
# A row has one for each column, with a z of NaN where that column is empty.
PLACED = np.dtype([("v", "f8"), ("z", "f8"), ("slope", "f8"), ("cosine", "f8"), ("shift", "f8")])


class RowModel(NamedTuple):
    """What the search knows of the structure. Its section runs from -(half_depth, half_rise) to the opposite."""

    stride: float
    half_length: float
    half_depth: float
    half_rise: float
    flat_pitch: float
    min_pitch: float
    min_aisle: float
    max_step: float  # in height between neighbours in a row, beyond which one shades the other
    spread: int  # columns to either side that a shadow may come from
    run_cost: float  # in tables, for each run of tables end to end
    least_subset: int  # the fewest racks that make a subset
    v0: float  # of the first step
    v_step: float


class Strip(NamedTuple):
    """Neighbouring columns. They are held once for each place that a row may shift to along itself."""

    seats: np.ndarray  # (shifts, columns, steps) of SEAT
    is_open: BoolArray  # (shifts, columns, slivers): whether a table may stand there
    suns: FloatArray  # (m, 3): those that shine on the tables' fronts
    model: RowModel


def pitches_to_try(model: RowModel) -> FloatArray:
    """List pitches in geometric progression, from the closest that is allowed to the widest."""
    steps = np.log(WIDEST_PITCH * model.flat_pitch / model.min_pitch) / np.log(PITCH_STEP)
    return model.min_pitch * PITCH_STEP ** np.arange(steps)


def empty_front(columns: int) -> np.ndarray:
    """Make the front of an empty strip. A front is the last table so far in each column, with a v of -inf for none."""
    front = np.zeros(columns, PLACED)
    front["v"] = -np.inf
    return front


@inner_kernel
def seat_at(strip: Strip, shift: int, column: int, v: float) -> Seat:
    """Find how a table would sit at v, by interpolation between the two nearest steps."""
    position = (v - strip.model.v0) / strip.model.v_step
    step = min(int(position), strip.seats.shape[2] - 2)
    before = strip.seats[shift, column, step]
    after = strip.seats[shift, column, step + 1]
    share = position - step
    return Seat(
        before.low + share * (after.low - before.low),
        before.high + share * (after.high - before.high),
        before.slope + share * (after.slope - before.slope),
        before.pitch + share * (after.pitch - before.pitch),
    )


@inner_kernel
def sliver_at(v: float, model: RowModel) -> int:
    return int((v - model.v0) / model.v_step * OPEN_PER_STEP)


@inner_kernel
def shift_in_m(shift: int, model: RowModel) -> float:
    return shift * model.stride / PHASES
