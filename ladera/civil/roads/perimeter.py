"""The line of the perimeter road: just inside the boundary, but straight past its small teeth and bays."""

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.terrain.outlines import inset, parts_of

STRAIGHT_M = 0.02  # a vertex this close to the line past it is no corner
LONGEST_SHORT_CUT_M = 45.0
DEEPEST_BAY_M = 25.0
PASSES = 2  # to cut the teeth off a bay may show that the bay is small too


def perimeter_rings(parcel: shapely.Geometry, inset_m: float) -> GeometryArray:
    """Draw a ring inside each piece of a parcel, at least so far from the boundary."""
    pieces = shapely.orient_polygons(parts_of(inset(parcel, inset_m).simplify(STRAIGHT_M), 2))
    rings = shapely.get_exterior_ring(pieces)
    for _ in range(PASSES):
        rings = np.array([_past_bays(ring) for ring in rings], object)
    return rings


def _past_bays(ring: shapely.Geometry) -> shapely.Geometry:
    """Go straight from each inner corner of an anticlockwise ring to the next, where the bay between is small."""
    corners = shapely.get_coordinates(ring.simplify(STRAIGHT_M))[:-1]
    inside = shapely.Polygon(corners).buffer(STRAIGHT_M)
    inner = np.flatnonzero(_turns(corners) < 0)
    stays = np.ones(len(corners), bool)
    for start, end in zip(inner, np.roll(inner, -1), strict=True):
        bay = (start + np.arange(1, (end - start) % len(corners))) % len(corners)
        short_cut = shapely.LineString(corners[[start, end]])
        if not len(bay) or short_cut.length > LONGEST_SHORT_CUT_M:
            continue
        is_shallow = shapely.dwithin(short_cut, shapely.points(corners[bay]), DEEPEST_BAY_M).all()
        stays[bay] = not (is_shallow and inside.covers(short_cut))
    smoothed = shapely.LinearRing(corners[stays]) if stays.sum() >= 3 else ring
    return smoothed if smoothed.is_simple else ring


def _turns(corners: FloatArray) -> FloatArray:
    """Find the turn at each corner of a ring, in radians, positive to the left."""
    sides = (np.roll(corners, -1, axis=0) - corners) @ [1, 1j]  # as complex numbers, so that a ratio gives the turn
    return np.angle(sides / np.roll(sides, 1))
