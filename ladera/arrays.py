"""Names for array types."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
GeometryArray: TypeAlias = NDArray[np.object_]
Bounds: TypeAlias = tuple[float, float, float, float]  # west, south, east, north
