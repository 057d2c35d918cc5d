"""Mapterhorn's heights: web map tiles with the height in each pixel's colour (Terrarium)."""

import io
import itertools

import numpy as np
import pyproj
from PIL import Image
from rasterio.transform import Affine
from scipy import ndimage

from ladera.io.download.area import FetchArea
from ladera.io.download.heights import HeightRaster, window_over
from ladera.io.download.mapterhorn_surveys import EQUATOR_M, TILE_CELLS, cell_size_m
from ladera.io.download.service import MAPTERHORN
from ladera.io.limits import MAX_GROUND_CELLS
from ladera.runtime.progress import advance

VOID_RIM_SLOPE = 0.5  # real ground leaves a height of zero more gently than this


def tiled_heights(area: FetchArea, zoom: int, margin_m: float, least_cell_m: float) -> HeightRaster | None:
    """Join the tiles of one zoom, and resample them to the site's UTM zone.

    The answer is None if there is no tile at the site, or if the area is too large for this zoom.
    """
    # Web Mercator about the site's own meridian, so that the antimeridian is no edge.
    mercator = pyproj.CRS(proj="webmerc", lon_0=area.frame.longitude, datum="WGS84")
    tile_m = EQUATOR_M / 2**zoom
    west_m = -EQUATOR_M * (0.5 + area.frame.longitude / 360)
    tiles = Affine(tile_m, 0, west_m, 0, -tile_m, EQUATOR_M / 2)
    window = window_over(tiles, area.box(margin_m, mercator))
    columns = range(window.col_off + 1, window.col_off + window.width - 1)
    rows = range(window.row_off + 1, window.row_off + window.height - 1)
    if len(columns) * len(rows) * TILE_CELLS**2 > MAX_GROUND_CELLS:
        return None
    z = _mosaic(zoom, columns, rows)
    if z is None:
        return None
    tile_cell_m = cell_size_m(zoom, area.frame.latitude)
    z[filled_voids(z, tile_cell_m)] = np.nan
    corner = tiles * Affine.translation(columns[0], rows[0])
    utm = pyproj.CRS(area.frame.utm_epsg)
    cell_m = max(round(tile_cell_m, 1), least_cell_m)
    heights = HeightRaster.empty(utm, Affine.scale(cell_m, -cell_m), area.box(margin_m, utm))
    heights.fill_from(HeightRaster(z, mercator, corner * Affine.scale(1 / TILE_CELLS)))
    return heights


def filled_voids(z: np.ndarray, cell_m: float) -> np.ndarray:
    """Find the cells that have no height, where Mapterhorn writes 0.

    A patch of zeros is a void if the ground around it stands well off zero, and is else a polder or the sea. The cells
    around a void go with it, since Mapterhorn averages them with the zeros.
    """
    is_zero = z == 0
    if not is_zero.any():
        return is_zero
    patches, count = ndimage.label(is_zero, np.ones((3, 3)))
    with_rims = ndimage.maximum_filter(patches, size=3)
    is_rim = (with_rims > 0) & (np.abs(z) > 0)
    patch_of_rim = with_rims[is_rim]
    rim_cells = np.bincount(patch_of_rim, minlength=count + 1)
    rim_heights_m = np.bincount(patch_of_rim, np.abs(z[is_rim]), minlength=count + 1)
    is_void = rim_heights_m >= VOID_RIM_SLOPE * cell_m * rim_cells  # so is a patch with no ground around it
    is_void[0] = False  # the cells that are in no patch
    return is_void[with_rims]


def _mosaic(zoom: int, columns: range, rows: range) -> np.ndarray | None:
    """Download a block of tiles. The middle one is asked for first, and without it the answer is None."""
    middle_column = columns[len(columns) // 2]
    middle_row = rows[len(rows) // 2]
    middle = (middle_column, middle_row)
    places = sorted(itertools.product(columns, rows), key=lambda place: place != middle)
    z = np.full((len(rows) * TILE_CELLS, len(columns) * TILE_CELLS), np.nan, np.float32)
    for done, (column, row) in enumerate(places, 1):
        tile = _tile(zoom, column, row)
        if tile is not None:
            top = rows.index(row) * TILE_CELLS
            left = columns.index(column) * TILE_CELLS
            z[top : top + TILE_CELLS, left : left + TILE_CELLS] = tile
        elif (column, row) == middle:
            return None
        advance(done / len(places))
    return z


def _tile(zoom: int, column: int, row: int) -> np.ndarray | None:
    reply = MAPTERHORN.get(f"{MAPTERHORN.address}/{zoom}/{column % 2**zoom}/{row}.webp")
    if reply is None or not reply.body:
        return None
    try:
        with Image.open(io.BytesIO(reply.body), formats=["WEBP"]) as picture:
            if picture.size != (TILE_CELLS, TILE_CELLS):
                raise ValueError(picture.size)
            red, green, blue = np.asarray(picture.convert("RGB"), np.float32).transpose(2, 0, 1)
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise MAPTERHORN.failed("sent a damaged tile") from error
    return red * 256 + green + blue / 256 - 32768
