"""A grid of sun positions that stands in for the thousands of time steps of a year."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ladera.arrays import FloatArray, IntArray

AZIMUTHS = np.arange(0, 360, 7.5)
# Close together where shadows change fast. The last stops short of the zenith, which has no azimuth.
ELEVATIONS = np.array([1, 3, 5, 7.5, 10, 12.5, 15, 18, 21, 24.5, 28.5, 33, 39, 46, 55, 65, 77, 89.9])


def direction(azimuth: ArrayLike, elevation: ArrayLike) -> FloatArray:
    """Convert azimuths and elevations, in degrees, to unit vectors (east, north, up)."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(around) * np.cos(up), np.cos(around) * np.cos(up), np.sin(up)], axis=-1)


def angles_of(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Convert unit vectors to azimuths and elevations, in degrees."""
    east, north, up = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(up.clip(-1, 1)))


@dataclass(frozen=True)
class SunGrid:
    """The nodes of a grid of sun positions that surround a year's suns, by azimuth and then by elevation."""

    azimuth_index: IntArray  # into AZIMUTHS
    elevation_index: IntArray  # into ELEVATIONS
    weights: sparse.csr_array  # (time steps, nodes): bilinear, and each row sums to 1

    @classmethod
    def around(cls, suns: FloatArray) -> "SunGrid":
        azimuth, elevation = angles_of(suns)
        across = azimuth / AZIMUTHS[1]
        up = np.interp(elevation, ELEVATIONS, np.arange(len(ELEVATIONS)))
        left = across.astype(int)
        below = np.minimum(up.astype(int), len(ELEVATIONS) - 2)
        sides = np.column_stack([left, left + 1]) % len(AZIMUTHS)
        nodes = sides[:, :, None] * len(ELEVATIONS) + np.column_stack([below, below + 1])[:, None, :]
        p = across - left
        q = up - below
        shares = np.column_stack([1 - p, p])[:, :, None] * np.column_stack([1 - q, q])[:, None, :]
        used, column = np.unique(nodes.ravel(), return_inverse=True)
        weights = sparse.csr_array((shares.ravel(), column, 4 * np.arange(len(suns) + 1)), (len(suns), len(used)))
        return cls(used // len(ELEVATIONS), used % len(ELEVATIONS), weights)

    @property
    def suns(self) -> FloatArray:
        return direction(AZIMUTHS[self.azimuth_index], ELEVATIONS[self.elevation_index])

    def share_below(self, horizon: FloatArray) -> FloatArray:
        """Find how much of each node's band of elevations is under a horizon (AZIMUTHS, n), as (nodes, n)."""
        edges = np.concatenate([[0], (ELEVATIONS[1:] + ELEVATIONS[:-1]) / 2, [90]]).astype(np.float32)
        low = edges[self.elevation_index, None]
        high = edges[self.elevation_index + 1, None]
        return ((horizon[self.azimuth_index] - low) / (high - low)).clip(0, 1)
