"""Columns: how a table would sit at every v, for one u. The searches read these, and never the ground itself."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.area import Area
from ladera.layout.design import Design
from ladera.layout.seating import seat
from ladera.layout.spacing.boundary import BOUNDARY_MARGIN_M, edges_of, mark_inside
from ladera.layout.spacing.strip import OPEN_PER_STEP, PHASES, SEARCH_SHADE, SEAT, RowModel, Seat, Strip
from ladera.layout.usable import ground_suits
from ladera.runtime.threads import side_by_side
from ladera.terrain.outlines import sample_points

SEATED_EVERY = 4  # unless the columns are exact, one in so many is seated, and those between are interpolated
EXACT_FINER = 8  # exact columns have so many times as many steps of v
LARGE_SITE = 5000  # tables. It is searched less finely, which costs under a table in a thousand
LIFT_RESERVE_M = 0.01  # kept back for the repair
DEPTH_SAMPLES = 100
FRONTAL = 0.1  # a sun vector with a smaller cross-row component than this shines along the rows
# Under a rule of suns near noon, shadows hardly reach sideways, so nothing would keep the tables of a row together.
# Each run of tables end to end is then given a cost, in tables.
NARROW_RULE_DEG = 36.0
RUN_COST = 0.35


class Column(NamedTuple):
    seats: FloatArray  # (steps, 4): the fields of SEAT
    is_open: BoolArray  # (steps × OPEN_PER_STEP,)


class Columns:
    """Columns at u = u0 + index · u_step, each computed when it is first asked for.

    Heights are interpolated in u and in v, and so may be centimetres out. `exact` columns are each seated, at finer
    steps of v. The boundary is always exact.
    """

    def __init__(self, area: Area, exact: bool = False) -> None:
        structure = area.structure
        self.area = area
        self.is_large = area.most_tables > LARGE_SITE
        self._seated_every = 1 if exact else SEATED_EVERY

        west, south, east, north = area.allowed.bounds
        # On a slope a table's edges shift along the row, but never beyond the diagonal of its length and its rise.
        self.half_span = float(np.hypot(structure.length, structure.rise)) / 2 + BOUNDARY_MARGIN_M
        self.u0 = west + self.half_span + BOUNDARY_MARGIN_M
        self.u_step = structure.stride / PHASES
        self.count = max(0, int((east - self.half_span - self.u0) // self.u_step) + 1)

        depth = _depth_in_plan(area)
        v_step = float(np.clip(area.ground.resolution_m, structure.depth / 4, structure.depth / 2))
        if exact:
            v_step /= EXACT_FINER / 2 if self.is_large else EXACT_FINER
        v0 = south + depth / 2 + 2 * BOUNDARY_MARGIN_M
        self.v = np.arange(v0, north + 2 * v_step, v_step)
        self.model = _row_model(area.design, depth, v0, v_step)

        # The kernels trace the suns in front of a table that keeps its tilt. The pitch equation covers the rest.
        key_suns = area.design.key_suns
        is_traced = (key_suns[:, 1] < -FRONTAL) & (not structure.rolls)
        self.suns = np.ascontiguousarray(key_suns[is_traced])
        self._untraced_suns = key_suns[~is_traced]

        self._edges = edges_of(area.allowed)
        self._cache: dict[int, Column] = {}
        self._seated: dict[int, FloatArray] = {}

    def u(self, index: ArrayLike) -> FloatArray:
        return self.u0 + self.u_step * np.asarray(index)

    def strip(self, indices: list[int] | range, shifts: int = 1) -> Strip:
        """Gather the columns at these indices, for rows that may take `shifts` places, one step of u apart."""
        columns = [self._column(index + shift) for shift in range(shifts) for index in indices]
        shape = (shifts, len(indices), -1)
        seats = np.array([column.seats for column in columns]).view(SEAT)
        is_open = np.array([column.is_open for column in columns])
        return Strip(seats.reshape(shape), is_open.reshape(shape), self.suns, self.model)

    def is_open(self, index: int) -> BoolArray:
        """Find the slivers of v in which a column's table is within the area, and on usable ground."""
        return self._column(index).is_open

    def prepare(self, indices: list[int]) -> None:
        """Compute some columns side by side, ahead of their use."""
        side_by_side(self._column, indices)

    def inside(self, index: int) -> BoolArray:
        """Find the slivers of v in which a column's table is within the area, whatever the ground."""
        inside = np.zeros(len(self.v) * OPEN_PER_STEP, bool)
        mark_inside(self._edges, float(self.u(index)), self.half_span, self.model, inside)
        return inside

    def slivers(self, v: FloatArray | float) -> IntArray:
        """Find the sliver in which each v lies."""
        steps = (np.asarray(v) - self.model.v0) / self.model.v_step
        return (steps * OPEN_PER_STEP).astype(int)

    def forget_before(self, index: int) -> None:
        """Free the memory of the columns that a search has passed."""
        self._cache = {key: column for key, column in self._cache.items() if key >= index}
        self._seated = {key: seats for key, seats in self._seated.items() if key >= index - self._seated_every}

    def _column(self, index: int) -> Column:
        if index not in self._cache:
            seats = self._interpolated_seats(index)
            usable = ~np.isnan(seats[:, 0])
            usable[:-1] &= usable[1:]  # a step of v is interpolated toward the next
            usable[-1] = False
            self._cache[index] = Column(seats, self.inside(index) & np.repeat(usable, OPEN_PER_STEP))
        return self._cache[index]

    def _interpolated_seats(self, index: int) -> FloatArray:
        beyond = index % self._seated_every
        before = self._seats(index - beyond)
        if not beyond:
            return before
        after = self._seats(index - beyond + self._seated_every)
        return before + np.float32(beyond / self._seated_every) * (after - before)

    def _seats(self, index: int) -> FloatArray:
        """Give the fields of SEAT at each step of v. They are NaN on unusable ground, and outside the area."""
        if index not in self._seated:
            area = self.area
            steps = self._needed_steps(index)
            seats = seat(area, self.u(index), self.v[steps])
            high = seats.lowest + max(area.structure.table.max_lift_m - LIFT_RESERVE_M, 0)
            pitch = area.structure.pitch(self._untraced_suns, seats.along, seats.across, area.design.min_aisle_m)
            usable = ground_suits(area, seats) & (seats.sunlit <= high)
            values = np.full((len(self.v), len(Seat._fields)), np.nan, np.float32)
            values[steps[usable]] = np.column_stack([seats.sunlit, high, seats.along, pitch])[usable]
            self._seated[index] = values
        return self._seated[index]

    def _needed_steps(self, index: int) -> IntArray:
        """Find the steps of v at which this column, or one that is interpolated from it, may hold a table."""
        reach = self._seated_every - 1
        inside = np.any([self.inside(index + offset) for offset in {-reach, 0, reach}], axis=0)
        has_open_sliver = inside.view(np.uint64) > 0  # reads the eight slivers of each step at once
        return np.flatnonzero(has_open_sliver | np.roll(has_open_sliver, 1))


