"""Trees, hedges, buildings and parapets, as upright prisms on the ground."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.terrain.ground import Ground

WALL_PIECE_M = 5.0  # a long hedge follows the ground in pieces of this length
FOOTING_M = 1.0  # walls start below the ground, so that no ray slips under them


@dataclass(frozen=True)
class Obstacles:
    footprints: GeometryArray = field(default_factory=no_shapes)  # polygons in the local frame
    height_m: FloatArray = field(default_factory=lambda: np.empty(0))  # above the ground

    def walls(self, ground: Ground) -> FloatArray:
        """Raise the obstacles' walls, as quads of shape (n, 4, 3): two feet, then two tops. Shade needs no roofs."""
        parts, owner = shapely.get_parts(shapely.segmentize(self.footprints, WALL_PIECE_M), return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        z = ground.height(xy[:, 0], xy[:, 1])
        feet = np.column_stack([xy, z - FOOTING_M])
        tops = np.column_stack([xy, z + self.height_m[owner[part[ring]]]])
        edges = np.flatnonzero(ring[:-1] == ring[1:])
        walls = np.stack([feet[edges], feet[edges + 1], tops[edges + 1], tops[edges]], axis=1)
        return walls[np.isfinite(walls).all(axis=(1, 2))]
