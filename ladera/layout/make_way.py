"""Making way in a draft for the roads and pads that were planned through it."""

import dataclasses

import shapely

from ladera.layout.draft import Draft
from ladera.layout.repair.row_ends import extend_rows, start_short_rows
from ladera.layout.seating import Seats
from ladera.layout.subsets import without_stragglers
from ladera.terrain.outlines import prepared, touched

TOUCHING_M = 0.01  # a table that reaches no farther than this onto a verge only touches its edge
NEXT_IN_ROW_M = 1.0  # more than the gap between tables: a table this close to a lost one may now end its row


def make_way(draft: Draft, local_taken: shapely.Geometry, refill: bool) -> Draft:
    """Take out the tables that stand on ground that the works take. With `refill`, shorter ones go where they fit."""
    if local_taken.is_empty:
        return draft
    area = draft.area
    taken = area.design.frame.shapes_from_local(local_taken)
    in_the_way = shapely.intersects(prepared(taken.buffer(-TOUCHING_M)), draft.seats.boxes(area.structure))
    room = prepared(draft.room.difference(taken))
    cleared = dataclasses.replace(draft, seats=draft.seats[~in_the_way], room=room)
    seats = cleared.seats
    if refill and in_the_way.any() and len(seats):
        seats = _refilled(cleared, draft.seats[in_the_way])
    return cleared.with_seats(without_stragglers(area.design, seats))


def _refilled(draft: Draft, lost: Seats) -> Seats:
    area = draft.area
    structure = area.structure
    beside_lost = touched(draft.seats.boxes(structure), lost.boxes(structure), structure.table.gap_m + NEXT_IN_ROW_M)
    seats = extend_rows(area, draft.room, draft.seats, beside_lost)
    if area.design.shade_free:
        return seats
    return start_short_rows(area, draft.room, seats, lost.u, lost.v, lost.group)
