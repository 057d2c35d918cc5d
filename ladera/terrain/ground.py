"""Ground heights in the local frame, from a DEM kept on its own grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ladera.arrays import BoolArray, Bounds, FloatArray
from ladera.runtime.kernel import inner_kernel, kernel

FIT_UNIT_M = 1000.0  # keeps the polynomial's terms near 1


class Heights(NamedTuple):
    """The arrays of a `Ground`, in the form that a kernel takes."""

    z: FloatArray
    to_cell: FloatArray


@dataclass(frozen=True)
class Ground:
    """A window of a DEM. It is never resampled, since that would shave off the bumps that a table must clear.

    Over one site any CRS is a smooth function of the local frame, so a cubic stands in for PROJ, to a millimetre.
    """

    z: FloatArray  # (rows, columns), at least 2 × 2, float64 metres, NaN where there is no data
    to_cell: FloatArray  # (2, 10): the cubics for column and row, which are whole numbers at cell centres
    bounds: Bounds  # the part of the frame that the cubics were fitted on

    @classmethod
    def on_grid(
        cls, z: ArrayLike, cell_of: Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]], bounds: Bounds
    ) -> "Ground":
        """Wrap heights on any grid. `cell_of(x, y)` gives (column, row), which is (0, 0) at the centre of `z[0, 0]`."""
        west, south, east, north = bounds
        x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(west, east, 7), np.linspace(south, north, 7)))
        fit = np.linalg.lstsq(_terms(x, y), np.column_stack(cell_of(x, y)), rcond=None)[0]
        return cls(np.ascontiguousarray(z, np.float64), np.ascontiguousarray(fit.T), bounds)

    @classmethod
    def from_function(
        cls, height: Callable[[FloatArray, FloatArray], FloatArray], bounds: Bounds, step_m: float
    ) -> "Ground":
        """Make ground from a formula, such as the plane of a roof."""
        west, south, east, north = bounds
        x, y = np.meshgrid(np.arange(west, east + step_m, step_m), np.arange(south, north + step_m, step_m))
        return cls.on_grid(height(x, y), lambda x, y: ((x - west) / step_m, (y - south) / step_m), bounds)

    @property
    def heights(self) -> Heights:
        return Heights(self.z, self.to_cell)

    @cached_property
    def resolution_m(self) -> float:
        """The shorter side of a cell."""
        return float(1 / np.linalg.norm(self.cells_per_m, axis=1).max())

    def cell(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Find the columns and rows at which points of the frame lie."""
        column, row = self.to_cell @ _terms(x, y).T
        return column, row

    @cached_property
    def cells_per_m(self) -> FloatArray:
        """How column and row change with x and y, at the frame's origin: shape (2, 2)."""
        return self.to_cell[:, 1:3] / FIT_UNIT_M

    def point(self, column: np.ndarray, row: np.ndarray) -> FloatArray:
        """Find the points of the frame, shape (n, 2), at these columns and rows. It is the inverse of `cell`."""
        points = np.zeros((len(column), 2))
        for _ in range(3):  # the cubics are all but straight, so each pass gains three digits
            points += np.subtract([column, row], self.cell(*points.T)).T @ np.linalg.inv(self.cells_per_m).T
        return points

    def height(self, x: ArrayLike, y: ArrayLike) -> FloatArray:
        """Interpolate heights between cell centres. They are NaN off the DEM, and next to a cell with no data."""
        xs, ys = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        z = np.empty(xs.shape)
        _heights(self.heights, xs.flatten(), ys.flatten(), z.reshape(-1))
        return z

    def thinned(self, bounds: Bounds, most_cells: int) -> "Ground":
        """Cut out the part within some bounds. If it has too many cells, merge them in squares, keeping the lowest."""
        west, south, east, north = bounds
        cells = np.array(self.cell(np.array([west, west, east, east]), np.array([south, north, south, north])))[::-1]
        first = np.clip(np.floor(cells.min(axis=1)), 0, np.subtract(self.z.shape, 2)).astype(int)
        stop = np.clip(np.ceil(cells.max(axis=1)) + 1, first + 2, self.z.shape).astype(int)
        size = stop - first
        wanted_step = np.ceil(np.sqrt(size.prod() / most_cells))
        step = int(min(wanted_step, size.min() // 2))
        rows, columns = size // step
        z = self.z[first[0] : first[0] + rows * step, first[1] : first[1] + columns * step]
        to_cell = self.to_cell / step
        to_cell[:, 0] -= (first[::-1] + (step - 1) / 2) / step
        lowest = np.fmin.reduce(np.fmin.reduce(z.reshape(rows, step, columns, step), axis=1), axis=2)
        return Ground(np.ascontiguousarray(lowest), to_cell, bounds)

    def resampled(self, onto: "Ground", shape: tuple[int, int]) -> FloatArray:
        """Sample this ground at the points of another ground's grid, which has the given rows and columns."""

        from scipy.ndimage import binary_dilation

        def cell_of(columns: FloatArray, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
            return self.cell(*onto.point(columns, rows).T)

        by_cell = Ground.on_grid(self.z, cell_of, (0, 0, shape[1], shape[0]))
        z = by_cell.height(np.arange(shape[1]), np.arange(shape[0])[:, None])
        # Beside a void, take the nearest height, so that the void does not grow.
        rows, columns = np.nonzero(np.isnan(z) & binary_dilation(~np.isnan(z), np.ones((3, 3))))
        own_columns, own_rows = np.round(by_cell.cell(columns.astype(float), rows.astype(float))).astype(int)
        inside = (own_rows >= 0) & (own_rows < len(self.z)) & (own_columns >= 0) & (own_columns < self.z.shape[1])
        z[rows[inside], columns[inside]] = self.z[own_rows[inside], own_columns[inside]]
        return z

    def cells_facing_away(self, sun: FloatArray, window: tuple[slice, slice] = (slice(None), slice(None))) -> BoolArray:
        """Find the squares of `z[window]` in which the ground rises toward the sun more steeply than its rays."""
        by_column = np.diff(self.z[window], axis=1)
        by_row = np.diff(self.z[window], axis=0)
        columns, rows = self.cells_per_m @ sun[:2]
        climb = np.maximum(by_column[:-1] * columns, by_column[1:] * columns)
        return climb + np.maximum(by_row[:, :-1] * rows, by_row[:, 1:] * rows) > sun[2]


def _terms(x: FloatArray, y: FloatArray) -> FloatArray:
    p = x / FIT_UNIT_M
    q = y / FIT_UNIT_M
    linear = [np.ones_like(p), p, q]
    quadratic = [p * p, p * q, q * q]
    cubic = [p**3, p * p * q, p * q * q, q**3]
    return np.column_stack([*linear, *quadratic, *cubic])


@inner_kernel
def cell_at(to_cell: FloatArray, x: float, y: float) -> tuple[float, float]:
    """Find the column and row at which a point of the frame lies."""
    p = x / FIT_UNIT_M
    q = y / FIT_UNIT_M
    return _cubic(to_cell, 0, p, q), _cubic(to_cell, 1, p, q)


@inner_kernel
def _cubic(c: FloatArray, i: int, p: float, q: float) -> float:
    """Evaluate a cubic in p and q. Its coefficients are row i of `c`, in the order of `_terms`."""
    times_p_squared = c[i, 3] + p * c[i, 6] + q * c[i, 7]
    times_p = c[i, 1] + p * times_p_squared + q * c[i, 4]
    times_q_squared = c[i, 5] + p * c[i, 8] + q * c[i, 9]
    times_q = c[i, 2] + q * times_q_squared
    return c[i, 0] + p * times_p + q * times_q


@inner_kernel
def height_in_cell(z: FloatArray, column: float, row: float) -> float:
    """Interpolate the height at a column and row. The outer half cell repeats the edge."""
    rows, columns = z.shape
    if not (-0.5 <= column <= columns - 0.5 and -0.5 <= row <= rows - 0.5):
        return np.nan
    column = min(max(column, 0.0), columns - 1.0)
    row = min(max(row, 0.0), rows - 1.0)
    i = min(int(row), rows - 2)
    j = min(int(column), columns - 2)
    near = _between(z[i, j], z[i, j + 1], column - j)
    far = _between(z[i + 1, j], z[i + 1, j + 1], column - j)
    return _between(near, far, row - i)


@inner_kernel
def _between(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


@inner_kernel
def height_at(heights: Heights, x: float, y: float) -> float:
    """Interpolate the height at a point of the frame."""
    column, row = cell_at(heights.to_cell, x, y)
    return height_in_cell(heights.z, column, row)


@kernel
def _heights(heights: Heights, x: FloatArray, y: FloatArray, z: FloatArray) -> None:
    for k in range(len(x)):
        z[k] = height_at(heights, x[k], y[k])
