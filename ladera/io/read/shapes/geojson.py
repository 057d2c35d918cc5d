"""GeoJSON, and telling it from Esri JSON. GDAL is not used for GeoJSON: it would fetch a `crs` that is a link."""

import json
import re
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from ladera.errors import InputError
from ladera.io.crs import stated_crs
from ladera.io.files import WrongKindError, read_text
from ladera.io.read.shapes.features import Features, check_feature_count, feature_table

ESRI_KEYS = re.compile(r'"(rings|paths|geometryType|spatialReference)"\s*:')
MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, shapely.errors.ShapelyError)


def read_json(file: Path) -> list[Features]:
    text = read_text(file)
    check_feature_count(text.count('"geometry"'), file.name)
    try:
        document = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not sound JSON ({error}). Export it again.") from error
    if isinstance(document, dict) and ESRI_KEYS.search(text) and '"coordinates"' not in text:
        from ladera.io.read.shapes.ogr import read_esri_json

        return read_esri_json(file, document)
    try:
        document = {"features": document} if isinstance(document, list) else document
        items = document.get("features", [document])
        features = [item if "geometry" in item else {"geometry": item} for item in items]
        stated = [item["geometry"] for item in features]
        geometry = [shape(_with_uniform_positions(each)) if each else None for each in stated]
        attributes = [_attributes(item) for item in features]
        layer = str(document.get("name") or file.stem)
        crs = stated_crs(_crs_name(document.get("crs") or {}))
    except (*MALFORMED, RecursionError) as error:
        fault = InputError if file.suffix.lower() == ".geojson" else WrongKindError
        raise fault(f"{file.name} is JSON, but not sound GeoJSON. Export it again as GeoJSON.") from error
    return [Features(file.name, feature_table(attributes, geometry, layer), crs)]


def _attributes(feature: dict[str, Any]) -> dict[str, object]:
    return {**({"id": feature["id"]} if "id" in feature else {}), **(feature.get("properties") or {})}


def _crs_name(member: dict[str, Any]) -> str | None:
    properties = member.get("properties") or {}
    name = str(properties.get("name") or properties.get("code") or "")
    return name if re.fullmatch(r"[\w:./, ]+", name) else None


def _with_uniform_positions(geometry: dict[str, Any]) -> dict[str, Any]:
    """Return the geometry without measures, and without heights unless a whole line has them."""

    def trimmed(nest: list[Any]) -> list[Any]:
        if not nest or not isinstance(nest[0], list):
            return nest[:3]
        if nest[0] and not isinstance(nest[0][0], list):
            size = min(3, *map(len, nest))
            return [position[:size] for position in nest]
        return [trimmed(part) for part in nest]

    return {**geometry, "coordinates": trimmed(geometry["coordinates"])} if "coordinates" in geometry else geometry
