"""DXF drawings: the model space, with blocks expanded and curves flattened."""

import dataclasses
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path, PureWindowsPath
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import path as curves
from ezdxf import recover
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.render import MeshBuilder

from ladera.errors import InputError
from ladera.io.crs import METRES_IN, unit_m
from ladera.io.files import existing_file
from ladera.io.limits import MAX_DXF_ENTITIES, MAX_TEXT_BYTES
from ladera.io.read.shapes.features import BARE_BLOCK, FLAT_TEXT, REFERENCE, SPOT_TEXT, Features, Unread, feature_table
from ladera.io.read.shapes.geodata import geodata_crs, map_tie
from ladera.io.read.shapes.placing import moved

INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "us-ft"}
CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
SHAPES = (*CURVES, "POINT", "3DFACE", "MESH", "HATCH", "MPOLYGON", "SOLID", "TRACE", "MLINE")
# Any other entity that is not read, such as a REGION or a Civil 3D object, may be a shape.
NOTATION = re.compile(r"TEXT|ATT|DIMENSION|LEADER|TOLERANCE|TABLE|LABEL|VIEWPORT|IMAGE|UNDERLAY|OLE|WIPEOUT|RAY|XLINE")
LABEL_ROUNDING = 0.051  # a label may show its height to one decimal
SAG_SHARE = 2e-5  # of a curve's size, since the unit is not yet certain: 1 cm on a 500 m boundary
SPOT_HEIGHT = re.compile(r"[+x×]? ?(-?\d{1,5}[.,]\d{1,4}) ?(m|ft|')?")
MAX_BLOCK_DEPTH = 30
VERTICES_PER_ENTITY = 20  # as costly to read

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or its notes on repairs reach the terminal


def read_dxf(file: Path) -> list[Features]:
    """Read a drawing's shapes. Closed curves and faces are polygons, and each has the attributes of its block."""
    existing_file(file, MAX_TEXT_BYTES)
    try:
        document = _document(file)
        if _expanded_count(document.modelspace(), {}, 0) > MAX_DXF_ENTITIES:
            raise InputError(
                f"{file.name} is over the limit of {MAX_DXF_ENTITIES:,} entities, with its blocks expanded. "
                "Export only the layers that you need."
            )
        unread: Counter[tuple[str, str]] = Counter()
        found = list(_features(document.modelspace(), {"layer": "0"}, unread))
        features = Features(
            file.name,
            feature_table([attributes for attributes, _ in found], [shape for _, shape in found], "0"),
            is_drawing=True,
            unit_m=METRES_IN.get(INSUNITS.get(document.header.get("$INSUNITS", 0), "")),
            hidden_layers=_hidden_layers(document, {str(attributes["layer"]) for attributes, _ in found}),
            unread=tuple(Unread(layer, kind, count, _may_be_a_shape(kind)) for (layer, kind), count in unread.items()),
        )
        return [_georeferenced(features, document.modelspace().get_geodata())]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # on a damaged file ezdxf raises nearly every kind
        raise InputError(f"{file.name} is not a sound DXF drawing. Save it again as DXF.") from error


def _document(file: Path) -> Any:
    try:
        return ezdxf.readfile(file)
    except (ezdxf.DXFError, OSError, ValueError):
        return recover.readfile(file)[0]


def _georeferenced(features: Features, geodata: Any) -> Features:
    """Give the features the coordinate system of the drawing's GEODATA, and move them if it ties a local grid."""
    crs = geodata_crs(geodata) if geodata else None
    tie = map_tie(geodata, crs) if crs else None
    if crs is None or tie is None:
        return dataclasses.replace(features, crs=crs)
    table = features.table.assign(geometry=moved(features.geometry, tie.to_map, tie.scale))
    return dataclasses.replace(features, table=table, crs=crs, unit_m=unit_m(crs))


