"""Usable ground: the one rule for whether a table may stand somewhere.

The search, the screening estimate, the land account, the blocks and the rasters all use it.
"""

import dataclasses
from enum import IntEnum

import numpy as np
import shapely

from ladera.arrays import BoolArray, IntArray
from ladera.layout.area import Area
from ladera.layout.seating import Seats
from ladera.layout.unevenness import too_uneven


class Objection(IntEnum):
    """Why the ground does not suit a table. If several reasons apply, the first is given."""

    NONE = 0
    NO_DATA = 1
    TOO_STEEP = 2  # or too uneven
    SHADED_BY_GROUND = 3  # or by an obstacle. It counts only where the spacing keeps the shade rule


def objections(area: Area, seats: Seats) -> IntArray:
    """Find the `Objection` to each seat."""
    found = np.full(len(seats), Objection.NONE)
    if area.design.shade_free:
        in_shadow = seats.sunlit > seats.lowest + area.structure.table.max_lift_m
        too_dark = area.slope_limits.too_dark(seats.along, seats.across)
        found[in_shadow | too_dark] = Objection.SHADED_BY_GROUND
    too_steep = area.slope_limits.too_steep(seats.along, seats.across)
    found[too_steep | too_uneven(area, seats)] = Objection.TOO_STEEP
    found[np.isnan(seats.lowest)] = Objection.NO_DATA
    return found


def ground_suits(area: Area, seats: Seats) -> BoolArray:
    return objections(area, seats) == Objection.NONE


def buildable(area: Area, seats: Seats, room: shapely.Geometry) -> BoolArray:
    """Find the seats that are on usable ground, and lie wholly within `room`."""
    fits = ground_suits(area, seats)
    suited = seats[fits]
    if area.structure.moves:  # a fitted tube may lie flatter than the ground, and so reach farther in plan
        suited = dataclasses.replace(suited, along=np.zeros(len(suited)))
    faces = shapely.polygons(suited.corners(area.structure)[..., :2])
    fits[fits] = shapely.contains(room, faces).all(axis=1)
    return fits
