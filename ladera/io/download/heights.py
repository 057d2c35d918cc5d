"""Downloaded heights on a grid, and what is known of their source."""

import math
from dataclasses import dataclass

import numpy as np
import pyproj
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from ladera.arrays import Bounds, FloatArray
from ladera.io.download.area import FetchArea, in_crs

ENOUGH_COVER = 0.98  # of the parcel: a pond may be a void in lidar
DEGREE_M = 111_200.0
PLAIN_GRID = "EPSG:3857"  # stands for any system on both sides of a resampling, so that no longitude is wrapped


@dataclass(frozen=True)
class HeightRaster:
    z: np.ndarray  # metres, as float32; NaN where there is none
    crs: pyproj.CRS
    transform: Affine  # north up

    @classmethod
    def empty(cls, crs: pyproj.CRS, grid: Affine, box: Bounds) -> "HeightRaster":
        """Make a raster with no heights, from the cells of a grid that cover a box."""
        window = window_over(grid, box)
        z = np.full((window.height, window.width), np.nan, np.float32)
        return cls(z, crs, grid * Affine.translation(window.col_off, window.row_off))

    @property
    def box(self) -> Bounds:
        west, north = self.transform * (0, 0)
        east, south = self.transform * self.z.shape[::-1]
        return west, south, east, north

    @property
    def cell_m(self) -> float:
        """The size of a cell from north to south, in metres."""
        return abs(self.transform.e) * (DEGREE_M if self.crs.is_geographic else 1)

    def under(self, area: FetchArea) -> FloatArray:
        """Return the height at each of the area's samples, in metres."""
        points = in_crs(area.samples, self.crs)
        columns, rows = np.floor(~self.transform * points.T).astype(int)
        return self.z[rows, columns]

    def covers(self, area: FetchArea) -> bool:
        return bool(np.isfinite(self.under(area)).mean() >= ENOUGH_COVER)

    def fill_from(self, other: "HeightRaster") -> None:
        """Give the empty cells the other's heights: exactly if its cells are the same, and else interpolated."""
        same_crs = self.crs == other.crs or (self.crs.is_geographic and other.crs.is_geographic)
        onto = ~self.transform * other.transform
        lined_up = same_crs and onto.almost_equals(Affine.translation(round(onto.c), round(onto.f)), 1e-3)
        z = np.full_like(self.z, np.nan)
        reproject(
            other.z,
            z,
            src_transform=other.transform,
            src_crs=PLAIN_GRID if same_crs else other.crs.to_wkt(),
            src_nodata=np.nan,
            dst_transform=self.transform,
            dst_crs=PLAIN_GRID if same_crs else self.crs.to_wkt(),
            dst_nodata=np.nan,
            resampling=Resampling.nearest if lined_up else Resampling.bilinear,
        )
        np.copyto(self.z, z, where=np.isnan(self.z))

    def with_rim(self) -> "HeightRaster":
        """Return a copy with one more cell all round, which repeats the edge."""
        return HeightRaster(np.pad(self.z, 1, "edge"), self.crs, self.transform * Affine.translation(-1, -1))


@dataclass(frozen=True)
class FetchedTerrain:
    source: str
    credit: str
    heights: HeightRaster
    surroundings: HeightRaster | None = None  # wider and coarser, where `heights` is too fine to reach the horizon
    bare_earth: bool | None = True  # None if it is not known
    survey_cell_m: float = 0.0  # given if the survey behind `heights` may be coarser than its cells

    @property
    def resolution_m(self) -> float:
        return max(self.heights.cell_m, self.survey_cell_m)


def window_over(grid: Affine, box: Bounds) -> Window:
    """Return the cells of a grid that cover a box, and one more all round."""
    west, south, east, north = box
    left, top = ~grid * (west, north)
    right, bottom = ~grid * (east, south)
    column = math.floor(left) - 1
    row = math.floor(top) - 1
    width = math.ceil(right) + 1 - column
    height = math.ceil(bottom) + 1 - row
    return Window(column, row, width, height)


def cell_count(grid: Affine, box: Bounds) -> int:
    window = window_over(grid, box)
    return window.width * window.height
