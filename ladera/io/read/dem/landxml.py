"""The surfaces of a LandXML file."""

import dataclasses
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.account import note_left_out, note_used
from ladera.io.files import WrongKindError
from ladera.io.read.dem.surveyed import SurveyedGround
from ladera.io.read.landxml import listed_points, open_landxml
from ladera.io.read.text import listed, plain_name

TIN_POINTS = "Definition/Pnts/P"
SOURCE_POINTS = "SourceData/DataPoints/PntList3D"
BREAKLINES = "SourceData/Breaklines/Breakline/PntList3D"
CONTOURS = "SourceData/Contours/Contour"


def read_landxml(file: Path, surface_name: str | None) -> SurveyedGround:
    """Read one surface as its triangles, or else its contours and points. With no surface, read the CgPoints."""
    document = open_landxml(file)
    element = _chosen(document.root, file.name, surface_name)
    try:
        if element is None:
            surface = SurveyedGround(file.name, _points(_with_heights(list(document.root.iter("CgPoint")))))
        elif element.find(TIN_POINTS) is not None:
            surface = _tin(element, file.name)
        else:
            surface = _source_data(element, file.name)
    except (ValueError, KeyError) as error:
        raise InputError(f"{file.name} has a broken point, or a face with a missing one. Export it again.") from error
    if not len(surface.points):
        raise WrongKindError(
            f"{file.name} is LandXML with no TIN, contours or points with heights. "
            "Export the surface with its points and faces, and give the DEM first, then the parcel."
        )
    return dataclasses.replace(surface, crs=document.crs, unit_m=document.unit_m, z_unit=document.z_unit_m)


def _chosen(root: Element, name: str, wanted: str | None) -> Element | None:
    """Return the surface of the wanted name, or the only one. With no name given, a TIN wins over bare source data."""
    everything = list(root.iter("Surface"))
    tins = [one for one in everything if one.find(TIN_POINTS) is not None]
    paths = (TIN_POINTS, SOURCE_POINTS, BREAKLINES, CONTOURS)
    surfaces = [one for one in everything if any(one.findall(path) for path in paths)]
    named = [one for one in surfaces if plain_name(one.get("name", "")) == plain_name(wanted or "")]
    matches = named if wanted else tins or surfaces
    if surfaces and len(matches) != 1:
        names = listed(surface.get("name", "") for surface in surfaces)
        raise InputError(f"{name} has these surfaces: {names}. Choose one with --set input.dem_layer=NAME.")
    for surface in surfaces:
        if surface in matches:
            note_used(f"surface {surface.get('name', '')}", "ground")
        else:
            note_left_out(f"surface {surface.get('name', '')}", "not chosen" if wanted else "it has no TIN")
    return matches[0] if matches else None


def _with_heights(marks: list[Element]) -> list[Element]:
    return [mark for mark in marks if len((mark.text or "").split()) > 2]


def _points(marks: list[Element]) -> FloatArray:
    northing_first = np.array([(mark.text or "").split()[:3] for mark in marks], float).reshape(-1, 3)
    return northing_first[:, [1, 0, 2]]


def _tin(surface: Element, name: str) -> SurveyedGround:
    marks = _with_heights(surface.findall(TIN_POINTS))
    index = {mark.get("id", "").strip(): number for number, mark in enumerate(marks)}
    faces = surface.findall("Definition/Faces/F")
    visible = (
        [index[id_] for id_ in (face.text or "").split()] for face in faces if face.get("i") not in ("1", "true")
    )
    triangles = [triangle for face in visible for triangle in _fan(face)]
    return SurveyedGround(name, _points(marks), np.array(triangles, int).reshape(-1, 3) if faces else None)


def _fan(face: list[int]) -> list[tuple[int, ...]]:
    """Split a face into triangles that share its first corner."""
    return [(face[0], *side) for side in pairwise(face[1:])]


def _source_data(surface: Element, name: str) -> SurveyedGround:
    lines = [listed_points(points) for points in surface.iterfind(BREAKLINES)]
    for contour in surface.iterfind(CONTOURS):
        lists = (child for child in contour if child.tag in ("PntList2D", "PntList3D"))
        lines += [listed_points(points, float(contour.get("elev", "nan"))) for points in lists]
    spots = np.vstack([np.empty((0, 3)), *map(listed_points, surface.iterfind(SOURCE_POINTS))])
    sizes = [len(points) for points in lines] + [1] * len(spots)
    line = np.repeat(np.arange(len(sizes)), sizes) if lines else None
    return SurveyedGround(name, np.vstack([*lines, spots]), line=line)
