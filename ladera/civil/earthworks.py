"""Finished ground, and the cut and fill that make it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import FloatArray
from ladera.terrain.ground import Ground
from ladera.terrain.lattice import Lattice

LEAST_CHANGE_M = 0.002  # less is rounding, and no ground is moved


@dataclass(frozen=True)
class Earthworks:
    lattice: Lattice
    change_m: FloatArray  # on the lattice: positive for fill, negative for cut, and exactly 0 where undisturbed

    @classmethod
    def of(cls, lattice: Lattice, change_m: FloatArray) -> "Earthworks":
        return cls(lattice, np.where(np.abs(change_m) >= LEAST_CHANGE_M, change_m, 0.0))

    @cached_property
    def finished(self) -> Ground:
        natural = self.lattice.natural
        return Ground(natural.z + self.change_m, natural.to_cell, natural.bounds)

    def change_at(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        natural = self.lattice.natural
        return np.nan_to_num(Ground(self.change_m, natural.to_cell, natural.bounds).height(x, y))

    def moved(self) -> tuple[FloatArray, FloatArray]:
        """List the disturbed cells: their centres in the local frame, shape (n, 2), and their fill in m³."""
        rows, columns = np.nonzero(self.change_m)
        centres = self.lattice.natural.point(columns, rows)
        return centres, self.change_m[rows, columns] * self.lattice.cell_m**2

    @cached_property
    def volumes_m3(self) -> tuple[float, float]:
        """The whole cut, and the whole fill."""
        moved_m3 = self.change_m[self.change_m != 0] * self.lattice.cell_m**2
        cut_m3 = np.abs(moved_m3[moved_m3 < 0]).sum()
        fill_m3 = moved_m3[moved_m3 > 0].sum()
        return float(cut_m3), float(fill_m3)

    @property
    def disturbed_m2(self) -> float:
        return np.count_nonzero(self.change_m) * self.lattice.cell_m**2
