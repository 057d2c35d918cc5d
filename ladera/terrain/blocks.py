"""Slopes fitted over square blocks of ground."""

from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import Bounds, FloatArray, GeometryArray
from ladera.terrain.ground import Ground

SAMPLES = 6  # a side


@dataclass(frozen=True)
class Blocks:
    """A grid of blocks, indexed [x, y], in the frame of the ground that they were fitted to."""

    x: FloatArray  # edges
    y: FloatArray
    gradient: FloatArray  # (nx, ny, 2): rise per metre along x and y; NaN where most of a block has no data

    def outlines(self) -> GeometryArray:
        return shapely.box(self.x[:-1, None], self.y[None, :-1], self.x[1:, None], self.y[None, 1:])


def fit_blocks(ground: Ground, bounds: Bounds, side_m: float) -> Blocks:
    """Fit a plane to the ground of every block, by least squares."""
    west, south, east, north = bounds
    x = west + side_m * np.arange(max(1, np.ceil((east - west) / side_m)) + 1)
    y = south + side_m * np.arange(max(1, np.ceil((north - south) / side_m)) + 1)
    offsets = (np.arange(SAMPLES) + 0.5) * side_m / SAMPLES
    dx, dy = (axis.ravel() for axis in np.meshgrid(offsets, offsets))
    z = ground.height(x[:-1, None, None] + dx, y[None, :-1, None] + dy)
    known = np.isfinite(z)
    enough = known.sum(axis=-1) > max(SAMPLES, SAMPLES**2 // 4)  # and so not all on one line
    terms = np.column_stack([dx, dy, np.ones_like(dx)])
    normal = np.einsum("bk,ki,kj->bij", known[enough], terms, terms, optimize=True)
    gradient = np.full((*enough.shape, 2), np.nan)
    gradient[enough] = np.linalg.solve(normal, (np.nan_to_num(z[enough]) @ terms)[..., None])[:, :2, 0]
    return Blocks(x, y, gradient)
