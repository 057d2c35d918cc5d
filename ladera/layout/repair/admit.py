"""Add tables to a layout one by one, each only if it has room, and it and all its neighbours stay shade-free."""

from typing import NamedTuple

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.area import Area
from ladera.layout.design import WIDEST_PITCH, Design
from ladera.layout.repair.lifting import ALLOWED_SHADE, Racks, lift_out_of_shade, lift_to, racks_of, worst_shade
from ladera.layout.repair.neighbours import Taken, give_back, list_near, none_taken, take
from ladera.layout.seating import Seats
from ladera.layout.usable import buildable
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.shading.rule import spread_over

SUNS = 9  # of the shade rule's; the shade check tries them all afterwards
END_GAP_M = 0.005  # the most by which the ends of two leaning tables may overlap in plan
NARROWEST_AISLE = 0.9  # of the setting, since a corner of a sloping table reaches a little beyond its place
MAX_NEAR = 4096
MAX_KNOCK_ON = 12  # tables lifted to make way for one
ALREADY_PLACED = -1


class Applicants(NamedTuple):
    """The seats that are to be tried. Arrays have shape (seats,)."""

    choice: IntArray  # of the seats that share one, at most one is taken; or ALREADY_PLACED
    most_lift: FloatArray
    min_aisle_m: float
    admitted: BoolArray  # the outcome


class Scratch(NamedTuple):
    """The lists that the kernels fill as they go."""

    near: IntArray
    casters: IntArray
    queue: IntArray  # the seats that must be lifted for the newcomer, starting with itself
    lifts_before: FloatArray


def admit(design: Design, placed: Seats, candidates: Seats, choice: IntArray) -> tuple[Seats, BoolArray]:
    """Try the candidates in order, taking at most one of each run that has the same `choice`.

    Where the layout must be shade-free, each is lifted as little as clears it of shade, and so are the tables that it
    shades. Otherwise a candidate need only have room.

    Returns
    -------
    The placed seats followed by those taken, and which of the candidates were taken.
    """
    if not len(candidates):
        return placed, np.zeros(0, bool)
    structure = design.structure
    seats = placed + candidates.at_height(np.maximum(candidates.z, candidates.sunlit))
    if design.shade_free:
        suns = design.suns[spread_over(design.suns, SUNS)]
        most_lift = seats.lowest + structure.table.max_lift_m - seats.z
        min_aisle_m = float(design.min_aisle_m)
        reach_u = structure.stride + WIDEST_PITCH * design.flat_subset_aisle
        reach_v = (WIDEST_PITCH + 1) * design.flat_pitch
    else:
        suns = np.empty((0, 3))
        most_lift = np.zeros(len(seats))
        min_aisle_m = 0.0
        reach_u = structure.stride
        reach_v = structure.depth + design.min_aisle_m
    choices = np.concatenate([np.full(len(placed), ALREADY_PLACED), choice])
    admitted = np.zeros(len(seats), bool)
    applicants = Applicants(choices, most_lift, min_aisle_m, admitted)
    racks = racks_of(seats.corners(structure), suns)
    scratch = Scratch(
        near=np.empty(MAX_NEAR, np.int64),
        casters=np.empty(MAX_NEAR, np.int64),
        queue=np.empty(MAX_KNOCK_ON, np.int64),
        lifts_before=np.empty(MAX_KNOCK_ON),
    )
    _admit(applicants, racks, none_taken(seats.u, seats.v, reach_u, reach_v), scratch)
    lifted = seats.at_height(seats.z + racks.lifts)
    return lifted[admitted], admitted[len(placed) :]


