"""Find the blunders in a grid of heights: false floors, spikes, pits, and steps between tiles.

Grids have shape (rows, columns), with NaN for no data.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ladera.arrays import BoolArray, FloatArray, IntArray

# Values that stand for no data in some files, but that real ground may have too.
FLOOR_MARKS = (-1, -9, -9.9, -9.99, -88, -88.8, -99, -99.9, -99.99, -100)
CEILING_MARKS = (255, 999, 999.9, 999.99)
CLIFF_M = 2.0  # a shore comes down to its water; the edge of a void drops to it
CLIFF_STEPS = 4  # times the usual step between cells
ZERO_FLOOR_GAP_M = 10.0  # a coast has some ground lower than this
ANY_FLOOR_GAP_M = 100.0  # no real wall this tall is without a single cell on its face
FEWEST_LEVELS = 5  # with fewer different heights, the grid is a model of blocks on level ground
MOST_FLOORS = 3

LEAST_SPIKE_M = 10.0
SPIKE_SLOPE = 2.0  # 63°, on every side
LARGEST_SPIKE_CELLS = 4
SPIKE_WINDOW = np.indices((5, 5)).reshape(2, -1) - 2  # offsets of rows and columns; its median ignores a spike
MOST_SPIKE_SUSPECTS = 1_000_000  # more cells beside such cliffs are a forest or a town, and are left alone

LEAST_TILE_STEP_M = 0.2
TILE_STEP_SLOPE = 0.05  # of a cell's size: coarse tiles cannot meet more closely
FEWEST_SEAM_CELLS = 10


class Seam(NamedTuple):
    tiles: tuple[int, int]
    step_m: float
    cell: tuple[int, int]  # the row and column of its middle


def false_floors(z: FloatArray, unit_m: float) -> list[float]:
    """Find the heights, in m, that stand for missing data and not for ground. The file's unit is `unit_m`."""
    floors: list[float] = []
    known = z[np.isfinite(z)]
    while len(known) and len(floors) < MOST_FLOORS:
        extremes = (float(known.min()), float(known.max()))
        floor = next((height for height in extremes if _is_filler(z, known, height, unit_m)), None)
        if floor is None:
            break
        floors.append(floor)
        z = np.where(z == floor, np.nan, z)
        known = known[known != floor]
    return floors


def is_walled(z: FloatArray, inside: BoolArray) -> bool:
    """Tell whether the ground drops or climbs abruptly along most of a region's edge."""
    step = np.abs(np.concatenate([np.diff(z, axis=axis).ravel() for axis in (0, 1)]))
    ends_inside = np.concatenate(
        [(inside[:-1].astype(np.int8) + inside[1:]).ravel(), (inside[:, :-1].astype(np.int8) + inside[:, 1:]).ravel()]
    )
    at_edge, outside = (step[(ends_inside == count) & np.isfinite(step)] for count in (1, 0))
    if not len(at_edge) or not len(outside):
        return False
    return bool(np.median(at_edge) > max(CLIFF_M, CLIFF_STEPS * float(np.median(outside))))


def has_relief(heights: FloatArray) -> bool:
    """Tell whether heights vary as real ground does."""
    return len(np.unique(heights[np.isfinite(heights)])) >= FEWEST_LEVELS


