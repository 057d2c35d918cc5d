"""Lengthening rows, with full tables and then shorter ones, for as long as they fit."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.layout.area import Area
from ladera.layout.grouping import row_ends
from ladera.layout.repair.admit import admit_one_of_each
from ladera.layout.seating import Seats, seat

ROUNDS = 6  # each adds one table to an end; more would only chase a row across the neighbouring subset


def extend_rows(area: Area, room: shapely.Geometry, seats: Seats, only: BoolArray | None = None) -> Seats:
    """Add the longest table that fits at each end of each row, or `only` at the ends that these seats make."""
    structure = area.structure
    lengths = np.array([structure.table.modules_along, *structure.short_lengths])
    may_grow = np.ones(len(seats), bool) if only is None else only
    for _ in range(ROUNDS):
        count_before = len(seats)
        candidates = _beyond_ends(area, seats, may_grow, lengths)
        seats = admit_one_of_each(area, room, seats, candidates, len(lengths))
        added = seats[count_before:]
        if not len(added):
            break
        # A row ends with its short table. But trackers have several short lengths, and one may follow another.
        goes_on = (added.modules == lengths[0]) | (len(lengths) > 2)
        may_grow = np.concatenate([np.zeros(count_before, bool), goes_on])
    return seats


def _beyond_ends(area: Area, seats: Seats, may_grow: BoolArray, lengths: IntArray) -> Seats:
    """Seat a table of each length beyond each end of a row that may grow."""
    structure = area.structure
    is_first, is_last = row_ends(seats.footprints(structure), seats.group, structure)
    first = np.flatnonzero(is_first & may_grow)
    last = np.flatnonzero(is_last & may_grow)
    ends = seats[np.concatenate([first, last])]
    outward = np.repeat([-1, 1], [len(first), len(last)])
    both_lengths_m = structure.length_of(ends.modules)[:, None] + structure.length_of(lengths)
    between_centres_m = both_lengths_m / 2 + structure.table.gap_m
    u = ends.u[:, None] + outward[:, None] * between_centres_m
    return seat(area, u, ends.v[:, None], lengths, ends.group[:, None])


def start_short_rows(
    area: Area, room: shapely.Geometry, seats: Seats, u: FloatArray, v: FloatArray, group: IntArray
) -> Seats:
    """Put a short table at one end of each place (u, v) that had no room for a full one, whatever its shade."""
    structure = area.structure
    lengths = np.repeat(np.array(structure.short_lengths, int), 2)
    to_either_end = np.resize([-1, 1], len(lengths))
    offsets = (structure.length - structure.length_of(lengths)) / 2 * to_either_end
    candidates = seat(area, u[:, None] + offsets, v[:, None], lengths, group[:, None])
    return admit_one_of_each(area, room, seats, candidates, max(len(lengths), 1))