def _row_model(design: Design, depth: float, v0: float, v_step: float) -> RowModel:
    structure = design.structure
    tilt = np.radians(structure.tilt)
    sun_along, sun_across, sun_up = design.key_suns.T
    cos_incidence = np.maximum(sun_up * np.cos(tilt) - sun_across * np.sin(tilt), 0.05)
    # How far a neighbour's shadow reaches along the row, for each metre that it stands higher.
    sideways = np.abs(sun_along) * np.cos(tilt) / cos_incidence
    harmless_shadow_m = structure.table.gap_m + SEARCH_SHADE * structure.length / 8
    return RowModel(
        stride=structure.stride,
        half_length=structure.length / 2,
        half_depth=depth / 2,
        half_rise=structure.rise / 2,
        flat_pitch=design.flat_pitch,
        min_pitch=depth + design.min_aisle_m,
        min_aisle=float(design.min_aisle_m),
        max_step=harmless_shadow_m / max(float(sideways.max()), 1e-3),
        spread=int(2 * design.flat_subset_aisle / structure.stride) + 1,
        run_cost=RUN_COST if design.rule.spread_deg < NARROW_RULE_DEG else 0.0,
        least_subset=math.ceil(design.config.layout.min_subset_tables / len(structure.faces)),
        v0=float(v0),
        v_step=v_step,
    )


def _depth_in_plan(area: Area) -> float:
    """Find a depth that nearly every row keeps within. A row that lies on a steep roof is shallower in plan."""
    structure = area.structure
    if not structure.rolls:
        return structure.depth
    u, v = sample_points(area.allowed, DEPTH_SAMPLES).T
    seats = seat(area, u, v)
    seats = seats[ground_suits(area, seats)]
    if not len(seats):
        return structure.depth
    shortening = np.cos(structure.roll(seats.along, seats.across))
    return structure.depth * float(np.quantile(shortening, 0.9))
