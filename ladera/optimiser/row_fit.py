"""A site holds a whole number of rows, which on a small or square one makes capacity a staircase in the pitch."""

from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.layout.spacing.imposed import OFFSETS

FINEST_STEP_M = 0.05
MOST_STEPS = 4000
MOST_ROWS = 200  # with more, one row more or less does not matter
SLIVER_DEPTHS = 1 / 16  # the layout resolves the boundary no more finely than this share of a row's depth


@dataclass(frozen=True)
class RowFit:
    v: FloatArray  # from the front of the area to its back, in m
    widths: FloatArray  # of the area along the rows at each v

    @classmethod
    def of(cls, area: shapely.Geometry) -> "RowFit":
        _, front, _, back = area.bounds
        v = np.linspace(front + 1e-3, back - 1e-3, int(np.clip((back - front) / FINEST_STEP_M, 2, MOST_STEPS)))
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area.simplify(FINEST_STEP_M))))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        widths = np.zeros(len(v))
        for (u1, v1), (u2, v2) in np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]:
            # Going anticlockwise, an edge that rises ends the area on its line, and one that falls starts it.
            crossed = slice(*np.searchsorted(v, sorted((v1, v2))))
            widths[crossed] += np.sign(v2 - v1) * (u1 + (v[crossed] - v1) * (u2 - u1) / ((v2 - v1) or 1))
        return cls(v, widths)

    def gain(self, depth_m: float, pitches_m: FloatArray) -> FloatArray:
        """The length of row that fits at each pitch, at the best offset, over what the area alone would suggest."""
        most_rows = int(np.ptp(self.v) / pitches_m.min()) + 1
        back_edges = np.interp(self.v + depth_m * (1 + SLIVER_DEPTHS), self.v, self.widths, right=0)
        lengths = np.minimum(self.widths, back_edges)  # of a row with its front edge at each v
        if most_rows > MOST_ROWS or not lengths.any():
            return np.ones(pitches_m.shape)
        step_m = self.v[1] - self.v[0]
        fronts = pitches_m[..., None, None] * (np.arange(most_rows) + np.arange(OFFSETS)[:, None] / OFFSETS)
        placed = np.append(lengths, 0)[np.minimum((fronts / step_m + 0.5).astype(int), len(lengths))]
        return np.maximum(placed.sum(axis=-1).max(axis=-1) * pitches_m / (lengths.sum() * step_m), 1e-3)
