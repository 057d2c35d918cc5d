"""Outlines from a typed list of corners, which may hold several lots."""

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import FloatArray, GeometryArray, IntArray
from ladera.io.read.point_list import column_named

LOT_NAMES = ("lot", "parcel", "plot", "field", "polygon", "parcela", "lote", "predio", "poligono", "flurstuck", "name")
# Columns that may keep one value for several corners of a single outline.
CORNER_NOTES = (
    *("description", "desc", "descripcion", "code", "type", "tipo", "monument", "marker", "note", "notes", "remarks"),
    *("comment", "side", "lado", "neighbour", "neighbor", "adjoiner", "colindante", "date", "fecha", "zone", "zona"),
    *("z", "h", "elevation", "height", "altitude", "cota", "accuracy", "method", "source", "layer", "geometry"),
)
FEWEST_CORNERS = 3


def outlines_from(corners: FloatArray, attributes: pd.DataFrame) -> tuple[GeometryArray, list[str] | None, list[str]]:
    """Join corners (n, 2) into closed lines, one for each lot.

    Returns the lines, the lots' names if a column gives them, and notes for the user.
    """
    column = _lot_column(attributes)
    if column is None:
        lot = _lots_by_sequence(corners, attributes)
        names = None
    else:
        lot, labels = pd.factorize(_filled_down(attributes[column]))
        names = list(labels)
    rings = [corners[lot == number] for number in range(lot.max() + 1)]
    lines = np.array([shapely.LineString([*ring, ring[0]]) for ring in rings])
    notes = []
    if len(lines) > 1:
        how = f"by its column {column!r}" if column else "where an outline closes or its numbers start again"
        notes.append(f"lists the corners of {len(lines)} lots, which were separated {how}.")
    if not shapely.is_simple(lines).all():
        notes.append("lists corners whose sides cross. Check that they are in order around the parcel.")
    return lines, names, notes


def _filled_down(column: pd.Series) -> pd.Series:
    """Copy each lot's name down its rows, since it is often written only beside its first corner."""
    return column.astype(object).mask(column == "").ffill().fillna("")


def _lot_column(attributes: pd.DataFrame) -> str | None:
    """Find a column that splits the corners into lots of three or more. Unless its name is known, each is one run."""
    known = [column for name in LOT_NAMES if (column := column_named(list(attributes.columns), (name,)))]
    others = [column for column in attributes.columns if not column_named([column], CORNER_NOTES)]
    for column in known + others:
        labels = _filled_down(attributes[column])
        counts = labels.value_counts()
        is_grouped = column in known or (labels != labels.shift()).sum() == len(counts)
        if len(counts) > 1 and counts.min() >= FEWEST_CORNERS and is_grouped:
            return column
    return None


def _lots_by_sequence(corners: FloatArray, attributes: pd.DataFrame) -> IntArray:
    """Return each corner's lot. A new one starts after an outline returns to its first corner, or at a new corner 1."""
    is_first_number = np.zeros(len(corners), bool)
    for column in attributes.columns:
        if attributes[column].iloc[:FEWEST_CORNERS].map(str).tolist() == ["1", "2", "3"]:
            is_first_number = (attributes[column].map(str) == "1").to_numpy()
    lot = np.zeros(len(corners), int)
    start = 0
    for index in range(FEWEST_CORNERS, len(corners) - FEWEST_CORNERS + 1):
        has_closed = index - start > FEWEST_CORNERS and (corners[index - 1] == corners[start]).all()
        is_renumbered = is_first_number[index] and (corners[index] != corners[start]).any()
        if index - start >= FEWEST_CORNERS and (has_closed or is_renumbered):
            lot[index:] += 1
            start = index
    return lot
