"""Doubts about a whole layout, which show that an input was not read as it was meant."""

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import InputError, warn
from ladera.io.read.shapes.footprints import POLEWARD, SUN_EITHER_SIDE_DEG, WHOLE_PARK
from ladera.terrain.ground import Ground

UNDERGROUND_M = 0.25  # of a table's centre, which no rounding or thin cut explains
ALOFT_M = 30.0  # higher than a canopy, or the roof of a shed
LEAST_TILT_DEG = 5.0


def doubt_heights(corners: FloatArray, ground: Ground, name: str) -> None:
    """Stop if most of a drawn layout is underground, and warn first if it floats. Corners have shape (n, 4, 3)."""
    x, y, z = corners.mean(axis=1).T
    above_m = z - ground.height(x, y)
    if not np.isfinite(above_m).any():
        return
    usual_m = np.nanmedian(above_m)
    tilt_deg = np.degrees(np.arccos(np.median(_normals(corners)[:, 2])))
    fix = (
        "If their heights are from the ground, or on another datum, give --reseat to set them on the terrain. "
        f"They are drawn at a tilt of about {tilt_deg:.0f}°."
    )
    if usual_m < -UNDERGROUND_M:
        raise InputError(f"The tables of {name} lie about {-usual_m:,.1f} m under the ground. {fix}")
    if usual_m > ALOFT_M:
        warn(f"The tables of {name} stand about {usual_m:,.0f} m above the ground. {fix}", leads=True)


def doubt_aspect(corners: FloatArray, latitude: float) -> None:
    """Warn first if a whole park of fixed tables faces the pole."""
    _, north, up = _normals(corners).T
    lean = np.sqrt(np.maximum(1 - up**2, 0))
    faces_pole = (lean > np.sin(np.radians(LEAST_TILT_DEG))) & (north * np.sign(latitude) > POLEWARD * lean)
    if abs(latitude) > SUN_EITHER_SIDE_DEG and faces_pole.mean() > WHOLE_PARK:
        warn(
            "The whole park faces the pole, which costs much of its yield. "
            "Check the azimuth: it runs clockwise from north, so south is 180.",
            leads=True,
        )


def _normals(corners: FloatArray) -> FloatArray:
    """Return the upward unit normal of each table."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0])
    return normals / np.copysign(np.linalg.norm(normals, axis=1), normals[:, 2])[:, None]
