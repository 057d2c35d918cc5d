"""The skyline: how high the ground stands, seen from a point."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ladera.arrays import Bounds, FloatArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.terrain.ground import Ground, Heights, height_at

EARTH_RADIUS_M = 7_320_000.0  # the true radius, lengthened as refraction bends a level ray
FAR_STEP_RATIO = 1.05  # each sample is this much farther than the last, since far detail subtends less
REFINEMENTS = 2
NOWHERE_M = 1e6
VIEWPOINT_SPACING_M = 40.0  # points this close share one far horizon


@dataclass(frozen=True)
class Horizon:
    """One horizon for a whole site, in degrees. Azimuth runs clockwise from true north."""

    azimuth: FloatArray
    elevation: FloatArray

    def at(self, azimuth: FloatArray) -> FloatArray:
        return np.interp(azimuth, self.azimuth, self.elevation, period=360)


def spaced_distances(nearest_m: float, farthest_m: float, ratio: float) -> FloatArray:
    """List distances that each exceed the last by about `ratio`. An empty range has none."""
    if farthest_m <= nearest_m:
        return np.empty(0)
    return np.geomspace(nearest_m, farthest_m, int(np.log(farthest_m / nearest_m) / np.log(ratio)) + 2)


def crests(ground: Ground, eyes: FloatArray, azimuth: float, distances_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find the terrain's skyline in one direction from each viewpoint.

    Parameters
    ----------
    eyes : shape (n, 3)
        Viewpoints in the local frame, in m.
    azimuth
        Degrees clockwise from north.
    distances_m : shape (m,)
        Where to sample, in geometric progression.

    Returns
    -------
    tangents, distances : shape (n,)
        The tangent of the skyline's elevation, which is −1 where there is no ground, and its distance in m.
    """
    angle = np.radians(azimuth)
    west, south, east, north = map(float, ground.bounds)
    outlook = Outlook(ground.heights, (west, south, east, north), float(np.sin(angle)), float(np.cos(angle)))
    tangents, distances = np.empty((2, len(eyes)))
    _crests(outlook, np.ascontiguousarray(eyes, np.float64), distances_m, tangents, distances)
    return tangents, distances


def far_horizon(ground: Ground, points: FloatArray, azimuths: FloatArray, beyond_m: float) -> FloatArray:
    """Find the elevation of distant ground, in degrees by azimuth and point, allowing for the Earth's curve."""
    cells = np.floor(points[:, :2] / VIEWPOINT_SPACING_M)
    _, group, count = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True, return_counts=True)
    eyes = np.column_stack([np.bincount(group, axis) / count for axis in points.T])
    west, south, east, north = ground.bounds
    distances = spaced_distances(beyond_m, float(np.hypot(east - west, north - south)), FAR_STEP_RATIO)
    tangents = np.array([crests(ground, eyes, azimuth, distances)[0] for azimuth in azimuths], np.float32)
    return np.degrees(np.arctan(tangents.clip(min=0)))[:, group]


class Outlook(NamedTuple):
    """The ground, and one direction across it."""

    heights: Heights
    bounds: Bounds
    east: float
    north: float


class Crest(NamedTuple):
    tangent: float
    distance_m: float


@kernel
def _crests(outlook: Outlook, eyes: FloatArray, samples_m: FloatArray, tangents: FloatArray, found: FloatArray) -> None:
    for i in range(len(eyes)):
        crest = Crest(-1.0, NOWHERE_M)
        for k in range(len(samples_m)):
            crest = _higher(outlook, eyes[i], crest, samples_m[k])
        if crest.distance_m != NOWHERE_M and crest.distance_m != samples_m[-1]:
            crest = _refined(outlook, eyes[i], crest, samples_m)
        tangents[i] = crest.tangent
        found[i] = crest.distance_m


@inner_kernel
def _refined(outlook: Outlook, eye: FloatArray, crest: Crest, samples_m: FloatArray) -> Crest:
    """Find the crest between samples, by looking to each side of the best one at half the spacing each time."""
    share = samples_m[1] / samples_m[0] - 1
    for _ in range(REFINEMENTS):
        share /= 2
        middle_m = crest.distance_m
        crest = _higher(outlook, eye, crest, max(middle_m * (1 - share), samples_m[0]))
        crest = _higher(outlook, eye, crest, middle_m * (1 + share))
    return crest


@inner_kernel
def _higher(outlook: Outlook, eye: FloatArray, crest: Crest, distance_m: float) -> Crest:
    """Look at the ground at one distance. It becomes the crest if it stands higher in the sky than the last."""
    x = eye[0] + distance_m * outlook.east
    y = eye[1] + distance_m * outlook.north
    west, south, east, north = outlook.bounds
    if west <= x <= east and south <= y <= north:
        rise = height_at(outlook.heights, x, y) - eye[2] - distance_m * distance_m * (0.5 / EARTH_RADIUS_M)
        if rise > crest.tangent * distance_m:
            return Crest(rise / distance_m, distance_m)
    return crest
