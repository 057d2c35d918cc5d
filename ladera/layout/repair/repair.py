"""Repair: a shaded table is lifted, or slid along its row, before it is dropped."""

import numpy as np
import shapely

from ladera.layout.area import Area
from ladera.layout.repair.admit import admit, admit_one_of_each
from ladera.layout.seating import Seats, seat

SLIDES = np.array([-1, 1, -2, 2]) / 32  # of a table's length; only a row's end has the room
MOVED_M = 0.02  # less is rounding, and is not counted


def repair(area: Area, room: shapely.Geometry, sound: Seats, unchecked: Seats) -> tuple[Seats, int]:
    """Add unchecked tables to those that are known to be shade-free, from front to back, each as low as it can be.

    Returns all that stand, and how many of them had to slide, or to go higher than they were given.
    """
    most_lifted_first = unchecked.lowest - unchecked.z
    unchecked = unchecked[np.lexsort((most_lifted_first, unchecked.v))]
    lowered = unchecked.at_height(unchecked.lowest)
    seats, taken = admit(area.design, sound, lowered, np.arange(len(unchecked)))
    as_given = sound + unchecked[taken]
    lifted = np.count_nonzero(seats.z - as_given.z > MOVED_M)

    rest = unchecked[~taken]
    slid_u = rest.u[:, None] + SLIDES * area.structure.length
    slid = seat(area, slid_u, rest.v[:, None], rest.modules[:, None], rest.group[:, None])
    with_slid = admit_one_of_each(area, room, seats, slid, len(SLIDES))
    return with_slid, int(lifted) + len(with_slid) - len(seats)
