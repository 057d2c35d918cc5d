"""KML, as Google Earth saves it. Links are never followed."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.errors import InputError, warn
from ladera.io.crs import WGS84
from ladera.io.limits import MAX_KML_ELEMENTS
from ladera.io.read.shapes.features import Features, Unread, feature_table
from ladera.io.read.xml_file import read_xml, texts

NOT_READ = {"Model": True, "Track": True, "GroundOverlay": False, "PhotoOverlay": False}  # and if each may be a shape


def read_kml(file: Path, packed_with: Collection[str] = ()) -> list[Features]:
    """Read each placemark as a feature. Its layer is the path of its folders, such as Project/Boundary.

    `packed_with` names the other files of its archive. They are read too, so a link to one loses nothing.
    """
    root = read_xml(file, MAX_KML_ELEMENTS)
    placemarks = list(_placemarks(root, ()))
    links = ["".join(texts(link, "href")).strip() for link in root.iter("NetworkLink")]
    if any("://" in link or link.rpartition("/")[2] not in packed_with for link in links):
        message = f"{file.name} links to other files, which Ladera does not follow. Save their places into one KML."
        if not placemarks:
            raise InputError(message)
        warn(message)
    if links and not placemarks:
        return []
    try:
        geometry = [_geometry(placemark) for _, placemark in placemarks]
    except (ValueError, IndexError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{file.name} has a placemark with broken coordinates. Export it again.") from error
    attributes = [{**_attributes(placemark), "layer": "/".join(path) or file.stem} for path, placemark in placemarks]
    others = Counter(element.tag for element in root.iter() if element.tag in NOT_READ)
    unread = tuple(Unread(file.stem, tag, count, NOT_READ[tag]) for tag, count in others.items())
    return [Features(file.name, feature_table(attributes, geometry, file.stem), WGS84, unread=unread)]


def _placemarks(parent: Element, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Element]]:
    for child in parent:
        if child.tag == "Placemark":
            yield path, child
        elif child.tag == "Folder":
            yield from _placemarks(child, (*path, child.findtext("name", "").strip() or "Folder"))
        elif child.tag == "Document":
            yield from _placemarks(child, path)


def _attributes(placemark: Element) -> dict[str, object]:
    found: dict[str, object] = {tag: placemark.findtext(tag, "").strip() or None for tag in ("name", "description")}
    found |= {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    return found | {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}


def _geometry(parent: Element) -> shapely.Geometry | None:
    parts: list[shapely.Geometry | None] = []
    for child in parent:
        if child.tag == "MultiGeometry":
            parts.append(_geometry(child))
        elif child.tag in ("Polygon", "LinearRing", "LineString", "Point") and any(texts(child, "coordinates")):
            sides = sorted(child, key=lambda side: side.tag != "outerBoundaryIs")
            rings = [_points(text) for side in sides for text in texts(side, "coordinates") if text]
            if child.tag == "Point" or len(rings[0]) == 1:
                parts.append(shapely.Point(rings[0][0]))
            elif child.tag == "LineString":
                parts.append(shapely.LineString(rings[0]))
            else:
                parts.append(shapely.Polygon(rings[0], rings[1:]))
    if len(parts) == 1:
        return parts[0]
    return shapely.GeometryCollection([part for part in parts if part is not None])


def _points(text: str) -> FloatArray:
    """Read points (n, 3). KML has commas within a point and spaces between points, but writers mix the two."""
    tuples = [item.strip(",").split(",") for item in re.sub(" ?, ?", ",", " ".join(text.split())).split()]
    if all(2 <= len(item) <= 3 for item in tuples):
        return np.array([[*item, "0"][:3] for item in tuples], float).reshape(len(tuples), 3)
    # The separators do not show where a point ends. Of pairs and triples, take those that lie closer together.
    numbers = np.array([number for item in tuples for number in item], float)
    readings = [numbers.reshape(-1, size) for size in (3, 2) if len(numbers) % size == 0]
    points = min(readings, key=lambda points: np.ptp(points[:, :2], axis=0).sum())
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
