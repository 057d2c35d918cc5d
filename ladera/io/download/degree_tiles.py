"""Joining tiles of one degree, as Copernicus and 3DEP cut them, out to the horizon."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from rasterio.transform import Affine

from ladera.errors import warn
from ladera.io.download.area import FetchArea
from ladera.io.download.heights import HeightRaster, cell_count
from ladera.io.download.remote_tiff import RemoteTiff
from ladera.io.limits import MAX_GROUND_CELLS
from ladera.io.read.dem.mosaic import HORIZON_REACH_M
from ladera.runtime.progress import advance

# It takes the latitude and longitude of a tile's south-west corner, and the degrees to add to the tile's longitudes.
TileOpener: TypeAlias = Callable[[int, int, float], RemoteTiff | None]

MARGIN_M = HORIZON_REACH_M + 200  # the horizon is measured from the edge of the ground that casts shade


def corner_names(latitude: int, longitude: int) -> tuple[str, str]:
    """Spell whole degrees as they are in a tile's name, such as N36 and W080."""
    north_or_south = "S" if latitude < 0 else "N"
    east_or_west = "W" if longitude < 0 else "E"
    return f"{north_or_south}{abs(latitude):02}", f"{east_or_west}{abs(longitude):03}"


def joined(area: FetchArea, open_tile: TileOpener, service: str, least_step: int = 1) -> HeightRaster | None:
    """Join the tiles out to the horizon. The answer is None if there is no tile under the parcel.

    The cells are those of the finest tile under the parcel, made at least `least_step` times as wide.
    """

    def opened(west: int, south: int) -> RemoteTiff | None:
        wrapped = (west + 180) % 360 - 180
        return open_tile(south, wrapped, west - wrapped)

    under_parcel = np.unique(area.samples // 1, axis=0).astype(int)
    tiles = {(west, south): opened(west, south) for west, south in under_parcel}
    if not any(tiles.values()):
        return None
    home = min(filter(None, tiles.values()), key=_cell_area)
    box = area.box(MARGIN_M)
    first_west, first_south, last_west, last_south = map(math.floor, box)
    for west in range(first_west, last_west + 1):
        for south in range(first_south, last_south + 1):
            if (west, south) not in tiles:
                tiles[west, south] = opened(west, south)
    if missing := sum(tile is None for tile in tiles.values()):
        warn(
            f"{service} lacks {missing} of the {len(tiles)} tiles around the parcel, as it does at sea. "
            "The terrain has no heights there."
        )
    excess = cell_count(home.transform, box) / MAX_GROUND_CELLS
    step = max(least_step, math.ceil(math.sqrt(excess)))
    heights = HeightRaster.empty(home.crs, home.transform * Affine.scale(step), box)
    if step > least_step:
        warn(f"The area is large, so its terrain was saved at {heights.cell_m:.0f} m. For finer, fetch a part of it.")
    finest_first = sorted(filter(None, tiles.values()), key=_cell_area)
    _fill(heights, finest_first, step, _cell_area(home))
    return heights


def _fill(heights: HeightRaster, tiles: list[RemoteTiff], step: int, usual_cell_area: float) -> None:
    uneven = []
    for done, tile in enumerate(tiles, 1):
        if part := tile.read(heights.box, step):
            heights.fill_from(part)
            if not math.isclose(_cell_area(tile), usual_cell_area, rel_tol=1e-3):
                uneven.append(part)
        advance(done / len(tiles))
    # A tile starts half of its own cell before its degree, so tiles with unlike cells can leave a slit between them.
    for part in uneven:
        heights.fill_from(part.with_rim())


def _cell_area(tile: RemoteTiff) -> float:
    return abs(tile.transform.determinant)
