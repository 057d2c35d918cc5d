"""A DEM of one or many rasters, and the ground that it gives a site."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pyproj

from ladera.arrays import Bounds, FloatArray, IntArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io import crs as systems
from ladera.io.account import account_for
from ladera.io.limits import MAX_GROUND_CELLS
from ladera.io.read.dem import quality
from ladera.io.read.dem.overlaps import check_rasters_agree
from ladera.io.read.dem.raster import Raster, Window
from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground

HORIZON_REACH_M = 20_000.0  # a ridge 700 m high is only 2° up from there
HORIZON_CELLS = 700 * 700
HORIZON_DECODED_CELLS = 100_000_000  # about a second's work
FINEST_CELL_M = 0.2  # a drone's centimetres show grass, not ground
ALIGNED_CELLS = 0.01
UNIT_SQUARE = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])

Patch: TypeAlias = tuple[tuple[slice, slice], FloatArray]  # a part of a grid, and heights for it


class Mosaic(NamedTuple):
    ground: Ground
    step: int  # every how many cells it was read
    tile: IntArray | None  # which of several rasters each cell came from


@dataclass(frozen=True, eq=False)
class Dem:
    """Terrain, ready to be read around any site. It holds no open file, so it can be sent to a worker."""

    name: str
    rasters: tuple[Raster, ...]
    survey_crs: pyproj.CRS | None  # the user's projected system, if any
    point_spacing_m: float = 0.0  # of the points from which it was gridded
    config: InputConfig = field(default_factory=InputConfig)

    @property
    def crs(self) -> pyproj.CRS:
        return self.rasters[0].crs

    @property
    def lonlat_bounds(self) -> Bounds:
        return systems.bounds_of(self._boxes.reshape(-1, 2))

    def touches(self, lonlat: Bounds) -> bool:
        return bool(systems.overlapping(self._boxes, lonlat).any())

    def ground(self, frame: Frame, bounds: Bounds) -> Ground:
        """Return the ground over part of a frame, on the DEM's own grid, and as far as the DEM reaches."""
        with account_for(self.name, "terrain", resume=True):
            return self._checked_ground(frame, bounds)

    def _checked_ground(self, frame: Frame, bounds: Bounds) -> Ground:
        area_m2 = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
        found = self._windows(frame, bounds, int(np.clip(2 * area_m2 / FINEST_CELL_M**2, 10_000, MAX_GROUND_CELLS)))
        if not found:
            west, south, east, north = self._boxes[0]
            raise InputError(
                f"{self.name} lies around {(south + north) / 2:.3f}, {(west + east) / 2:.3f}, and does not reach the "
                f"parcel at {frame.latitude:.3f}, {frame.longitude:.3f}. Check the files, --dem-crs and --parcel-crs."
            )
        rasters = [raster for raster, _ in found]
        if len(rasters) > 1:
            check_rasters_agree(rasters, systems.bounds_of(_lattice(frame, bounds)))
            if _is_enough(*found[0], _lattice(frame, bounds)):  # or a coarser one would add a rim, and a false step
                found = found[:1]
        ground, step, tile = _merged(found, frame, bounds, MAX_GROUND_CELLS, is_site=True)
        if step > 1:
            warn(f"{self.name} is finer than this site needs or allows, and was read at {ground.resolution_m:.2g} m.")
        if tile is not None:
            quality.warn_of_tile_steps(ground, frame, tile, [raster.name for raster in rasters])
        if not self.point_spacing_m:  # a survey was checked point by point
            repairs = self.config.repairs
            ground = quality.without_spikes(ground, frame, self.name) if "spikes" in repairs else ground
            ground = quality.without_terraces(ground, rasters[0].unit_m, self.name, repairs)
            quality.check_pinholes(ground, self.config.fill_pinholes, self.name)
        return ground

    def far_ground(self, frame: Frame, near: Bounds) -> Ground | None:
        """Read coarse ground for the horizon. Return None if the DEM has nothing beyond `near`."""
        reach_m = HORIZON_REACH_M
        while True:
            bounds = (near[0] - reach_m, near[1] - reach_m, near[2] + reach_m, near[3] + reach_m)
            found = self._windows(frame, bounds, HORIZON_CELLS)
            if sum(raster.cells_decoded(window) for raster, window in found) <= HORIZON_DECODED_CELLS:
                break
            reach_m *= 0.8
            if reach_m < 100:
                break
        if reach_m < HORIZON_REACH_M:
            warn(
                f"{self.name} is large and has no overviews, so the horizon reaches {reach_m / 1000:.1f} km, "
                f"not {HORIZON_REACH_M / 1000:.0f}. To see farther, add overviews with gdaladdo."
            )
        if reach_m < 100 or not found or _cells(found) <= _cells(self._windows(frame, near, HORIZON_CELLS)):
            return None
        return _merged(found, frame, bounds, HORIZON_CELLS, is_site=False).ground

    def overview(self, frame: Frame, bounds: Bounds) -> Ground | None:
        """Read coarse ground for a picture, with no repair but that of voids. Return None if the DEM is elsewhere."""
        found = self._windows(frame, bounds, HORIZON_CELLS)
        return _merged(found, frame, bounds, HORIZON_CELLS, is_site=False).ground if found else None

    @cached_property
    def _boxes(self) -> FloatArray:
        return np.array([raster.lonlat_bounds for raster in self.rasters], float)

    def _windows(self, frame: Frame, bounds: Bounds, most_cells: int) -> list[tuple[Raster, Window]]:
        """Return the rasters under part of a frame, finest first, and what to read of each."""
        lonlat = _lattice(frame, bounds)
        unwrapped = np.column_stack(
            [frame.longitude + (lonlat[:, 0] - frame.longitude + 180) % 360 - 180, lonlat[:, 1]]
        )
        near = [self.rasters[n] for n in np.flatnonzero(systems.overlapping(self._boxes, systems.bounds_of(unwrapped)))]
        cells = [raster.cells_at(lonlat) for raster in near]
        with np.errstate(invalid="ignore"):
            cell_counts = np.array([np.ptp(under, axis=0).prod() for under in cells])
        # Rounded, so that rasters within about 10% of one resolution keep the order in which they were given.
        order = np.argsort(-np.round(np.log1p(cell_counts), 1), kind="stable")
        windows = [(near[n], near[n].window_over(cells[n], most_cells)) for n in order]
        return [(raster, window) for raster, window in windows if window]


