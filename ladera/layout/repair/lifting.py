"""The shade that seats cast on each other, and the least lift that takes one out of it."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel
from ladera.shading import SHADE_LIMIT
from ladera.shading.overlap import SCRATCH, hidden_share

ALLOWED_SHADE = 0.98 * SHADE_LIMIT  # the rest is for the moments between the suns tried here
LIFT_STEPS = 9  # of bisection: under a millimetre of the default lift
OUTLINE = np.dtype([("left", "f8"), ("right", "f8"), ("bottom", "f8"), ("top", "f8")])


class Racks(NamedTuple):
    """Every seat's tables, as they stand now, and as each sun sees them."""

    corners: FloatArray  # (seats, faces, 4, 3)
    lifts: FloatArray  # (seats,): how far each has been raised, in m
    suns: FloatArray  # (suns, 3)
    ups: FloatArray  # (suns, 3): the upward axis of each sun's view
    outlines: np.ndarray  # (seats, faces, suns) of OUTLINE: the box that a table fills in that view
    scratch: FloatArray


def racks_of(corners: FloatArray, suns: FloatArray) -> Racks:
    rights = np.cross([0.0, 0.0, 1.0], suns)
    ups = np.cross(suns, rights)
    outlines = np.empty((*corners.shape[:2], len(suns)), OUTLINE)
    by_corner = np.ascontiguousarray(np.moveaxis(corners, 2, 0))
    across = by_corner @ rights.T
    upward = by_corner @ ups.T
    outlines["left"] = across.min(axis=0)
    outlines["right"] = across.max(axis=0)
    outlines["bottom"] = upward.min(axis=0)
    outlines["top"] = upward.max(axis=0)
    return Racks(corners, np.zeros(len(corners)), suns, ups, outlines, np.empty(SCRATCH))


@inner_kernel
def lift_to(racks: Racks, seat: int, lift: float) -> None:
    """Set a seat's lift. That moves it straight up in every sun's view."""
    rise = lift - racks.lifts[seat]
    racks.lifts[seat] = lift
    for face in range(racks.corners.shape[1]):
        for corner in range(4):
            racks.corners[seat, face, corner, 2] += rise
        for sun in range(len(racks.suns)):
            racks.outlines[seat, face, sun].bottom += rise * racks.ups[sun, 2]
            racks.outlines[seat, face, sun].top += rise * racks.ups[sun, 2]


@inner_kernel
def worst_shade(racks: Racks, seat: int, casters: IntArray, count: int) -> float:
    """Find the largest share of any face of a seat that the first `count` casters shade, under any sun."""
    worst = 0.0
    faces = racks.corners.shape[1]
    for face in range(faces):
        for sun in range(len(racks.suns)):
            own = racks.outlines[seat, face, sun]
            share = 0.0
            for k in range(count):
                for other_face in range(faces):
                    other = racks.outlines[casters[k], other_face, sun]
                    level = own.bottom < other.top and other.bottom < own.top
                    if level and own.left < other.right and other.left < own.right:
                        table = racks.corners[seat, face]
                        caster = racks.corners[casters[k], other_face]
                        share += hidden_share(table, caster, racks.suns[sun], racks.scratch)
            worst = max(worst, share)
    return worst


@inner_kernel
def lift_out_of_shade(racks: Racks, seat: int, most_lift: float, casters: IntArray, count: int) -> bool:
    """Raise a seat just out of the casters' shade. Returns False if even `most_lift` is not enough.

    It is tried where it stands, then at the most lift, and then between the two by bisection.
    """
    too_low = racks.lifts[seat]
    enough = most_lift
    for trial in range(LIFT_STEPS + 2):
        lift = (too_low + enough) / 2
        if trial == 0:
            lift = too_low
        elif trial == 1:
            lift = enough
        lift_to(racks, seat, lift)
        shade = worst_shade(racks, seat, casters, count)
        if trial == 0:
            if shade <= ALLOWED_SHADE:
                return True
        elif shade <= ALLOWED_SHADE - 1e-9:
            enough = lift
        elif trial == 1:
            return False
        else:
            too_low = lift
    lift_to(racks, seat, enough)
    return True
