"""Cutting a layout down to a target size."""

import dataclasses

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import FloatArray, IntArray
from ladera.layout.design import Design
from ladera.layout.grouping import row_ends
from ladera.layout.seating import Seats
from ladera.layout.subsets import are_stragglers, without_stragglers

CENTRES_TRIED = 200
ROUNDING_KWP = 1e-9
PULL = 0.05  # to stand 100 m nearer to its gate, a square may reach 5 m farther on every side
NEAR_ENOUGH = 0.01  # of the target


def best_part(design: Design, seats: Seats, target_kwp: float, aims: FloatArray) -> Seats:
    """Choose the smallest square of seats that reaches the target.

    That square lies on the ground that faces the sun best, since rows stand closest there. Of squares that are
    much alike, it is the nearest to one of the `aims`, of shape (n, 2).
    """
    kwp = design.structure.kwp_of(seats.modules)
    if kwp.sum() < target_kwp:
        return seats
    points = np.column_stack([seats.u, seats.v])
    about_needed = int(np.ceil(target_kwp / kwp.mean()))
    centre = _densest_centre(points, np.clip(about_needed, 1, len(points)), aims)
    square_size = np.abs(points - centre).max(axis=1)
    order = np.lexsort((seats.v, seats.u, square_size))
    enough_kwp = target_kwp - ROUNDING_KWP
    fewest = int(np.searchsorted(kwp[order].cumsum(), enough_kwp)) + 1
    # Stragglers at the square's edge are left out, so a few more seats may be needed.
    for count in range(min(fewest, len(seats)), len(seats) + 1):
        part = without_stragglers(design, seats[order[:count]])
        if design.structure.kwp_of(part.modules).sum() >= enough_kwp:
            break
    return part


def trimmed(design: Design, seats: Seats, target_kwp: float) -> Seats:
    """Take seats away from the outside in, for as long as the rest still reach the target."""
    kwp = design.structure.kwp_of(seats.modules)
    enough_kwp = target_kwp - ROUNDING_KWP
    stays = np.ones(len(seats), bool)
    for outermost in _from_outside_in(seats):
        if not stays[outermost] or kwp[stays].sum() - kwp[outermost] < enough_kwp:
            continue
        others = stays.copy()
        others[outermost] = False
        others[others] = ~are_stragglers(design, seats[others])
        if kwp[others].sum() >= enough_kwp:
            stays = others
    return _with_one_shortened(design, seats[stays], target_kwp)


def _from_outside_in(seats: Seats) -> IntArray:
    points = np.column_stack([seats.u, seats.v])
    from_middle_m = np.abs(points - points.mean(axis=0)).max(axis=1)
    return np.argsort(-from_middle_m, kind="stable")


def _with_one_shortened(design: Design, seats: Seats, target_kwp: float) -> Seats:
    """Put a short rack in place of a full one at a row's end, if that comes nearer to the target from above."""
    structure = design.structure
    excess_kwp = structure.kwp_of(seats.modules).sum() - target_kwp + ROUNDING_KWP
    lengths = np.array(structure.short_lengths, int)
    lengths = lengths[structure.full_kwp - structure.kwp_of(lengths) <= excess_kwp]
    is_first, is_last = row_ends(seats.footprints(structure), seats.group, structure)
    may_shorten = (is_first | is_last) & (seats.modules == structure.table.modules_along)
    if excess_kwp <= NEAR_ENOUGH * target_kwp or not len(lengths) or not may_shorten.any():
        return seats
    order = _from_outside_in(seats)
    chosen = np.arange(len(seats)) == order[may_shorten[order]][0]
    modules = np.where(chosen, lengths.min(), seats.modules)
    # The short rack keeps the full one's plane, and its end that is next to the rest of the row.
    lost_m = structure.length_of(seats.modules) - structure.length_of(modules)
    inward_m = np.where(is_first, 1, -1) * lost_m / 2 / np.hypot(1, seats.along)
    rise_m = seats.along * inward_m
    return dataclasses.replace(
        seats,
        u=seats.u + inward_m,
        z=seats.z + rise_m,
        lowest=seats.lowest + rise_m,
        sunlit=seats.sunlit + rise_m,
        modules=modules,
    )


def _densest_centre(points: FloatArray, count: int, aims: FloatArray) -> FloatArray:
    """Find the point around which the smallest square holds so many points."""
    centres = points[:: max(1, len(points) // CENTRES_TRIED)]
    half_side, _ = KDTree(points).query(centres, [count], p=np.inf)
    from_aim_m = KDTree(aims).query(centres)[0] if len(aims) else 0.0
    return centres[(half_side[:, 0] + PULL * from_aim_m).argmin()]
