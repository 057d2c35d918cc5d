"""From a spacing's proposal to a draft: seat the tables, repair their shade, and lengthen the rows."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.layout.area import Area
from ladera.layout.grouping import row_ends
from ladera.layout.repair.admit import admit
from ladera.layout.repair.repair import repair
from ladera.layout.repair.row_ends import extend_rows, start_short_rows
from ladera.layout.seating import Seats, seat
from ladera.layout.spacing.adaptive.search import FREE, REGULAR, propose_by_search
from ladera.layout.spacing.block import propose_by_equation
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.imposed import propose_at_pitch, propose_rule_of_thumb
from ladera.layout.spacing.lanes import LanePrice, room_for_tables
from ladera.layout.spacing.proposal import Proposal
from ladera.layout.spacing.uniform import most_at_one_pitch, propose_uniform
from ladera.layout.usable import buildable
from ladera.runtime.progress import stage
from ladera.terrain.outlines import prepared

SMALL_SITE = 300  # tables. On a site this small, a search of fewer layouts can win by luck
FAIR_SITE = 900  # tables. On a larger site, a quick guess tells whether one pitch could win


class Method(NamedTuple):
    """One way to propose rows."""

    propose: Callable[[Columns], Proposal]
    effort: float  # its share of the time, for the progress bar


@dataclass(frozen=True)
class Draft:
    """Table positions before the shade check, in the area's row frame."""

    area: Area
    seats: Seats
    lanes: FloatArray  # the u of each lane that was left free for a road
    room: shapely.Geometry  # where tables may stand, now that lanes and roads have their ground
    moved: int = 0  # the seats that the repair lifted or slid
    dropped: int = 0  # the seats that it gave up

    @property
    def modules(self) -> int:
        return int(self.area.structure.modules_on(self.seats.modules).sum())

    @property
    def kwp(self) -> float:
        return float(self.area.design.config.module.kwp(self.modules))

    @classmethod
    def joined(cls, area: Area, drafts: Sequence["Draft"]) -> "Draft":
        """Make one draft of those of an area's fields. No group of seats spans two fields."""
        seats = drafts[0].seats
        for draft in drafts[1:]:
            first_free_group = seats.group.max(initial=-1) + 1
            seats += dataclasses.replace(draft.seats, group=draft.seats.group + first_free_group)
        return cls(
            area=area,
            seats=seats,
            lanes=np.concatenate([draft.lanes for draft in drafts]),
            room=prepared(shapely.union_all([draft.room for draft in drafts])),
            moved=sum(draft.moved for draft in drafts),
            dropped=sum(draft.dropped for draft in drafts),
        )

    def with_seats(self, seats: Seats) -> "Draft":
        return dataclasses.replace(self, seats=seats)


def place_rows(area: Area, lane_price: LanePrice) -> list[Draft]:
    """Draft the area by each method of its spacing that may win, and return the largest draft first.

    There is none if no table fits.
    """
    if area.allowed.is_empty:
        return []
    columns = Columns(area)
    if not (columns.count or (area.design.imposed_pitch and area.structure.short_lengths)):
        return []
    if area.design.shade_free:
        drafts = _shade_free_drafts(columns, _methods(area, lane_price))
    else:
        pitch = area.design.imposed_pitch
        proposal = propose_at_pitch(columns, pitch) if pitch else propose_rule_of_thumb(columns)
        drafts = [_draft_whatever_the_shade(area, proposal)]
    return [draft for draft in drafts if len(draft.seats)]


def _methods(area: Area, lane_price: LanePrice) -> list[Method]:
    """List the methods of a shade-free spacing. Of two that hold as much, the earlier one wins."""
    free_search = Method(partial(propose_by_search, FREE, lane_price), 8)
    regular_search = Method(partial(propose_by_search, REGULAR, lane_price), 8)
    by_equation = Method(propose_by_equation, 0.5)
    one_pitch = Method(propose_uniform, 1)
    spacing = area.design.config.layout.spacing
    if spacing == "uniform":
        return [one_pitch]
    if spacing == "block":
        return [by_equation, regular_search, one_pitch]
    if area.most_tables <= SMALL_SITE:
        return [free_search, one_pitch, by_equation, regular_search]
    return [free_search, one_pitch]


def _shade_free_drafts(columns: Columns, methods: list[Method]) -> list[Draft]:
    """Run the methods in turn. A draft is repaired and kept only if it could beat those before it."""
    total_effort = sum(method.effort for method in methods)
    drafts: list[Draft] = []
    for method in methods:
        most_modules = max((draft.modules for draft in drafts), default=-1)
        with stage(None, method.effort / total_effort):
            if method.propose is propose_uniform and _one_pitch_cannot_reach(columns, most_modules):
                continue
            draft = _seated(columns.area, method.propose(columns))
            if _modules_if_grown(draft) > most_modules:
                drafts.append(_repaired(draft))
    return sorted(drafts, key=lambda draft: -draft.modules)


def _one_pitch_cannot_reach(columns: Columns, modules: int) -> bool:
    """Tell whether rows at one pitch will surely hold fewer modules. On a small site, that cannot be told."""
    full_racks = modules / columns.area.structure.full_modules
    return full_racks > FAIR_SITE and most_at_one_pitch(columns) < full_racks


def _modules_if_grown(draft: Draft) -> float:
    """Count the modules that a draft would have if every row grew by half a table at both ends."""
    seats = draft.seats
    structure = draft.area.structure
    ends = row_ends(seats.footprints(structure), seats.group, structure).sum()
    return draft.modules * (1 + ends / 2 / max(len(seats), 1))


def _seated(area: Area, proposal: Proposal) -> Draft:
    """Set the proposed tables on the real ground, and keep those that can be built."""
    room = room_for_tables(area, proposal)
    seats = seat(area, proposal.u, proposal.v, group=proposal.group)
    seats = seats.at_height(np.fmax(proposal.z, seats.lowest))
    return Draft(area, seats[buildable(area, seats, room)], proposal.lanes, room)


def _repaired(draft: Draft) -> Draft:
    sound, moved = repair(draft.area, draft.room, draft.seats.none(), draft.seats)
    dropped = len(draft.seats) - len(sound)
    seats = extend_rows(draft.area, draft.room, sound)
    return dataclasses.replace(draft, seats=seats, moved=moved, dropped=dropped)


def _draft_whatever_the_shade(area: Area, proposal: Proposal) -> Draft:
    """Keep every table that has room, and put short tables where full ones do not fit."""
    draft = _seated(area, proposal)
    seats, _ = admit(area.design, draft.seats.none(), draft.seats, np.arange(len(draft.seats)))
    dropped = len(draft.seats) - len(seats)
    seats = extend_rows(area, draft.room, seats)
    empty = ~np.isin(proposal.u + 1j * proposal.v, seats.u + 1j * seats.v)  # a complex number stands for a point
    seats = start_short_rows(area, draft.room, seats, proposal.u[empty], proposal.v[empty], proposal.group[empty])
    return dataclasses.replace(draft, seats=seats, dropped=dropped)
