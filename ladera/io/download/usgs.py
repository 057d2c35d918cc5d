"""USGS 3DEP: bare earth in the United States, from lidar at 1 m where there is some, and else at 10 m."""

import json
from urllib.parse import urlencode, urlsplit

import numpy as np
from rasterio.warp import transform_bounds

from ladera.errors import warn
from ladera.io.download.area import LIDAR_MARGIN_M, FetchArea
from ladera.io.download.degree_tiles import corner_names, joined
from ladera.io.download.heights import FetchedTerrain, HeightRaster, cell_count
from ladera.io.download.remote_tiff import RemoteTiff, open_tiff
from ladera.io.download.service import USGS_LIDAR, USGS_TILES, ServiceError, may_ask
from ladera.io.limits import MAX_GROUND_CELLS
from ladera.runtime.progress import stage

CREDIT = "U.S. Geological Survey, 3D Elevation Program. Public domain."
LIDAR_DATASET = "Digital Elevation Model (DEM) 1 meter"
MOST_LIDAR_TILES = 50  # they are 10 km across, and a place has few surveys
SURROUNDINGS_STEP = 4  # about 40 m, which the tiles hold as an overview
# West, south, east and north. USGS is not told of a site outside these.
REGIONS = {
    "the contiguous states": (-125, 24, -66, 50),
    "Alaska": (-180, 51, -129, 72),
    "the western Aleutians": (172, 51, 180, 54),
    "Hawaii": (-161, 18, -154, 23),
    "Puerto Rico and the Virgin Islands": (-68, 17, -64, 19),
    "Guam and the Northern Marianas": (144, 13, 147, 21),
    "American Samoa": (-171, -15, -169, -14),
}


def usgs_terrain(area: FetchArea) -> FetchedTerrain | None:
    """Download the terrain out to the horizon. The answer is None if 3DEP does not cover the parcel."""
    x = area.frame.longitude
    y = area.frame.latitude
    if not any(west <= x <= east and south <= y <= north for west, south, east, north in REGIONS.values()):
        return None
    lidar = None
    if may_ask(USGS_LIDAR):
        try:
            with stage(None, 0.4):
                lidar = _lidar(area)
        except ServiceError as error:
            warn(f"There may be lidar at 1 m, but {error}")
    with stage(None, 1):
        wide = joined(area, _open_tile, USGS_TILES.name, SURROUNDINGS_STEP if lidar else 1)
    if lidar:
        return FetchedTerrain("USGS 3DEP lidar", CREDIT, lidar, wide)
    if wide and wide.covers(area):
        return FetchedTerrain("USGS 3DEP 1/3 arc-second", CREDIT, wide)
    return None


def _open_tile(south: int, west: int, shift: float) -> RemoteTiff | None:
    """Open a tile of one degree, which USGS names for its north-west corner."""
    name = "".join(corner_names(south + 1, west)).lower()
    return open_tiff(USGS_TILES, f"{USGS_TILES.address}/{name}/USGS_13_{name}.tif", shift)


def _lidar(area: FetchArea) -> HeightRaster | None:
    """Download lidar on the grid of the newest survey. Older surveys fill its gaps."""
    heights = None
    for url in _lidar_urls(area):
        if not (tile := open_tiff(USGS_LIDAR, url)):
            continue
        box = area.box(LIDAR_MARGIN_M, tile.crs)
        if heights:
            box = transform_bounds(heights.crs, tile.crs, *heights.box)
        if cell_count(tile.transform, box) > MAX_GROUND_CELLS:
            warn("The area is too large for lidar at 1 m. For that, fetch a part of it.")
            return None
        if part := tile.read(box):
            heights = heights or HeightRaster.empty(tile.crs, tile.transform, box)
            heights.fill_from(part)
            if not np.isnan(heights.z).any():
                break
    return heights if heights and heights.covers(area) else None


def _lidar_urls(area: FetchArea) -> list[str]:
    """List the addresses of the lidar tiles around the parcel, with the newest first."""
    box = ",".join(f"{degrees:.3f}" for degrees in area.box(LIDAR_MARGIN_M))
    query = urlencode({"datasets": LIDAR_DATASET, "bbox": box, "prodFormats": "GeoTIFF", "max": MOST_LIDAR_TILES})
    reply = USGS_LIDAR.get(f"{USGS_LIDAR.address}/products?{query}")
    try:
        items = json.loads(reply.body if reply else b"")["items"]
        items = sorted(items, key=lambda item: item.get("publicationDate") or "", reverse=True)
        urls = [item["downloadURL"] for item in items if item.get("downloadURL")]
        own_scheme = urlsplit(USGS_LIDAR.address).scheme
        return [url for url in urls if urlsplit(url).scheme == own_scheme]
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise USGS_LIDAR.failed("sent no list of tiles") from error
