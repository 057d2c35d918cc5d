"""The parcels of a LandXML file."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.files import WrongKindError
from ladera.io.read.landxml import listed_points, open_landxml
from ladera.io.read.shapes.features import Features, feature_table

ARC_STEP_DEG = 0.5  # the chords of a 500 m radius then lie within 5 mm of the arc


def read_landxml_parcels(file: Path) -> list[Features]:
    """Read one polygon for each parcel that has an outline, with the parcel's attributes."""
    document = open_landxml(file)
    parcels = [parcel for parcel in document.root.iter("Parcel") if parcel.find("CoordGeom/*") is not None]
    if not parcels:
        raise WrongKindError(
            f"{file.name} is LandXML with no parcels. Export the boundary as a parcel. "
            "If this is the terrain, give the DEM first, then the parcel."
        )
    marks = {mark.get("name"): mark for mark in document.root.iter("CgPoint")}
    try:
        outlines = [
            shapely.Polygon(np.vstack([_side(side, marks, file.name) for side in parcel.iterfind("CoordGeom/*")]))
            for parcel in parcels
        ]
    except (ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{file.name} is LandXML with a parcel whose outline is broken. Export it again.") from error
    table = feature_table([parcel.attrib for parcel in parcels], outlines, file.stem)
    return [Features(file.name, table, document.crs, unit_m=document.unit_m)]


def _side(side: Element, marks: dict[str | None, Element], name: str) -> FloatArray:
    """Sample a line, an arc or an irregular line as points (n, 2)."""

    def point(tag: str) -> FloatArray:
        (element,) = side.findall(tag)
        text = (element.text or "").strip() or marks[element.get("pntRef")].text or ""
        northing, easting = text.split()[:2]
        return np.array([easting, northing], float)

    if side.tag == "Line":
        return np.array([point("Start"), point("End")])
    if side.tag == "Curve":
        return _arc(point("Start"), point("Center"), point("End"), clockwise=side.attrib["rot"] == "cw")
    if side.tag == "IrregularLine":
        return np.vstack([listed_points(child)[:, :2] for child in side if child.tag.startswith("PntList")])
    if side.tag == "Feature":  # notes, with no geometry
        return np.empty((0, 2))
    raise InputError(f"{name} has a {side.tag} in a LandXML parcel, which Ladera does not read. Save it as DXF.")


def _arc(start: FloatArray, centre: FloatArray, end: FloatArray, clockwise: bool) -> FloatArray:
    first, last = (np.arctan2(*(point - centre)[::-1]) for point in (start, end))
    direction = -1 if clockwise else 1
    sweep = direction * (direction * (last - first) % (2 * np.pi))
    angles = first + np.linspace(0, sweep, 2 + int(np.degrees(abs(sweep)) / ARC_STEP_DEG))
    return centre + np.hypot(*(start - centre)) * np.column_stack([np.cos(angles), np.sin(angles)])
