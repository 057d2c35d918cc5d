"""What a spacing proposes: where it would put full tables, and where it has left lanes for roads."""

import dataclasses
import itertools
from dataclasses import dataclass, field

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.strip import PLACED


@dataclass(frozen=True)
class Proposal:
    u: FloatArray
    v: FloatArray
    z: FloatArray  # the height that the spacing expects, or NaN; the repair finds the real one
    group: IntArray
    lanes: FloatArray  # the u of each lane's centre line
    aisles: FloatArray = field(default_factory=lambda: np.empty((0, 2)))  # ranges of u that no row end may enter

    @classmethod
    def of_strips(cls, strips: list[tuple[FloatArray, np.ndarray]], lanes: FloatArray) -> "Proposal":
        """Make a proposal from the u of each group's columns, and its rows, shape (rows, columns) of PLACED."""
        parts = [np.empty((0, 4))]
        for group, (u, rows) in enumerate(strips):
            places = np.broadcast_arrays(u + rows["shift"], rows["v"], rows["z"], group)
            has_table = np.isfinite(rows["v"])
            parts.append(np.stack(places, axis=-1)[has_table])
        u, v, z, groups = np.concatenate(parts).T
        return cls(u, v, z, groups.astype(int), lanes)

    @classmethod
    def of_rows(cls, groups: list[tuple[FloatArray, FloatArray]], lanes: FloatArray) -> "Proposal":
        """Make a proposal with a table wherever one of a group's columns, given by u, crosses a row, given by v."""
        strips = []
        for u, v in groups:
            rows = np.zeros((len(v), len(u)), PLACED)
            rows["v"] = v[:, None]
            rows["z"] = np.nan
            strips.append((u, rows))
        return cls.of_strips(strips, lanes)

    def with_clear_aisles(self, columns: Columns, strips: list[range]) -> "Proposal":
        """Keep clear the aisles between strips, which are given by their column indices."""
        sides = [(columns.u(before[-1]), columns.u(after[0])) for before, after in itertools.pairwise(strips)]
        aisles = np.reshape(sides, (-1, 2)) + np.array([1, -1]) * columns.half_span
        return dataclasses.replace(self, aisles=aisles)
