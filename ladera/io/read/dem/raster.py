"""One raster, of which only windows are read."""

import atexit
import math
import threading
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.transform import Affine

from ladera.arrays import Bounds, FloatArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError
from ladera.io import crs as systems
from ladera.io.account import note_left_out, note_repair
from ladera.io.files import WrongKindError
from ladera.io.limits import MAX_GROUND_CELLS
from ladera.io.read.dem.gdal import GDAL_ERRORS, offline, open_raster
from ladera.io.read.dem.reference import check_on_the_earth, dem_crs, height_scale
from ladera.io.read.dem.voids import has_border_of_zeros, without_voids
from ladera.io.read.prj import Prj

WHOLE_READ_CELLS = 16_000_000  # a raster this small may be looked at whole
OPEN_FILES = 32
DEGREE_M = 111_200.0


@dataclass(frozen=True)
class Window:
    """Every `step`-th cell of a grid. It may run past the edges."""

    column: int
    row: int
    columns: int
    rows: int
    step: int = 1

    def from_grid(self, cells: FloatArray) -> FloatArray:
        """Convert columns and rows (n, 2) of the grid to those of the window."""
        return (cells - (self.column, self.row) - self.step // 2) / self.step

    def to_grid(self, cells: np.ndarray) -> FloatArray:
        return cells * self.step + self.step // 2 + (self.column, self.row)


@dataclass(frozen=True, eq=False)
class Raster:
    name: str
    source: Any  # a path, a GeoTIFF's bytes, or the caller's open dataset
    version: object  # changes with the file, so that no stale handle is reused
    crs: pyproj.CRS
    transform: Affine
    shape: tuple[int, int]
    block_shape: tuple[int, int]
    has_overviews: bool
    unit_m: float  # of a height, after the band's own scale and offset
    lonlat_bounds: Bounds
    finds_voids: bool = True  # that the file does not declare

    @property
    def cell_m(self) -> float:
        """Roughly the side of a square of one cell's area."""
        west, south, east, north = self.lonlat_bounds
        square_degrees = (east - west) * (north - south) * math.cos(math.radians((south + north) / 2))
        return DEGREE_M * math.sqrt(square_degrees / math.prod(self.shape))

    def cells_at(self, lonlat: FloatArray) -> FloatArray:
        """Return the column and row (n, 2) of points in WGS84. They are whole numbers at cell centres."""
        x, y = systems.from_lonlat(self.crs, lonlat).T
        if self._in_degrees:
            middle = self.transform.c + self.transform.a * self.shape[1] / 2
            first = middle + (x[0] - middle + 180) % 360 - 180
            x = first + (x - first + 180) % 360 - 180
        return _transformed(~self.transform, x, y) - 0.5

    def lonlat_at(self, cells: FloatArray) -> FloatArray:
        """Return the longitude and latitude (n, 2) of some columns and rows."""
        column, row = (cells + 0.5).T
        return systems.to_lonlat(self.crs, _transformed(self.transform, column, row))

    def window_over(self, cells: FloatArray, most_cells: int, clipped: bool = True) -> Window | None:
        """Find the finest window of up to `most_cells` around some columns and rows (n, 2), or None if they miss."""
        if not np.isfinite(cells).all():
            return None
        low = np.floor(cells.min(axis=0)) - 1
        high = np.ceil(cells.max(axis=0)) + 2
        if clipped:
            low = np.maximum(low, 0)
            high = np.minimum(high, self.shape[::-1])
        if (high - low < 2).any():
            return None
        size = high - low
        finest_step = math.ceil(math.sqrt(size.prod() / most_cells))
        step = min(finest_step, int(size.min() // 2))
        columns, rows = (size // step).astype(int).tolist()
        return Window(int(low[0]), int(low[1]), columns, rows, step)

    def cells_decoded(self, window: Window) -> float:
        """Count the cells that GDAL must decode to read a window. It decodes a whole block even for one cell."""
        if self.has_overviews:
            return 4.0 * window.rows * window.columns
        high, wide = self.block_shape
        return window.rows * min(window.step, high) * max(wide, window.columns * min(window.step, wide))

    def heights(self, window: Window) -> FloatArray:
        """Read the heights in metres, with NaN for no data, in a window that is inside the raster."""
        z = self._values(window)
        if self.finds_voids and (z == 0).any() and self._zero_is_void(z):
            note_repair("voids", f"{self.name} has a border of zeros, which was read as no data.")
            z[z == 0] = np.nan
        return z

    def _zero_is_void(self, z: FloatArray) -> bool:
        if math.prod(self.shape) <= WHOLE_READ_CELLS:
            return self._has_border_of_zeros
        return not np.nan_to_num(z).any() or has_border_of_zeros(z)

    @cached_property
    def _has_border_of_zeros(self) -> bool:
        whole = self.window_over(np.array([(0, 0), self.shape[::-1]]), WHOLE_READ_CELLS // 16)
        return whole is not None and has_border_of_zeros(self._values(whole))

    @cached_property
    def _in_degrees(self) -> bool:
        return self.crs.is_geographic

    def _values(self, window: Window) -> FloatArray:
        area = rasterio.windows.Window(
            window.column, window.row, window.columns * window.step, window.rows * window.step
        )
        options = {"window": area, "out_shape": (window.rows, window.columns)}
        is_ours = isinstance(self.source, Path | bytes)
        try:
            with offline() if is_ours else rasterio.Env():
                dataset = _opened(self.source, self.version, threading.get_ident()) if is_ours else self.source
                with np.errstate(invalid="ignore"):
                    raw = dataset.read(1, **options).astype(np.float64)
                if MaskFlags.all_valid not in dataset.mask_flag_enums[0]:
                    raw[dataset.read_masks(1, **options) == 0] = np.nan
                return without_voids(raw, dataset.scales[0], dataset.offsets[0], self.unit_m, self.name)
        except GDAL_ERRORS as error:
            raise InputError(f"{self.name} is damaged or cut short. Download or export it again.") from error

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self.source, Path | bytes):
            return self.__dict__
        return {**self.__dict__, "source": geotiff_copy(self.source, self.name)}


def _transformed(transform: Affine, x: FloatArray, y: FloatArray) -> FloatArray:
    """Apply a geotransform to some coordinates, and return points (n, 2)."""
    new_x = transform.a * x + transform.b * y + transform.c
    new_y = transform.d * x + transform.e * y + transform.f
    return np.column_stack([new_x, new_y])


@lru_cache(maxsize=OPEN_FILES)
def _opened(source: Path | bytes, version: object, thread: int) -> Any:
    """Open a dataset once for each thread, since GDAL handles cannot be shared between threads."""
    return open_raster(source)


atexit.register(_opened.cache_clear)  # rasterio 1.5 prints an error if it must close a dataset during shutdown


def geotiff_copy(dataset: Any, name: str) -> bytes:
    """Copy a dataset to the bytes of a file, which can outlive it or be sent to a worker."""
    if math.prod(dataset.shape) > MAX_GROUND_CELLS:
        raise InputError(f"{name} is too large to hold in memory. Unpack or save it as a file, and give its path.")
    with rasterio.Env(), rasterio.MemoryFile() as memory:
        rasterio.shutil.copy(dataset, memory.name, driver="GTiff", tiled=True, compress="deflate", zlevel=1)
        return memory.read()


def read_raster(source: Any, name: str, config: InputConfig, prj: Prj | None = None) -> Raster:
    """Describe a path, a GeoTIFF's bytes or an open dataset, without reading its heights."""
    if not isinstance(source, Path | bytes):
        return _described(source, source, name, config, prj or Prj())
    with offline(), open_raster(source) as dataset:
        return _described(dataset, source, name, config, prj or Prj())


def _described(dataset: Any, source: Any, name: str, config: InputConfig, prj: Prj) -> Raster:
    _check_holds_heights(dataset, name, config)
    column, row = np.array([[0, 1, 1, 0], [0, 0, 1, 1]]) * [[dataset.width], [dataset.height]]
    bounds = systems.bounds_of(_transformed(dataset.transform, column, row))
    in_degrees = (
        max(map(abs, bounds)) <= 360 and abs(dataset.transform.a) < 0.01
    )  # no site grid has cells under a centimetre
    stated = systems.stated_crs(dataset.crs and dataset.crs.to_wkt()) or prj.crs
    crs = dem_crs(name, stated, bounds, in_degrees, config)
    check_on_the_earth(name, crs, bounds)
    if dataset.count > 1:
        note_left_out(f"bands 2 to {dataset.count} of {name}", "the heights are read from band 1")
    status = source.stat() if isinstance(source, Path) else None
    return Raster(
        name,
        source,
        status and (status.st_mtime_ns, status.st_size),
        crs,
        dataset.transform,
        dataset.shape,
        dataset.block_shapes[0],
        bool(dataset.overviews(1)),
        height_scale(name, crs, dataset.units[0] or prj.z_unit, config),
        systems.lonlat_bounds(crs, bounds) or (-180, -90, 180, 90),
        "voids" in config.repairs,
    )


def _check_holds_heights(dataset: Any, name: str, config: InputConfig) -> None:
    if dataset.count == 0 or min(dataset.shape) < 2 or "complex" in dataset.dtypes[0]:
        raise WrongKindError(f"{name} does not hold one grid of heights. Export the heights as a GeoTIFF.")
    is_integer = np.issubdtype(dataset.dtypes[0], np.integer)
    if dataset.colorinterp[0] in (ColorInterp.red, ColorInterp.palette) or (dataset.count >= 3 and is_integer):
        raise WrongKindError(f"{name} is a picture, not heights. Give the DEM itself: in QGIS, export it as raw data.")
    if (
        dataset.dtypes[0] == "uint8"
        and dataset.scales[0] == 1
        and not (config.z_unit or config.z_scale or dataset.units[0])
    ):
        raise WrongKindError(
            f"{name} holds bytes from 0 to 255, like a hillshade or a picture. "
            "Give the DEM itself, or --z-unit m if these are heights."
        )
    transform = dataset.transform
    if (
        (transform.is_identity and not dataset.crs)
        or transform.is_degenerate
        or not np.isfinite(tuple(transform)).all()
    ):
        raise InputError(f"{name} has no position or cell size. Export it as a GeoTIFF, or copy its world file too.")
