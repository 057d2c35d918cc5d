"""The row frame: the local frame turned so that u runs along the rows, and v from a table's front to its back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray, GeometryArray


@dataclass(frozen=True)
class RowFrame:
    facing: float  # azimuth of a table's front, in degrees

    def from_local(self, points: ArrayLike) -> FloatArray:
        """Turn points, directions or gradients, of shape (..., 2 or 3), from (east, north) to (u, v)."""
        return _turned(points, self.facing - 180)

    def to_local(self, points: ArrayLike) -> FloatArray:
        return _turned(points, 180 - self.facing)

    def shapes_from_local(self, shapes: GeometryArray | shapely.Geometry) -> Any:
        """Turn one shape, or an array of them, into this frame."""
        return shapely.transform(shapes, self.from_local)

    def shapes_to_local(self, shapes: GeometryArray | shapely.Geometry) -> Any:
        return shapely.transform(shapes, self.to_local)


def _turned(points: ArrayLike, anticlockwise: float) -> FloatArray:
    cos = np.cos(np.radians(anticlockwise))
    sin = np.sin(np.radians(anticlockwise))
    turned = np.array(points, float)
    turned[..., :2] = turned[..., :2] @ np.array([[cos, sin], [-sin, cos]])
    return turned
