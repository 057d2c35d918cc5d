"""Shapefiles, GeoPackages, FlatGeobuf, GML and Esri JSON, through GDAL."""

import dataclasses
import json
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
import shapely

from ladera.errors import InputError, warn
from ladera.io.crs import stated_crs
from ladera.io.files import WrongKindError, existing_file
from ladera.io.limits import MAX_TEXT_BYTES
from ladera.io.read.formats import SIGNATURES, Format
from ladera.io.read.shapes.features import Features, check_feature_count, feature_table
from ladera.io.read.xml_file import xml_text

GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.ShapelyError, ValueError)
# GDAL chooses its driver by content, and these would lead it to other files or to a server.
NOT_PLAIN_GML = re.compile(r"<!ENTITY|OGRVRTDataSource|OGRWFSDataSource|WFS_Capabilities", re.IGNORECASE)
ESRI_GEOMETRIES = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}


def read_ogr(file: Path, kind: Format) -> list[Features]:
    """Read the layers of a shapefile, a GeoPackage or a FlatGeobuf file."""
    with file.open("rb") as stream:
        if not stream.read(16).startswith(SIGNATURES[kind]):  # or GDAL might take it for a link to a server
            raise InputError(f"{file.name} is not a {file.suffix} file, whatever its name. Export it again.")
    if kind is Format.SHAPEFILE and not any(file.with_suffix(index).exists() for index in (".shx", ".SHX")):
        raise InputError(f"{file.name} has no {file.stem}.shx beside it. Copy its .shx, .dbf and .prj files too.")
    return _layers(str(file), file.name)


def read_gml(file: Path) -> list[Features]:
    """Read the feature types of a GML file, such as an INSPIRE cadastre, each as a layer."""
    text = xml_text(existing_file(file, MAX_TEXT_BYTES).read_bytes(), file.name)
    if NOT_PLAIN_GML.search(text) or "opengis.net/gml" not in text:
        raise WrongKindError(f"{file.name} is not plain GML with features in it. Export it again.")
    # GDAL reads a copy with no link to a schema: it would download that, and write a .gfs file beside the original.
    body = re.sub(r"^<\?xml.*?\?>", "", text).lstrip().replace("schemaLocation", "unusedLocation")
    with tempfile.TemporaryDirectory(prefix="ladera-") as folder:
        copy = Path(folder, "features.gml")
        copy.write_text(body, "utf-8")
        layers = _layers(str(copy), file.name)
    # A short name such as EPSG:2180 leaves the axis order open, and publishers differ.
    return [dataclasses.replace(layer, either_order=True) for layer in layers]


def read_esri_json(file: Path, document: dict[str, Any]) -> list[Features]:
    """Read the reply to an ArcGIS query, or one feature or geometry from such a reply."""
    features = document.get("features", [document if "geometry" in document else {"geometry": document}])
    try:
        first = next(feature["geometry"] for feature in features if feature.get("geometry"))
        shape = next(name for key, name in ESRI_GEOMETRIES.items() if key in first)
        reference = document.get("spatialReference") or first.get("spatialReference")
    except (StopIteration, AttributeError, TypeError) as error:
        raise WrongKindError(f"{file.name} is Esri JSON with no shapes. Query again with returnGeometry.") from error
    if document.get("exceededTransferLimit"):
        warn(f"{file.name} holds only the first page of its query. Check that no shape is missing.")
    reply = {"geometryType": f"esriGeometry{shape}", "spatialReference": reference, **document, "features": features}
    with tempfile.TemporaryDirectory(prefix="ladera-") as folder:
        copy = Path(folder, f"{file.stem}.json")  # in UTF-8, as GDAL needs
        copy.write_text(json.dumps(reply), "utf-8")
        return _layers(f"ESRIJSON:{copy}", file.name)


def _layers(source: str, name: str) -> list[Features]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about measures and ring order, which do not matter here
            return [_layer(source, layer, name) for layer, kind in pyogrio.list_layers(source) if kind is not None]
    except GDAL_ERRORS as error:
        cause = " ".join(str(error).replace(source, name).split())[:120]
        raise InputError(f"{name} cannot be read ({cause}). Export it again.") from error


def _layer(source: str, layer: str, name: str) -> Features:
    check_feature_count(pyogrio.read_info(source, layer=layer)["features"], name)
    meta, _, wkb, columns = pyogrio.raw.read(source, layer=layer, datetime_as_string=True)
    attributes = pd.DataFrame(dict(zip(meta["fields"], columns, strict=True)))
    if meta["encoding"].upper() != "UTF-8":
        attributes = attributes.map(_mended)
    geometry = shapely.from_wkb(wkb, on_invalid="fix") if wkb is not None else []
    return Features(name, feature_table(attributes, geometry, layer), stated_crs(meta["crs"]))


def _mended(value: object) -> object:
    """Decode text again as UTF-8. A shapefile with no .cpg is read as Latin-1, but is more often UTF-8 today."""
    try:
        return value.encode("latin-1").decode() if isinstance(value, str) else value
    except UnicodeError:
        return value
