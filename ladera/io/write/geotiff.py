"""One band as a GeoTIFF."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyproj
from rasterio.io import MemoryFile
from rasterio.transform import Affine

NO_DATA = {"float32": -9999, "uint8": 255}


def write_geotiff(
    band: np.ndarray,
    kind: str,
    crs: pyproj.CRS,
    transform: Affine,
    path: Path,
    unit: str = "",
    tags: Mapping[str, str] | None = None,
) -> None:
    """Write a band of shape (rows, columns) as "float32" or "uint8". NaN is written as no data."""
    values = np.nan_to_num(band, nan=NO_DATA[kind], posinf=NO_DATA[kind]).astype(kind)
    shape = {"height": band.shape[0], "width": band.shape[1], "count": 1, "dtype": kind, "nodata": NO_DATA[kind]}
    packing = {"compress": "deflate", "zlevel": 1, "predictor": 3 if kind == "float32" else 1}
    with MemoryFile() as memory:  # so that a full disk is an error of ours, and not a line in GDAL's log
        with memory.open(driver="GTiff", crs=crs.to_wkt(), transform=transform, **shape, **packing) as raster:
            raster.write(values, 1)
            raster.update_tags(**(tags or {}))
            if unit:
                raster.set_band_unit(1, unit)
        path.write_bytes(memory.read())
