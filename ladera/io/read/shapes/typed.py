"""Shapes in plain text: WKT, and CSV of corners, points or WKT."""

import re
from pathlib import Path

import numpy as np
import shapely

from ladera.config.reading import InputConfig
from ladera.errors import InputError
from ladera.io.crs import stated_crs
from ladera.io.files import read_text
from ladera.io.read.point_list import OUTLINES, column_named, read_point_list
from ladera.io.read.shapes.features import Features, check_feature_count, feature_table

WKT_START = re.compile(
    r"(?:SRID=(\d+);\s*)?\b((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)[ ZM]*\s*\(", re.I
)
MAX_WKT_DEPTH = 20  # GEOS parses by recursion


def read_typed(file: Path, config: InputConfig) -> list[Features]:
    text = read_text(file).strip()
    check_feature_count(text.count("\n"), file.name)
    if WKT_START.match(text.lstrip('"')) or file.suffix.lower() == ".wkt":
        return [_from_wkt(_statements(text), [], file)]
    points = read_point_list(file, config, with_heights=False)
    if outline := column_named(list(points.table.columns), OUTLINES):
        return [_from_wkt(list(points.table[outline]), points.table.drop(columns=outline).to_dict("records"), file)]
    table = feature_table(points.table, shapely.points(points.xy), file.stem)
    table.attrs.update(points.table.attrs, corner_columns=points.coordinate_columns)
    return [Features(file.name, table, unit_m=points.unit_m, either_order=True)]


def _statements(text: str) -> list[str]:
    """Split WKT into its outermost geometries, however they are spread over lines."""
    statements = []
    depth = 0
    start = 0
    for bracket in re.finditer("[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            statements.append(text[start : bracket.end()].lstrip('",; \t\n'))
            start = bracket.end()
    return [*statements, text[start:].strip('",; \t\n')]


def _from_wkt(statements: list[str], attributes: list[dict[str, object]], file: Path) -> Features:
    starts = [WKT_START.match(statement) for statement in statements]
    geometry = []
    for statement, start in zip(statements, starts, strict=True):
        shape = None
        if start and statement.upper().count("COLLECTION") < MAX_WKT_DEPTH:
            with np.errstate(all="ignore"):
                shape = shapely.from_wkt(statement[start.start(2) :], on_invalid="fix")
        if statement and shape is None:
            raise InputError(f"{file.name} has {statement[:40]!r}, which is not sound WKT. Export it again.")
        geometry.append(shape)
    crs = stated_crs(next((start[1] for start in starts if start), None))
    return Features(file.name, feature_table(attributes, geometry, file.stem), crs, either_order=True)
