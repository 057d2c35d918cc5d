"""Opening rasters so that nothing in them can send GDAL to the network."""

import warnings
from pathlib import Path
from typing import Any

import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.io import DatasetReader

from ladera.errors import InputError
from ladera.io.files import existing_file
from ladera.io.limits import MAX_TILES
from ladera.io.read.xml_file import read_xml

# Formats whose cells are in the file itself. PNG and JPEG are here to be told apart as pictures.
DRIVERS = [
    *("GTiff", "AAIGrid", "HFA", "SRTMHGT", "EHdr", "ENVI", "USGSDEM", "DTED", "GSAG", "GSBG", "GS7BG", "SAGA"),
    *("RST", "BT", "AIG", "GPKG", "netCDF", "JP2OpenJPEG", "PNG", "JPEG"),
]
GDAL_ERRORS = (rasterio.errors.RasterioError, rasterio.errors.CRSError, CPLE_BaseError, UnicodeError)
BLOCK_CACHE_BYTES = 128 * 2**20  # GDAL would take a twentieth of the machine's memory
MAX_VRT_DEPTH = 8


def offline() -> rasterio.Env:
    """Set GDAL up to read inputs from disk alone, so that no side file can cause a request."""
    return rasterio.Env(
        CPL_VSIL_CURL_ALLOWED_FILENAME="none",
        GDAL_HTTP_PROXY="offline://",
        GDAL_VRT_ENABLE_PYTHON="NO",
        GDAL_CACHEMAX=BLOCK_CACHE_BYTES,
        GTIFF_REPORT_COMPD_CS="YES",
    )


def open_raster(source: Path | bytes) -> Any:
    """Open a dataset. Call it within `offline`."""
    with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
        if isinstance(source, bytes):
            memory = rasterio.MemoryFile(source)
            dataset = memory.open(driver="GTiff")
            dataset.memory = memory  # the bytes last as long as the dataset
            return dataset
        return _open_file(source, set(), 0)


def _open_file(file: Path, seen: set[Path], depth: int) -> Any:
    with file.open("rb") as stream:
        is_vrt = b"<VRTDataset" in stream.read(1024)
    if is_vrt:
        _check_sources(file, seen, depth)
    try:
        return DatasetReader(str(file), driver=["VRT"] if is_vrt else DRIVERS, sharing=False)
    except GDAL_ERRORS as error:
        raise InputError(
            f"{file.name} is damaged, or is not a terrain file. "
            "Use GeoTIFF, ASC, IMG, HGT, VRT, XYZ, CSV, DXF, SHP, LandXML or LAS."
        ) from error


def _check_sources(vrt: Path, seen: set[Path], depth: int) -> None:
    """Refuse a VRT unless every one of its sources is a raster on disk."""
    if depth > MAX_VRT_DEPTH or len(seen) > MAX_TILES:
        raise InputError(f"{vrt.name} refers to itself, or to over {MAX_TILES:,} files. Build it again from its tiles.")
    for element in read_xml(vrt).iter():
        attributes = {key.lower(): value for key, value in element.attrib.items()}
        for tag, text in [(element.tag.lower(), element.text or ""), *attributes.items()]:
            if tag not in ("sourcefilename", "sourcedataset"):
                continue
            is_relative = attributes.get("relativetovrt") == "1" and "://" not in text
            try:
                source = existing_file(vrt.parent / text if is_relative else text)
            except InputError as error:
                raise InputError(f"{vrt.name} refers to a file that cannot be used: {error}") from error
            if source not in seen:
                _open_file(source, seen, depth + 1).close()
                seen.add(source)
