"""Copernicus DEM: the whole Earth at 30 m, or at 90 m where that is withheld. It holds trees and roofs."""

from ladera.io.download.area import FetchArea
from ladera.io.download.degree_tiles import corner_names, joined
from ladera.io.download.heights import FetchedTerrain
from ladera.io.download.remote_tiff import RemoteTiff, open_tiff
from ladera.io.download.service import GLO_30, GLO_90

PRODUCTS = ((30, GLO_30, "10"), (90, GLO_90, "30"))  # metres; and tenths of an arc-second, as in a tile's name
# The licence prescribes these words.
CREDIT = (
    "Produced using Copernicus {} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved."
)


def copernicus_terrain(area: FetchArea) -> FetchedTerrain | None:
    """Download the terrain out to the horizon. The answer is None if the parcel is at sea."""
    used: set[int] = set()

    def open_tile(south: int, west: int, shift: float) -> RemoteTiff | None:
        latitude, longitude = corner_names(south, west)
        for cell_m, service, spacing in PRODUCTS:
            name = f"Copernicus_DSM_COG_{spacing}_{latitude}_00_{longitude}_00_DEM"
            if tile := open_tiff(service, f"{service.address}/{name}/{name}.tif", shift):
                used.add(cell_m)
                return tile
        return None

    heights = joined(area, open_tile, GLO_30.name)
    # Within a tile the sea is at exactly 0.
    if heights is None or not (abs(heights.under(area)) > 0).any():
        return None
    products = " and ".join(f"GLO-{cell_m}" for cell_m in sorted(used))
    originals = products.replace("GLO", "WorldDEM")
    return FetchedTerrain(f"Copernicus {products}", CREDIT.format(originals), heights, bare_earth=False)
