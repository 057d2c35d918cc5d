"""Tell the format of a terrain or shape file from its first bytes, or failing that from its name."""

import re
from enum import Enum
from pathlib import Path

from ladera.errors import InputError
from ladera.io.files import decode


class Format(Enum):
    RASTER = "raster"
    VRT = "VRT"
    LIDAR = "LAS"
    LANDXML = "LandXML"
    GSI_DEM = "GSI elevation GML"  # of Japan's mapping agency
    TABLE = "text"  # rows of coordinates, or WKT
    JSON = "GeoJSON or Esri JSON"
    GML = "GML"
    KML = "KML"
    DXF = "DXF"
    SHAPEFILE = "shapefile"
    GEOPACKAGE = "GeoPackage"
    FLATGEOBUF = "FlatGeobuf"
    CLOSED_CAD = "DWG or DGN"
    OTHER = "unknown"


HEAD_BYTES = 2**16
SIGNATURES = {
    Format.RASTER: (b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+", b"EHFA_HEADER_TAG", b"DSAA", b"DSBB", b"DSRB"),
    Format.LIDAR: (b"LASF",),
    Format.SHAPEFILE: (b"\x00\x00\x27\x0a",),
    Format.GEOPACKAGE: (b"SQLite format 3\x00",),
    Format.FLATGEOBUF: (b"fgb\x03",),
    Format.DXF: (b"AutoCAD Binary DXF",),
    Format.CLOSED_CAD: (b"AC10",),
}
# Formats with no signature, and names that leave no doubt: a damaged tile must be reported, not skipped.
SUFFIXES = {
    Format.RASTER: ".tif .tiff .img .hgt .dem .bil .flt .dt1 .dt2 .sdat",
    Format.LIDAR: ".las .laz",
    Format.LANDXML: ".landxml",
    Format.TABLE: ".xyz .pnezd .penzd .pts .wkt",
    Format.JSON: ".geojson",
    Format.GML: ".gml",
    Format.KML: ".kml",
    Format.DXF: ".dxf",
    Format.SHAPEFILE: ".shp",
    Format.GEOPACKAGE: ".gpkg",
    Format.FLATGEOBUF: ".fgb",
    Format.CLOSED_CAD: ".dwg .dgn",
}
# What a file that the user named is taken for, if its content is not recognised. Its reader then says what is wrong.
LIKELY_SUFFIXES = {Format.TABLE: ".csv .tsv .txt .asc", Format.JSON: ".json", Format.LANDXML: ".xml"}
SIDE_SUFFIXES = (".ovr", ".msk", ".aux", ".rrd", ".shx", ".sbn", ".sbx", ".dbf", ".prj", ".cpg", ".qix", ".hdr")
XML_ROOTS = {"LandXML": Format.LANDXML, "kml": Format.KML, "VRTDataset": Format.VRT}
XML_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
WKT_SHAPE = re.compile(r"(POLYGON|LINESTRING|POINT)[ ZM]*\(", re.IGNORECASE)
ROWS_SAMPLED = 20


def format_of(file: Path, is_named: bool = False) -> Format:
    """Return the format of a file. `is_named` says that the user gave this very file, so its suffix counts for more."""
    suffix = file.suffix.lower()
    if suffix in SIDE_SUFFIXES:
        return Format.OTHER
    if file.name.lower() == "hdr.adf":  # an Esri grid is a folder of such files
        return Format.RASTER
    with file.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    by_signature = next((kind for kind, starts in SIGNATURES.items() if head.startswith(starts)), None)
    by_name = _by_suffix(suffix, SUFFIXES) or (_by_suffix(suffix, LIKELY_SUFFIXES) if is_named else None)
    text = "" if by_signature else _as_text(head)
    return by_signature or _by_markup(text) or by_name or (Format.TABLE if _is_table(text) else Format.OTHER)


def _by_suffix(suffix: str, suffixes: dict[Format, str]) -> Format | None:
    return next((kind for kind, names in suffixes.items() if suffix in names.split()), None)


def _as_text(head: bytes) -> str:
    try:
        return decode(head, "").lstrip()
    except InputError:
        return ""


def _by_markup(text: str) -> Format | None:
    if text.startswith("<"):
        return _xml_format(re.sub(r"<!--.*?(-->|$)", "", text, flags=re.DOTALL))
    if text.startswith(("{", "[")):
        has_shapes = re.search(r'"(coordinates|rings|paths|features)"\s*:\s*\[', text)
        return Format.JSON if has_shapes and '"stac_version"' not in text else None  # STAC describes another file
    if re.match(r"(999\s*\n.*\n\s*)*0\s*\n\s*SECTION\s*\n", text[:2000]):
        return Format.DXF
    return Format.RASTER if re.search(r"^\s*ncols\s", text[:400], re.IGNORECASE | re.MULTILINE) else None


def _xml_format(text: str) -> Format | None:
    root = match[1] if (match := XML_ROOT.search(text)) else ""
    if root in XML_ROOTS:
        return XML_ROOTS[root]
    if "fgd.gsi.go.jp" in text and "<DEM" in text:
        return Format.GSI_DEM
    is_description = root == "schema" or "metadata" in root.lower()
    return Format.GML if "opengis.net/gml" in text and not is_description else None


def _is_table(text: str) -> bool:
    """Tell whether the text holds WKT, or ends in rows that have numbers and few words."""
    if text.startswith(("<", "{", "[")):
        return False
    rows = [line[:500] for line in text.split("\n") if line.strip()][-ROWS_SAMPLED:]
    numeric = [len(re.findall(r"\d+(?:\.\d+)?", row)) >= max(2, len(re.findall(r"[^\W\d]{3,}", row))) for row in rows]
    is_mostly_numbers = sum(numeric) >= 3 and sum(numeric) > 0.7 * len(rows)
    return is_mostly_numbers or WKT_SHAPE.search(text) is not None
