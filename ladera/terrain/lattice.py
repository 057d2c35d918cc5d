"""A north-up grid of the drawing's coordinate system, with the natural ground on it. Finished ground is made on one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import FloatArray, IntArray
from ladera.terrain.ground import Ground

COARSEST_M = 1.0
FINEST_M = 0.5
ALIGNED = 1e-5  # radians, or a share of a cell


@dataclass(frozen=True)
class Lattice:
    natural: Ground  # its `z` is on this grid, from the north-west
    west: float  # the outer edges of the first cell, and a cell's side, in the drawing's unit
    north: float
    cell: float
    cell_m: float

    @classmethod
    def over(cls, ground: Ground, to_drawing: Callable[[FloatArray], FloatArray], unit_m: float) -> "Lattice":
        """Cover all of `ground`. If the DEM is on the drawing's grid, the lattice passes through its points.

        `to_drawing` takes points (n, 2) of the local frame to the drawing's coordinates.
        """
        middle = np.array(ground.z.shape[::-1]) // 2
        cells = np.array([middle, middle + [1, 0], middle + [0, 1]], float)  # noqa: RUF005
        anchor, next_column, next_row = to_drawing(ground.point(*cells.T))
        side, skew = next_column - anchor
        _, down = next_row - anchor
        if abs(skew) < ALIGNED * abs(side) and abs(abs(down / side) - 1) < ALIGNED and abs(side) * unit_m >= FINEST_M:
            cell = round(abs(side), 5) / np.ceil(abs(side) * unit_m / COARSEST_M - 1e-3)
            anchor = anchor.round(4)
        else:
            cell = COARSEST_M / unit_m
            anchor = np.full(2, cell / 2)
        rim = to_drawing(shapely.get_coordinates(shapely.box(*ground.bounds)))
        first, last = (np.floor((corner - anchor) / cell) for corner in (rim.min(axis=0), rim.max(axis=0) + cell))
        west, north = anchor + (np.array([first[0], last[1]]) + [-0.5, 0.5]) * cell  # noqa: RUF005

        def cell_of(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
            east, up = to_drawing(np.column_stack([x, y])).T
            return (east - west) / cell - 0.5, (north - up) / cell - 0.5

        columns, rows = (last - first + 1).astype(int)
        blank = Ground.on_grid(np.empty((2, 2)), cell_of, ground.bounds)
        natural = Ground(ground.resampled(blank, (rows, columns)), blank.to_cell, ground.bounds)
        return cls(natural, float(west), float(north), float(cell), float(cell * unit_m))

    def window(self, area: shapely.Geometry, margin: int = 2) -> tuple[slice, slice]:
        """Find the rows and the columns that cover a shape in the local frame."""
        cells = np.column_stack(self.natural.cell(*shapely.get_coordinates(area).T))[:, ::-1]
        first = np.maximum(cells.min(axis=0).astype(int) - margin, 0)
        stop = np.minimum(cells.max(axis=0).astype(int) + margin + 2, self.natural.z.shape)
        rows, columns = map(slice, first.tolist(), stop.tolist())
        return rows, columns

    def coordinates(self, columns: IntArray, rows: IntArray) -> tuple[FloatArray, FloatArray]:
        """Find the coordinates of cell centres, in the drawing's system."""
        return self.west + (columns + 0.5) * self.cell, self.north - (rows + 0.5) * self.cell
