"""The tables of a layout, as one set of arrays in the local frame."""

from dataclasses import dataclass

import numpy as np

from ladera.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Tables:
    """Table k has the id k + 1 in every output. Subsets and rows are numbered from 1."""

    corners: FloatArray  # (n, 4, 3), in the order of `Scene`
    subset: IntArray
    row: IntArray
    modules_up: IntArray
    modules_along: IntArray
    gradient: FloatArray  # (n, 2): of the ground beneath, toward east and north
    pitch_m: FloatArray  # to the next row of the subset; NaN in a subset of one row
    lift_m: FloatArray

    def __len__(self) -> int:
        return len(self.corners)

    @property
    def modules(self) -> IntArray:
        return self.modules_up * self.modules_along

    @property
    def centres(self) -> FloatArray:
        return self.corners.mean(axis=1)

    @property
    def sides_m(self) -> FloatArray:
        """Shape (n, 2): length along the row, and width."""
        return np.linalg.norm(self.corners[:, [1, 3]] - self.corners[:, :1], axis=2)