def _hidden_layers(document: Any, names: set[str]) -> frozenset[str]:
    hidden = {layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    return frozenset(name for name in names if name.lower() in hidden)


def _may_be_a_shape(kind: str) -> bool:
    return kind.startswith(REFERENCE) or not (NOTATION.search(kind) or kind.endswith("in a block"))


def _expanded_count(entities: Iterable[Any], counts: dict[str, float], depth: int) -> float:
    """Count the entities with their blocks expanded. The count is infinite if a block holds itself."""
    if depth > MAX_BLOCK_DEPTH:
        return np.inf
    total = 0.0
    for entity in entities:
        if entity.dxftype() == "INSERT":
            if entity.dxf.name not in counts:
                counts[entity.dxf.name] = np.inf
                counts[entity.dxf.name] = _expanded_count(entity.block() or [], counts, depth + 1)
            total += max(1, entity.mcount) * (1 + counts[entity.dxf.name])
        else:
            total += 1 + (len(entity) / VERTICES_PER_ENTITY if isinstance(entity, Sized) else 0)
    return total


def _features(
    entities: Iterable[Any], inherited: dict[str, object], unread: Counter[tuple[str, str]]
) -> Iterator[tuple[dict[str, object], Any]]:
    """Yield the attributes and the shape of each entity, and count the others in `unread`, by layer and kind."""
    for entity in entities:
        kind = entity.dxftype()
        is_known = entity.dxf.is_supported("invisible")
        own_layer = entity.dxf.layer if is_known else entity.graphic_properties().get("layer", "0")
        # In a block, layer 0 stands for the layer of the insert.
        attributes = {**inherited, "entity": kind} | ({} if own_layer == "0" else {"layer": own_layer})
        layer = str(attributes["layer"])
        if is_known and entity.dxf.invisible:  # a dynamic block hides its other states so
            unread[layer, f"invisible {kind}" + " in a block" * ("block" in inherited)] += 1
        elif kind in SHAPES:
            yield from ((attributes, shape) for shape in _shapes(entity))
        elif kind == "INSERT":
            yield from _inserted(entity, attributes, unread)
        elif kind in ("TEXT", "MTEXT") and (number := SPOT_HEIGHT.fullmatch(entity.plain_text().strip())):
            shown = float(number[1].replace(",", "."))
            if entity.dxf.insert.z and abs(entity.dxf.insert.z - shown) <= LABEL_ROUNDING:
                yield attributes | {"entity": SPOT_TEXT}, shapely.Point(entity.dxf.insert.xyz)
            else:
                unread[layer, FLAT_TEXT] += 1
        else:
            unread[layer, kind] += 1


def _inserted(
    entity: Any, attributes: dict[str, object], unread: Counter[tuple[str, str]]
) -> Iterator[tuple[dict[str, object], Any]]:
    """Yield the shapes of an inserted block. One that has attributes alone is a point."""
    block = entity.block()
    if block is None or block.block.is_xref:
        target = PureWindowsPath(block.block.dxf.get("xref_path", "")).name if block is not None else ""
        unread[str(attributes["layer"]), f"{REFERENCE} to {target or entity.dxf.name}"] += 1
        return
    attributes |= {attribute.dxf.tag.lower(): attribute.dxf.text for attribute in entity.attribs}
    for number, insert in enumerate(entity.multi_insert() if entity.mcount > 1 else [entity]):
        outermost = {"insert": f"{entity.dxf.handle}.{number}"}  # unless an enclosing block has set it
        of_block = {**outermost, **attributes, "block": entity.dxf.name}
        parts = insert.virtual_entities(
            skipped_entity_callback=lambda part, _: unread.update([(str(attributes["layer"]), part.dxftype())])
        )
        shapes = list(_features(parts, of_block, unread))
        if entity.attribs and not shapes:
            shapes = [(of_block | {"entity": BARE_BLOCK}, shapely.Point(insert.ocs().to_wcs(insert.dxf.insert).xyz))]
        yield from shapes


def _shapes(entity: Any) -> list[shapely.Geometry]:
    kind = entity.dxftype()
    if kind == "POINT":
        return [shapely.Point(entity.dxf.location.xyz)]
    if kind == "MLINE":
        return [shape for line in entity.virtual_entities() for shape in _shapes(line)]
    if kind in ("3DFACE", "SOLID", "TRACE"):
        return _faces([entity.wcs_vertices()])
    if kind == "MESH":
        return _faces(MeshBuilder.from_mesh(entity).faces_as_vertices())
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return _faces(MeshBuilder.from_polyface(entity).faces_as_vertices())
    if kind in ("HATCH", "MPOLYGON"):
        rings = [_flattened(ring) for ring in curves.from_hatch(entity)]
        edges = [shapely.LinearRing(ring) for ring in rings if len(ring) > 2]
        return [shapely.build_area(shapely.union_all(edges))]
    points = _along(entity)
    if len(points) > 3 and np.abs(points[0] - points[-1]).max() <= _sag(points):
        return [shapely.Polygon(np.vstack([points[:-1], points[:1]]))]
    return [shapely.LineString(points)] if len(points) > 1 else []


def _along(entity: Any) -> np.ndarray:
    """Sample a curve as points (n, 3)."""
    if entity.dxftype() == "SPLINE":
        return _along_spline(entity.construction_tool())
    if entity.dxftype() == "POLYLINE":  # a smoothed one also lists its spline's frame, which ezdxf takes as corners
        entity.vertices[:] = [one for one in entity.vertices if not one.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    return _flattened(curves.make_path(entity))


def _along_spline(spline: Any) -> np.ndarray:
    """Sample a spline. ezdxf's own path is true only to a plain cubic one, and overshoots a periodic one."""
    from scipy.interpolate import BSpline

    frame = _array(spline.control_points)
    knots = np.array(spline.knots())
    if not np.isfinite(frame).all():
        return frame
    bend = np.abs(np.diff(frame, 2, axis=0)).max(initial=0) * (spline.degree > 1)
    pieces = 1 + int(np.sqrt(bend / _sag(frame)))  # to a span, since the sag falls with their square
    spans = np.unique(knots[spline.degree : len(frame) + 1])
    along = np.interp(np.arange((len(spans) - 1) * pieces + 1) / pieces, np.arange(len(spans)), spans)
    weights = np.array(spline.weights() or np.ones(len(frame)))[:, None]
    weighted = BSpline(knots, np.hstack([frame * weights, weights]), spline.degree)(along)
    return weighted[:, :3] / weighted[:, 3:]


def _faces(faces: Iterable[Any]) -> list[shapely.Geometry]:
    corners = (list(dict.fromkeys(vertex.xyz for vertex in face)) for face in faces)
    return [shapely.Polygon(face) for face in corners if len(face) > 2]


def _flattened(curve: Any) -> np.ndarray:
    points = _array(curve.control_vertices())
    return _array(curve.flattening(_sag(points))) if curve.has_curves and np.isfinite(points).all() else points


def _sag(points: np.ndarray) -> float:
    return max(SAG_SHARE * np.ptp(points, axis=0).max(), 1e-12 * np.abs(points).max(), 1e-12)


def _array(vertices: Iterable[Any]) -> np.ndarray:
    return np.array([vertex.xyz for vertex in vertices]).reshape(-1, 3)
