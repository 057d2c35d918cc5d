"""Cutting a layout down to a target size."""

import numpy as np
from scipy.spatial import KDTree

from ladera.arrays import FloatArray
from ladera.layout.design import Design
from ladera.layout.seating import Seats
from ladera.layout.subsets import without_stragglers

CENTRES_TRIED = 200
ROUNDING_KWP = 1e-9


def best_part(design: Design, seats: Seats, target_kwp: float) -> Seats:
    """Choose the smallest square of seats that reaches the target.

    That square lies on the ground that faces the sun best, since rows stand closest there.
    """
    kwp = design.structure.kwp_of(seats.modules)
    if kwp.sum() < target_kwp:
        return seats
    points = np.column_stack([seats.u, seats.v])
    about_needed = int(np.ceil(target_kwp / kwp.mean()))
    centre = _densest_centre(points, np.clip(about_needed, 1, len(points)))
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


def _densest_centre(points: FloatArray, count: int) -> FloatArray:
    """Find the point around which the smallest square holds so many points."""
    centres = points[:: max(1, len(points) // CENTRES_TRIED)]
    half_side, _ = KDTree(points).query(centres, [count], p=np.inf)
    return centres[half_side.argmin()]