def admit_one_of_each(area: Area, room: shapely.Geometry, placed: Seats, candidates: Seats, options: int) -> Seats:
    """Add to the placed seats the first that fits of each run of so many candidates."""
    fits = buildable(area, candidates, room)
    seats, _ = admit(area.design, placed, candidates[fits], np.flatnonzero(fits) // options)
    return seats


@kernel
def _admit(applicants: Applicants, racks: Racks, taken: Taken, scratch: Scratch) -> None:
    last_choice = ALREADY_PLACED
    for seat in range(len(applicants.choice)):
        choice = applicants.choice[seat]
        if choice == ALREADY_PLACED:
            take(taken, seat)
            applicants.admitted[seat] = True
        elif choice != last_choice and _has_room(applicants, racks, taken, scratch, seat):
            take(taken, seat)
            if _make_shade_free(applicants, racks, taken, scratch, seat):
                applicants.admitted[seat] = True
                last_choice = choice
            else:
                give_back(taken, seat)


@inner_kernel
def _has_room(applicants: Applicants, racks: Racks, taken: Taken, scratch: Scratch, seat: int) -> bool:
    """Tell whether a seat is within its lift, clear of its own row's tables, and an aisle away from other rows."""
    if applicants.most_lift[seat] < -1e-9:
        return False
    for k in range(list_near(taken, seat, scratch.near)):
        other = scratch.near[k]
        left, right = (seat, other) if taken.u[seat] < taken.u[other] else (other, seat)
        same_row = abs(taken.v[seat] - taken.v[other]) < 1e-6
        for face in range(racks.corners.shape[1]):
            for other_face in range(racks.corners.shape[1]):
                end_gap, aisle = _gaps_in_plan(racks.corners[left, face], racks.corners[right, other_face])
                if same_row and face == other_face and end_gap < -END_GAP_M:
                    return False
                if not same_row and max(end_gap, aisle) < NARROWEST_AISLE * applicants.min_aisle_m:
                    return False
    return True


@inner_kernel
def _gaps_in_plan(left: FloatArray, right: FloatArray) -> tuple[float, float]:
    """Measure the gap between two tables along u, and along v. A gap is negative where they overlap."""
    at_front = min(right[0, 0], right[1, 0]) - max(left[0, 0], left[1, 0])
    at_back = min(right[2, 0], right[3, 0]) - max(left[2, 0], left[3, 0])
    left_behind = min(left[0, 1], left[3, 1]) - max(right[0, 1], right[3, 1])
    right_behind = min(right[0, 1], right[3, 1]) - max(left[0, 1], left[3, 1])
    return min(at_front, at_back), max(left_behind, right_behind)


@inner_kernel
def _make_shade_free(applicants: Applicants, racks: Racks, taken: Taken, scratch: Scratch, newcomer: int) -> bool:
    """Lift the newcomer out of the shade, then whatever it shades, and so on. If that fails, put them all back."""
    scratch.queue[0] = newcomer
    done = 0
    queued = 1
    sound = True
    while sound and done < queued:
        seat = scratch.queue[done]
        scratch.lifts_before[done] = racks.lifts[seat]
        neighbours = list_near(taken, seat, scratch.near)
        sound = lift_out_of_shade(racks, seat, applicants.most_lift[seat], scratch.near, neighbours)
        for k in range(neighbours):
            if sound and _is_shaded_now(racks, taken, scratch, scratch.near[k], done):
                sound = queued < MAX_KNOCK_ON
                if sound:
                    scratch.queue[queued] = scratch.near[k]
                    queued += 1
        done += 1
    if not sound:
        for step in range(done - 1, -1, -1):
            lift_to(racks, scratch.queue[step], scratch.lifts_before[step])
    return sound


@inner_kernel
def _is_shaded_now(racks: Racks, taken: Taken, scratch: Scratch, seat: int, place_in_queue: int) -> bool:
    """Tell whether the seat that was just lifted shades this one, and so puts it over the limit."""
    scratch.casters[0] = scratch.queue[place_in_queue]
    count = 1
    limit = 0.0
    for _ in range(2):  # first by that seat alone, which is quick and mostly settles it; then by all its neighbours
        if worst_shade(racks, seat, scratch.casters, count) <= limit:
            return False
        count = list_near(taken, seat, scratch.casters)
        limit = ALLOWED_SHADE
    return True