def _cells(found: list[tuple[Raster, Window]]) -> int:
    return sum(window.rows * window.columns * window.step**2 for _, window in found)


def _is_enough(raster: Raster, window: Window, lonlat: FloatArray) -> bool:
    """Tell whether one raster reaches all these points, and has no void in its window."""
    cells = raster.cells_at(lonlat)
    reaches = ((cells >= 1) & (cells <= np.array(raster.shape[::-1]) - 2)).all()
    return bool(reaches and np.isfinite(quality.without_false_floors(raster, window, False)).all())


def _lattice(frame: Frame, bounds: Bounds) -> FloatArray:
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 5), np.linspace(bounds[1], bounds[3], 5))
    return frame.to_lonlat(np.column_stack([x.ravel(), y.ravel()]))


def _merged(found: list[tuple[Raster, Window]], frame: Frame, bounds: Bounds, most_cells: int, is_site: bool) -> Mosaic:
    """Join the rasters on the grid of the first. Voids are reported only for the site, not for the far horizon."""
    grid, window = found[0]
    if len(found) == 1:
        z = quality.without_false_floors(grid, window, is_site)
        tile = None
    else:
        corners = [_corners_on(grid, raster, part) for raster, part in found]
        window = grid.window_over(np.vstack(corners), most_cells, clipped=False) or window
        z = np.full((window.rows, window.columns), np.nan)
        tile = np.zeros(z.shape, np.int16)
        for number, ((raster, part), on_grid) in enumerate(zip(found, corners, strict=True)):
            heights = quality.without_false_floors(raster, part, is_site)
            area, values = _lined_up(z, heights, window.from_grid(on_grid)) or _interpolated(
                z, heights, window.from_grid(on_grid), (grid, window), (raster, part)
            )
            gaps = np.isnan(z[area])
            np.copyto(z[area], values, where=gaps)
            np.copyto(tile[area], number, where=gaps)

    def cell_of(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        column, row = window.from_grid(grid.cells_at(frame.to_lonlat(np.column_stack([x, y])))).T
        return column, row

    return Mosaic(Ground.on_grid(z, cell_of, bounds), window.step, tile)


def _corners_on(grid: Raster, raster: Raster, part: Window) -> FloatArray:
    """Locate the centres of a window's corner cells on another raster's grid."""
    span = UNIT_SQUARE * (part.columns - 1, part.rows - 1)
    return grid.cells_at(raster.lonlat_at(part.to_grid(span)))


def _lined_up(z: FloatArray, heights: FloatArray, corners: FloatArray) -> Patch | None:
    """Find where a raster's heights go in `z`, if the two share a grid. `corners` (4, 2) are its own, in `z`."""
    rows, columns = heights.shape
    left, top = np.round(corners[0]).astype(int)
    expected = UNIT_SQUARE * (columns - 1, rows - 1) + (left, top)
    area = np.s_[max(top, 0) : top + rows, max(left, 0) : left + columns]
    is_lined_up = np.abs(corners - expected).max() < ALIGNED_CELLS and z[area].shape == heights.shape
    return (area, heights) if is_lined_up else None


def _interpolated(
    z: FloatArray,
    heights: FloatArray,
    corners: FloatArray,
    target: tuple[Raster, Window],
    source: tuple[Raster, Window],
) -> Patch:
    """Return a raster's heights, interpolated at the cells of `z` that are still empty."""
    from scipy.ndimage import map_coordinates

    grid, window = target
    raster, part = source
    margin = np.ceil(np.ptp(corners, axis=0) / min(part.rows, part.columns)) + 2
    left, top = np.maximum(corners.min(axis=0) - margin, 0).astype(int)
    right, bottom = (corners.max(axis=0) + margin).astype(int)
    area = np.s_[top:bottom, left:right]
    values = np.full(z[area].shape, np.nan)
    rows, columns = np.nonzero(np.isnan(z[area]))
    if len(rows):
        on_grid = window.to_grid(np.column_stack([columns + left, rows + top]))
        cells = part.from_grid(raster.cells_at(grid.lonlat_at(on_grid)))
        # A decimated window may stop up to a cell short of its raster, which would leave a seam.
        edge = 0.5 if part.step == 1 else 1.5
        inside = ((cells >= -edge) & (cells <= np.array([part.columns, part.rows]) - 1 + edge)).all(axis=1)
        values[rows[inside], columns[inside]] = map_coordinates(heights, cells[inside].T[::-1], order=1, mode="nearest")
    return area, values
