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
    def of(cls, shape: shapely.Geometry) -> "RowFit":
        _, front, _, back = shape.bounds
        steps = int(np.clip((back - front) / FINEST_STEP_M, 2, MOST_STEPS))
        v = np.linspace(front + 1e-3, back - 1e-3, steps)
        widths = np.zeros(steps)
        for (u1, v1), (u2, v2) in _edges(shape):
            if v1 == v2:
                continue
            first, last = np.searchsorted(v, sorted((v1, v2)))
            edge_u = u1 + (v[first:last] - v1) * (u2 - u1) / (v2 - v1)
            # Going anticlockwise, an edge that rises ends the shape on its line, and one that falls starts it.
            widths[first:last] += np.sign(v2 - v1) * edge_u
        return cls(v, widths)

    def gain(self, depth_m: float, pitches_m: FloatArray) -> FloatArray:
        """Find the length of row that fits at each pitch, at the best offset, over what the area alone suggests."""
        most_rows = int(np.ptp(self.v) / pitches_m.min()) + 1
        at_back_edges = np.interp(self.v + depth_m * (1 + SLIVER_DEPTHS), self.v, self.widths, right=0)
        lengths_m = np.minimum(self.widths, at_back_edges)  # of a row with its front edge at each v
        if most_rows > MOST_ROWS or not lengths_m.any():
            return np.ones(pitches_m.shape)
        step_m = self.v[1] - self.v[0]
        offsets = np.arange(OFFSETS)[:, None] / OFFSETS
        fronts_m = pitches_m[..., None, None] * (np.arange(most_rows) + offsets)  # (pitches, offsets, rows)
        nearest_step = (fronts_m / step_m + 0.5).astype(int)
        placed_m = np.append(lengths_m, 0)[np.minimum(nearest_step, len(lengths_m))]
        best_m = placed_m.sum(axis=-1).max(axis=-1)
        by_area_m = lengths_m.sum() * step_m / pitches_m
        return np.maximum(best_m / by_area_m, 1e-3)


def _edges(shape: shapely.Geometry) -> FloatArray:
    """List the edges of a shape, of shape (n, 2, 2), with the inside on their left."""
    polygons = shapely.get_parts(shapely.orient_polygons(shape.simplify(FINEST_STEP_M)))
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    in_one_ring = ring[:-1] == ring[1:]
    return np.stack([points[:-1], points[1:]], axis=1)[in_one_ring]
