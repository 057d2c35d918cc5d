"""Slope, needed pitch and usable ground, as GeoTIFFs."""

from functools import cached_property
from pathlib import Path

import numpy as np
from rasterio.transform import Affine, xy

from ladera.civil.land_use import OUTSIDE, is_usable
from ladera.io.crs import to_lonlat
from ladera.io.grid import Grid
from ladera.io.write.geotiff import write_geotiff
from ladera.results.result import Result

MOST_CELLS = 2000  # along a side
FEWEST_CELLS = 200
CELLS_AT_ONCE = 50_000


class Rasters:
    """The parcel on one grid. A slope is taken across a table's width, or across a DEM cell if that is more."""

    def __init__(self, result: Result, grid: Grid) -> None:
        self._land, self._grid = result.land, grid
        west, south, east, north = grid.shapes(np.array([result.site.parcel]))[0].bounds
        span = max(east - west, north - south)
        cell = float(np.clip(result.site.ground.resolution_m / grid.unit_m, span / MOST_CELLS, span / FEWEST_CELLS))
        self._transform = Affine(cell, 0, west, 0, -cell, north)
        self._shape = int(np.ceil((north - south) / cell)), int(np.ceil((east - west) / cell))

    def write(self, name: str, path: Path) -> None:
        kind = "uint8" if name == "usable" else "float32"
        write_geotiff(self._bands[name].reshape(self._shape), kind, self._grid.crs, self._transform, path)

    @cached_property
    def _bands(self) -> dict[str, np.ndarray]:
        cells = np.arange(self._shape[0] * self._shape[1])
        parts = [self._judged(part) for part in np.array_split(cells, len(cells) // CELLS_AT_ONCE + 1)]
        return dict(zip(("slope", "pitch", "usable"), np.hstack(parts), strict=True))

    def _judged(self, cells: np.ndarray) -> np.ndarray:
        work, (row, column) = self._land.work, np.divmod(cells, self._shape[1])
        lonlat = to_lonlat(self._grid.crs, np.column_stack(xy(self._transform, row, column)))
        u, v = work.frame.from_local(work.site.frame.from_lonlat(lonlat)).T
        half, height = max(work.structure.width, work.ground.resolution_m) / 2, work.ground.height
        along = (height(u + half, v) - height(u - half, v)) / (2 * half)
        across = (height(u, v + half) - height(u, v - half)) / (2 * half)
        slope = np.degrees(np.arctan(np.hypot(along, across)))
        uses = self._land.uses_at(u, v)
        return np.where(uses != OUTSIDE, [slope, self._land.needed_pitch(along, across), is_usable(uses)], np.nan)
