"""The exact share of one rectangle that a flat quad hides from the sun."""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel

MOST_CORNERS = 10  # a quad cut by five planes has at most nine
SCRATCH = (2, MOST_CORNERS, 3)  # a polygon before and after a cut
TOUCHING_M = 1e-6  # a quad in the table's own plane casts no shade on it
ALONG, UP, SUNWARD = range(3)  # a table's own axes: shares of its length and its width, and metres toward the sun


class Vector(NamedTuple):
    x: float
    y: float
    z: float


def hidden_shares(corners: FloatArray, tables: IntArray, casters: IntArray, sun: FloatArray) -> FloatArray:
    """Apply `hidden_share` to pairs of indices into `corners`, which has shape (n, 4, 3)."""
    shares = np.empty(len(tables))
    pairs = np.array([tables, casters], np.int64)
    _hidden_shares(np.ascontiguousarray(corners), pairs, np.array(sun, float), np.empty(SCRATCH), shares)
    return shares


@kernel
def _hidden_shares(corners: FloatArray, pairs: IntArray, sun: FloatArray, scratch: FloatArray, out: FloatArray) -> None:
    for k in range(len(out)):
        out[k] = hidden_share(corners[pairs[0, k]], corners[pairs[1, k]], sun, scratch)


@inner_kernel
def hidden_share(table: FloatArray, caster: FloatArray, sun: FloatArray, scratch: FloatArray) -> float:
    """Find the share of `table` (4, 3) in the shadow of `caster` (4, 3). It is 0 if the sun is behind the table.

    The caster is put in the table's own axes, and cut down to the part that lies over the table and sunward of it.
    """
    along = _from_first(table, table, 1)
    up = _from_first(table, table, 3)
    to_sun = Vector(sun[0], sun[1], sun[2])
    normal = _cross(along, up)
    facing = _dot(normal, to_sun)
    if facing <= 1e-6:
        return 0.0
    measures_along = _cross(up, to_sun)
    measures_up = _cross(to_sun, along)
    scale = 1 / facing
    polygon = scratch[0]
    for k in range(4):
        offset = _from_first(table, caster, k)
        polygon[k, ALONG] = _dot(offset, measures_along) * scale
        polygon[k, UP] = _dot(offset, measures_up) * scale
        polygon[k, SUNWARD] = _dot(offset, normal) * scale - TOUCHING_M
    if _misses(polygon):
        return 0.0
    corners = 4
    for cut in range(5):  # keep ≥ 0 on all three axes, and then ≤ 1 along and up
        corners = _clip(scratch[cut % 2], corners, cut % 3, cut >= 3, scratch[1 - cut % 2])
    return _area(scratch[1], corners)


@inner_kernel
def _misses(quad: FloatArray) -> bool:
    """Tell whether a quad lies wholly beside the table, or behind it."""
    for axis in range(3):
        highest = max(max(quad[0, axis], quad[1, axis]), max(quad[2, axis], quad[3, axis]))
        lowest = min(min(quad[0, axis], quad[1, axis]), min(quad[2, axis], quad[3, axis]))
        if highest <= 0 or (axis != SUNWARD and lowest >= 1):
            return True
    return False


@inner_kernel
def _clip(polygon: FloatArray, corners: int, axis: int, below_one: bool, clipped: FloatArray) -> int:
    """Keep the part of a polygon that is above 0 on one axis, or below 1. Returns its number of corners."""
    sign, offset = (-1.0, 1.0) if below_one else (1.0, 0.0)
    kept = 0
    for k in range(corners):
        before = k - 1 if k else corners - 1
        was = offset + sign * polygon[before, axis]
        now = offset + sign * polygon[k, axis]
        if (was >= 0) != (now >= 0) and kept < MOST_CORNERS:
            for i in range(3):
                clipped[kept, i] = polygon[before, i] + (polygon[k, i] - polygon[before, i]) * was / (was - now)
            kept += 1
        if now >= 0 and kept < MOST_CORNERS:
            for i in range(3):
                clipped[kept, i] = polygon[k, i]
            kept += 1
    return kept


@inner_kernel
def _area(polygon: FloatArray, corners: int) -> float:
    """Measure a polygon by the shoelace formula."""
    twice = 0.0
    for k in range(corners):
        before = k - 1 if k else corners - 1
        twice += polygon[before, ALONG] * polygon[k, UP] - polygon[k, ALONG] * polygon[before, UP]
    return abs(twice) / 2


@inner_kernel
def _from_first(table: FloatArray, quad: FloatArray, corner: int) -> Vector:
    """Find the vector from the table's first corner to a corner of a quad."""
    x = quad[corner, 0] - table[0, 0]
    y = quad[corner, 1] - table[0, 1]
    z = quad[corner, 2] - table[0, 2]
    return Vector(x, y, z)


@inner_kernel
def _cross(a: Vector, b: Vector) -> Vector:
    x = a.y * b.z - a.z * b.y
    y = a.z * b.x - a.x * b.z
    z = a.x * b.y - a.y * b.x
    return Vector(x, y, z)


@inner_kernel
def _dot(a: Vector, b: Vector) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z
