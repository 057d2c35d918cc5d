"""Cells with no data: the marks that files use without declaring them, and single missing cells."""

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.errors import InputError
from ladera.terrain.grid_blunders import has_relief, is_walled

MARKERS = (-9999, -32768, -32767, 32767, 65535)  # as stored, before any scale
# The Dead Sea and Everest.
LOWEST_LAND_M = -450
HIGHEST_LAND_M = 8_900
PINHOLE_CELL_M = 2.5  # a lone cell of this size hides nothing that its neighbours do not show


def without_voids(raw: FloatArray, scale: float, offset: float, unit_m: float, name: str) -> FloatArray:
    """Convert stored values to metres, with NaN for the usual no-data marks and for heights that no land has."""
    with np.errstate(over="ignore", invalid="ignore"):
        stated = raw * scale + offset
        z = stated * unit_m
    is_mark = np.isin(raw, MARKERS) | (stated == -999)
    is_impossible = (z < LOWEST_LAND_M) | (z > 1000 * HIGHEST_LAND_M)
    z[is_mark | is_impossible] = np.nan
    too_high = z > HIGHEST_LAND_M
    if too_high.any() and too_high.sum() > 0.1 * np.isfinite(z).sum() and has_relief(z[too_high]):
        raise InputError(
            f"{name} has heights from {np.nanmin(z) / unit_m:,.0f} to {np.nanmax(z) / unit_m:,.0f}, higher than any "
            "land. If they are in cm, --set input.z_scale=0.01; in mm, 0.001; in feet, give --z-unit ft."
        )
    z[too_high] = np.nan
    return z


def has_border_of_zeros(z: FloatArray) -> bool:
    """Tell whether zeros reach the edge of a grid, and the ground beside them is far from zero, as after a warp."""
    edges = np.concatenate([z[0], z[-1], z[:, 0], z[:, -1]])
    reaches_edge = bool((edges == 0).any())
    return reaches_edge and has_relief(z[z != 0]) and is_walled(z, z == 0)


def pinholes(z: FloatArray, cell_m: float) -> tuple[IntArray, IntArray]:
    """Return the rows and columns of small void cells that lie between two known ones."""
    void = np.isnan(z) & (cell_m <= PINHOLE_CELL_M)
    known = ~void
    between_rows = known[:-2, 1:-1] & known[2:, 1:-1]
    between_columns = known[1:-1, :-2] & known[1:-1, 2:]
    between = between_rows | between_columns
    row, column = np.nonzero(void[1:-1, 1:-1] & between)
    return row + 1, column + 1


def fill_pinholes(z: FloatArray, cell_m: float) -> None:
    """Give each pinhole the mean of the cells that it lies between."""
    row, column = pinholes(z, cell_m)
    above_and_below = z[row - 1, column] + z[row + 1, column]
    left_and_right = z[row, column - 1] + z[row, column + 1]
    z[row, column] = np.nanmean([above_and_below, left_and_right], axis=0) / 2
