"""Rectangles in plan: the plane of the ground under each, and the distance from each to the next row."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel
from ladera.terrain.ground import Ground, Heights, cell_at, height_in_cell

SAMPLE_STEP_M = (0.2, 2.0)  # along a table: one DEM cell, kept within these
SIGHT_DEPTHS = 20.0  # a row farther off than this many table depths is no neighbour
ROW_GAP_M = 0.5  # a table is lengthened by this at each end, so that a sight line cannot slip through its row


@dataclass(frozen=True)
class Footprints:
    """Rectangles in plan, in metres. The back of one is to the left of its heading."""

    centres: FloatArray  # (n, 2)
    headings: FloatArray  # (n, 2): unit vectors along the row
    lengths: FloatArray
    depths: FloatArray  # from front to back

    @classmethod
    def under(cls, corners: FloatArray) -> "Footprints":
        """Find the footprints of racks, from corners of shape (n, faces, 4, 3). Each runs along its first face."""
        plan = corners[..., :2]
        along = plan[:, 0, 1] - plan[:, 0, 0]
        lengths = np.linalg.norm(along, axis=1)
        headings = along / lengths[:, None]
        offsets = np.einsum("nfcx,nx->nfc", plan, headings[:, ::-1] * [-1, 1])
        return cls(plan.mean(axis=(1, 2)), headings, lengths, np.ptp(offsets, axis=(1, 2)))

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, which: IntArray | BoolArray) -> "Footprints":
        return Footprints(self.centres[which], self.headings[which], self.lengths[which], self.depths[which])

    @property
    def backs(self) -> FloatArray:
        """Unit vectors from front to back, shape (n, 2)."""
        return self.headings[:, ::-1] * [-1, 1]

    def offsets(self, origins: IntArray, others: IntArray) -> tuple[FloatArray, FloatArray]:
        """Measure, for pairs of footprints, how far the second's centre lies along the first and behind it."""
        apart = self.centres[others] - self.centres[origins]
        return (apart * self.headings[origins]).sum(axis=1), (apart * self.backs[origins]).sum(axis=1)


def row_distances(footprints: Footprints, group: IntArray | None = None) -> FloatArray:
    """Measure from each table, square to its row, to the next row in front and the next behind.

    Parameters
    ----------
    group : shape (n,)
        If given, only tables of the same group count as neighbours.

    Returns
    -------
    shape (2, n)
        Horizontal distances between centre lines in m, in front and then behind; NaN where there is no row.
    """
    centres = footprints.centres
    half_axes = footprints.headings * (footprints.lengths / 2 + ROW_GAP_M)[:, None]
    sights = footprints.backs * (SIGHT_DEPTHS * footprints.depths)[:, None]
    axes = shapely.STRtree(shapely.linestrings(np.stack([centres - half_axes, centres + half_axes], axis=1)))
    table, other = axes.query(shapely.linestrings(np.stack([centres - sights, centres + sights], axis=1)), "intersects")
    behind = footprints.offsets(table, other)[1]
    counts = np.abs(behind) > footprints.depths[table] / 4  # any nearer is in the same row
    if group is not None:
        counts &= group[table] == group[other]
    distances = np.full((2, len(footprints)), np.nan)
    np.fmin.at(distances, ((behind[counts] > 0).astype(int), table[counts]), np.abs(behind[counts]))
    return distances


class Planes(NamedTuple):
    """The least-squares plane of the ground under each footprint. All are NaN over no data."""

    along: FloatArray  # rise per metre toward the heading
    across: FloatArray  # rise per metre toward the back
    undulation: FloatArray  # from the deepest hollow under the plane to the highest bump over it, in m


def fit_planes(ground: Ground, footprints: Footprints) -> Planes:
    """Fit a plane to heights along the front edge, the centre line and the back edge of each footprint."""
    step_m = float(np.clip(ground.resolution_m, *SAMPLE_STEP_M))
    samples = np.maximum((footprints.lengths / step_m).astype(np.int64) + 2, 3)
    planes = Planes(*np.empty((3, len(footprints))))
    rectangles = _Rectangles(*(np.array(values, float, order="C") for values in vars(footprints).values()))
    _fit_planes(ground.heights, rectangles, samples, np.empty((3, samples.max(initial=3))), planes)
    return planes


class _Rectangles(NamedTuple):
    """The arrays of `Footprints`, in the form that a kernel takes."""

    centres: FloatArray
    headings: FloatArray
    lengths: FloatArray
    depths: FloatArray


@kernel
def _fit_planes(heights: Heights, rectangles: _Rectangles, samples: IntArray, z: FloatArray, planes: Planes) -> None:
    """Fit each footprint's plane. `z` is working space for its three lines of samples, from front to back."""
    for k in range(len(samples)):
        count = samples[k]
        for line in range(3):
            _sample_line(heights, rectangles, k, (line - 1) / 2, count, z[line])
        rise_per_sample, rise_per_line = _least_squares_rises(z, count)
        planes.along[k] = rise_per_sample * (count - 1) / rectangles.lengths[k]
        planes.across[k] = rise_per_line * 2 / rectangles.depths[k]
        planes.undulation[k] = _undulation(z, count, rise_per_sample, rise_per_line)


@inner_kernel
def _sample_line(heights: Heights, rectangles: _Rectangles, k: int, back: float, count: int, z: FloatArray) -> None:
    """Fill `z` with evenly spaced heights along footprint k, `back` times its depth behind its centre line."""
    east = rectangles.headings[k, 0]
    north = rectangles.headings[k, 1]
    x = rectangles.centres[k, 0] - north * back * rectangles.depths[k]
    y = rectangles.centres[k, 1] + east * back * rectangles.depths[k]
    half = rectangles.lengths[k] / 2
    column, row = cell_at(heights.to_cell, x - half * east, y - half * north)
    last_column, last_row = cell_at(heights.to_cell, x + half * east, y + half * north)
    column_step = (last_column - column) / (count - 1)
    row_step = (last_row - row) / (count - 1)
    for i in range(count):
        z[i] = height_in_cell(heights.z, column + i * column_step, row + i * row_step)


@inner_kernel
def _least_squares_rises(z: FloatArray, count: int) -> tuple[float, float]:
    """Fit the ground's rise from one sample to the next, and from one line of samples to the next."""
    along = 0.0
    across = 0.0
    for line in range(3):
        for i in range(count):
            along += z[line, i] * (i - (count - 1) / 2)
            across += z[line, i] * (line - 1)
    return along / (count * (count * count - 1) / 4), across / (2 * count)


@inner_kernel
def _undulation(z: FloatArray, count: int, rise_per_sample: float, rise_per_line: float) -> float:
    if np.isnan(rise_per_sample):
        return np.nan
    hollow = np.inf
    bump = -np.inf
    for line in range(3):
        for i in range(count):
            residual = z[line, i] - i * rise_per_sample - line * rise_per_line
            hollow = min(hollow, residual)
            bump = max(bump, residual)
    return bump - hollow
