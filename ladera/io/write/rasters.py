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
        self._land_use = result.land_use
        self._grid = grid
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
        """Find the slope, the needed pitch and whether the ground is usable, in an array of shape (3, cells)."""
        area = self._land_use.area
        row, column = np.divmod(cells, self._shape[1])
        lonlat = to_lonlat(self._grid.crs, np.column_stack(xy(self._transform, row, column)))
        u, v = area.design.frame.from_local(area.land.site.frame.from_lonlat(lonlat)).T
        base_m = max(area.structure.width, area.ground.resolution_m)
        height = area.ground.height
        along = (height(u + base_m / 2, v) - height(u - base_m / 2, v)) / base_m
        across = (height(u, v + base_m / 2) - height(u, v - base_m / 2)) / base_m
        slope = np.degrees(np.arctan(np.hypot(along, across)))
        pitch = self._land_use.needed_pitch(along, across)
        uses = self._land_use.uses_at(u, v)
        return np.where(uses != OUTSIDE, [slope, pitch, is_usable(uses)], np.nan)
