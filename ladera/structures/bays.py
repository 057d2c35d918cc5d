"""Bays: the flat quads that a table is made of. A rigid table has one, and a tracker that bends has one a span."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray, IntArray
from ladera.structures.geometry import Axes

STRAIGHT = 2e-4  # a change of slope that is less than this is rounding


@dataclass(frozen=True)
class Bays:
    """The flat pieces of tables, in the order of their tables, and end to end along each."""

    corners: FloatArray  # (m, 4, 3)
    table: IntArray

    @classmethod
    def whole(cls, corners: FloatArray) -> "Bays":
        """Make one bay of each table."""
        return cls(corners, np.arange(len(corners)))

    @classmethod
    def between(cls, starts: FloatArray, ends: FloatArray, table: IntArray, width_m: float) -> "Bays":
        """Make bays that are level across, on centre lines from `starts` to `ends`, both of shape (m, 3)."""
        along = ends - starts
        back = np.cross([0, 0, 1], along) * (width_m / 2 / np.hypot(along[:, 0], along[:, 1]))[:, None]
        return cls(np.stack([starts - back, ends - back, ends + back, starts + back], axis=1), table)

    @cached_property
    def first(self) -> IntArray:
        """The index of each table's first bay."""
        return np.flatnonzero(np.diff(self.table, prepend=-1))

    @cached_property
    def lengths_m(self) -> FloatArray:
        return np.linalg.norm(self.corners[:, 1] - self.corners[:, 0], axis=1)

    @cached_property
    def table_lengths_m(self) -> FloatArray:
        return np.add.reduceat(self.lengths_m, self.first)

    @property
    def shares(self) -> FloatArray:
        """Each bay's share of its table."""
        return self.lengths_m / self.table_lengths_m[self.table]

    @property
    def table_corners(self) -> FloatArray:
        """The four end corners of each table, shape (n, 4, 3)."""
        return self._from(self.first)

    @property
    def bends_deg(self) -> FloatArray:
        """The change of slope where each bay meets the one before; 0 for a table's first."""
        angles = np.degrees(np.arctan(Axes.of(self.corners).slope))
        return np.where(np.diff(self.table, prepend=-1) == 0, np.diff(angles, prepend=0), 0)

    def merged(self) -> "Bays":
        """Join the bays that run straight on, so that the same surfaces take fewer quads."""
        starts = np.union1d(self.first, np.flatnonzero(np.abs(np.radians(self.bends_deg)) > STRAIGHT))
        return Bays(self._from(starts), self.table[starts])

    def mean(self, values: FloatArray) -> FloatArray:
        """Average a value over the bays of each table, by their area."""
        return np.add.reduceat(values * self.shares, self.first)

    def points(self, table: IntArray, along: FloatArray, up: ArrayLike = 0.5) -> FloatArray:
        """Find points (k, 3) on tables, at shares of their length and of their width."""
        shares = self.shares
        ends = shares.cumsum()  # so that table k runs from k to k + 1
        last = np.append(self.first[1:], len(self.table)) - 1
        bay = np.searchsorted(ends, table + along).clip(self.first[table], last[table])
        within = 1 - (ends[bay] - table - along) / shares[bay]
        origin, end, _, back = self.corners[bay].swapaxes(0, 1)
        return origin + within[:, None] * (end - origin) + np.reshape(up, (-1, 1)) * (back - origin)

    def _from(self, starts: IntArray) -> FloatArray:
        """Make a quad of each run of bays, from each of these up to the next of them."""
        corners = self.corners[starts]
        corners[:, 1:3] = self.corners[np.append(starts[1:], len(self.table)) - 1, 1:3]
        return corners
