"""Finished ground for the contractor: as rasters, and as contours."""

from pathlib import Path

import numpy as np
import shapely
from rasterio.transform import Affine
from scipy.ndimage import binary_dilation

from ladera.arrays import FloatArray
from ladera.civil.earthworks import Earthworks
from ladera.io.grid import Grid
from ladera.io.write.geotiff import write_geotiff
from ladera.io.write.height_grid import traced_contours

CONTOUR_INTERVAL_M = 0.25
CONTOUR_INTERVAL_FT = 1.0
TILE = 128  # cells a side


def write_graded(earthworks: Earthworks, parcel: shapely.Geometry, grid: Grid, path: Path) -> None:
    _write(earthworks.finished.z, earthworks, parcel, grid, path)


def write_cut_fill(earthworks: Earthworks, parcel: shapely.Geometry, grid: Grid, path: Path) -> None:
    has_ground = np.isfinite(earthworks.lattice.natural.z)
    _write(np.where(has_ground, earthworks.change_m, np.nan), earthworks, parcel, grid, path)


def _write(band: FloatArray, earthworks: Earthworks, parcel: shapely.Geometry, grid: Grid, path: Path) -> None:
    lattice = earthworks.lattice
    rows, columns = lattice.window(parcel)
    west = lattice.west + columns.start * lattice.cell
    north = lattice.north - rows.start * lattice.cell
    transform = Affine(lattice.cell, 0, west, 0, -lattice.cell, north)
    write_geotiff(band[rows, columns], "float32", grid.crs, transform, path, unit="metre")


def finished_contours(earthworks: Earthworks, grid: Grid) -> list[tuple[float, FloatArray]]:
    """Trace the ground that was moved. Return each contour's level and its points (n, 2), in the drawing's unit."""
    disturbed = binary_dilation(earthworks.change_m != 0, np.ones((3, 3)))
    z = np.ma.masked_invalid(np.where(disturbed, earthworks.finished.z / grid.unit_m, np.nan))
    if not z.count():
        return []
    interval = CONTOUR_INTERVAL_M if grid.unit_m == 1 else CONTOUR_INTERVAL_FT
    lines = []
    # Tracing looks at every cell for every level, so it is done a tile at a time, for the levels in that tile.
    for row in range(0, z.shape[0] - 1, TILE):
        for column in range(0, z.shape[1] - 1, TILE):
            tile = z[row : row + TILE + 1, column : column + TILE + 1]
            if tile.count():
                tile_columns = column + np.arange(tile.shape[1])
                tile_rows = row + np.arange(tile.shape[0])
                x, y = earthworks.lattice.coordinates(tile_columns, tile_rows)
                levels = np.arange(np.ceil(tile.min() / interval), tile.max() / interval) * interval
                lines += traced_contours(x, y, tile, levels)
    return lines
