"""Names for array types, a sum by groups, and an empty array of shapes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
GeometryArray: TypeAlias = NDArray[np.object_]
Bounds: TypeAlias = tuple[float, float, float, float]  # west, south, east, north


def sum_by(group: IntArray, values: FloatArray, groups: int = 0) -> FloatArray:
    """Add up the values in each group, for at least so many groups."""
    return np.bincount(group, values, groups).astype(float)


def no_shapes() -> GeometryArray:
    return np.empty(0, object)
