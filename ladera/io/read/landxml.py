"""What the surfaces and the parcels of a LandXML file share: its units, its coordinate system and its point lists."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyproj

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.crs import stated_crs
from ladera.io.files import WrongKindError
from ladera.io.read.units import length_unit_m
from ladera.io.read.xml_file import read_xml


@dataclass(frozen=True)
class LandXml:
    root: Element
    crs: pyproj.CRS | None
    unit_m: float | None
    z_unit_m: float | None


def open_landxml(file: Path) -> LandXml:
    root = read_xml(file)
    if root.tag != "LandXML":
        raise WrongKindError(f"{file.name} is XML, but not LandXML, GML or KML. Check that it is the right file.")
    system, units = (next(root.iterfind(path), Element("none")) for path in ("CoordinateSystem", "Units/*"))
    crs = stated_crs(system.get("epsgCode")) or stated_crs(system.get("ogcWktCode"))
    unit_m = _unit_m(units.get("linearUnit"), file.name)
    return LandXml(root, crs, unit_m, _unit_m(units.get("elevationUnit"), file.name) or unit_m)


def listed_points(element: Element, height: float = np.nan) -> FloatArray:
    """Read the points (n, 3), easting first, of a PntList3D, or of a PntList2D at a given height."""
    numbers = np.array((element.text or "").split(), float).reshape(-1, 3 if element.tag == "PntList3D" else 2)
    heights = numbers[:, 2] if element.tag == "PntList3D" else np.full(len(numbers), height)
    return np.column_stack([numbers[:, 1], numbers[:, 0], heights])  # LandXML puts northing first


def _unit_m(unit: str | None, name: str) -> float | None:
    if unit and length_unit_m(unit) is None:
        raise InputError(f"{name} has lengths in {unit[:30]!r}, which Ladera does not read. Export it in m or ft.")
    return length_unit_m(unit)
