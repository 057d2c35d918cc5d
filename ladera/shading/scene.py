"""What casts and takes shade."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ladera.arrays import FloatArray
from ladera.terrain.ground import Ground


@dataclass(frozen=True)
class Scene:
    """Tables, obstacles and ground in the local frame.

    A table's corners run anticlockwise from above: 0 to 1 is its front edge, along the row, and 0 to 3 runs up it.
    """

    corners: FloatArray  # (n, 4, 3), at rest
    ground: Ground
    reach_m: float  # ground farther off than this is horizon, not shade
    walls: FloatArray = field(default_factory=lambda: np.empty((0, 4, 3)))
    motion: Callable[[FloatArray], FloatArray] | None = None  # unit sun vector to corners, for tables that move

    def corners_at(self, sun: FloatArray) -> FloatArray:
        return self.corners if self.motion is None else self.motion(sun)


def normals_of(corners: FloatArray) -> FloatArray:
    """Find the unit normals of the tables' front sides."""
    normals = np.cross(corners[..., 1, :] - corners[..., 0, :], corners[..., 3, :] - corners[..., 0, :])
    return normals / np.linalg.norm(normals, axis=-1, keepdims=True)


def orientation_of(corners: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find each table's true tilt, and its azimuth clockwise from north, in degrees."""
    east, north, up = np.moveaxis(normals_of(corners), -1, 0)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360