def spike_cells(z: FloatArray, cell_m: float) -> tuple[IntArray, IntArray, FloatArray]:
    """Find the rows and columns of spikes and pits, and the height of the ground around each.

    A spike is up to four cells that stand far above every cell around them. Walls and ditches are longer than that.
    """
    from scipy import ndimage

    jump_m = max(LEAST_SPIKE_M, SPIKE_SLOPE * cell_m)
    row, column = np.nonzero(_beside_a_jump(z, jump_m))
    if not 0 < len(row) <= MOST_SPIKE_SUSPECTS:
        return row[:0], column[:0], np.empty(0)
    padded = np.pad(z, 2, constant_values=np.nan)
    windows = padded[row[:, None] + 2 + SPIKE_WINDOW[0], column[:, None] + 2 + SPIKE_WINDOW[1]]
    usual_m = np.nanmedian(windows, axis=1)
    odd = np.abs(z[row, column] - usual_m) > jump_m
    row = row[odd]
    column = column[odd]
    windows = windows[odd]
    usual_m = usual_m[odd]

    is_odd = np.zeros(padded.shape, bool)
    is_odd[row + 2, column + 2] = True
    group = ndimage.label(is_odd, np.ones((3, 3)))[0][row + 2, column + 2]
    touching = np.abs(SPIKE_WINDOW).max(axis=0) == 1
    neighbour_is_odd = is_odd[
        row[:, None] + 2 + SPIKE_WINDOW[0, touching], column[:, None] + 2 + SPIKE_WINDOW[1, touching]
    ]
    neighbours_m = np.where(neighbour_is_odd, np.nan, windows[:, touching])
    side = np.sign(z[row, column] - usual_m)[:, None]
    is_supported = (side * (z[row, column][:, None] - neighbours_m) <= jump_m).any(axis=1)
    is_spike = (np.bincount(group)[group] <= LARGEST_SPIKE_CELLS) & (np.bincount(group, is_supported)[group] == 0)
    return row[is_spike], column[is_spike], usual_m[is_spike]


def steps_between_tiles(z: FloatArray, tile: IntArray, cell_m: float) -> list[Seam]:
    """Find where one tile meets another at a steady offset. `tile` numbers the tile that each cell came from."""
    crossings = pd.concat(
        [_crossings(z, tile), _crossings(z.T, tile.T).rename(columns={"row": "column", "column": "row"})]
    )
    seams = []
    for (first, second), seam in crossings.dropna().groupby(["first", "second"]):
        step_m = float(seam["step"].median())
        scatter_m = float((seam["step"] - step_m).abs().median())
        least_m = max(LEAST_TILE_STEP_M, TILE_STEP_SLOPE * cell_m, 2 * scatter_m)
        if len(seam) >= FEWEST_SEAM_CELLS and abs(step_m) > least_m:
            middle = seam.iloc[len(seam) // 2]
            seams.append(Seam((int(first), int(second)), step_m, (int(middle["row"]), int(middle["column"]))))
    return seams


def _is_filler(z: FloatArray, known: FloatArray, height_m: float, unit_m: float) -> bool:
    """Tell whether the lowest or the highest height of a grid stands for missing data."""
    value = round(height_m / unit_m, 3)
    rest = known[known != height_m]
    if value in FLOOR_MARKS:
        return not len(rest) or (height_m < rest.min() and is_walled(z, z == height_m))
    if len(known) - len(rest) <= LARGEST_SPIKE_CELLS or not len(rest):
        return False
    if height_m > rest.max():
        return value in CEILING_MARKS and height_m - rest.max() > ANY_FLOOR_GAP_M and has_relief(rest)
    return rest.min() - height_m > (ZERO_FLOOR_GAP_M if value == 0 else ANY_FLOOR_GAP_M) and has_relief(rest)


def _beside_a_jump(z: FloatArray, jump_m: float) -> BoolArray:
    beside = np.zeros(z.shape, bool)
    for grid, flags in ((z, beside), (z.T, beside.T)):
        jumps = np.abs(np.diff(grid, axis=0)) > jump_m
        flags[:-1] |= jumps
        flags[1:] |= jumps
    return beside


def _crossings(z: FloatArray, tile: IntArray) -> pd.DataFrame:
    """Find where the tile changes from row to row, and the step there that the slopes do not explain."""
    row, column = np.nonzero(tile[1:-2] != tile[2:-1])
    row += 1
    before, last, following, after = (z[row + shift, column] for shift in (-1, 0, 1, 2))
    step_m = (following - last) - ((last - before) + (after - following)) / 2
    upper = tile[row, column]
    lower = tile[row + 1, column]
    return pd.DataFrame(
        {
            "first": np.minimum(upper, lower),
            "second": np.maximum(upper, lower),
            "step": np.where(upper < lower, step_m, -step_m),
            "row": row,
            "column": column,
        }
    )
