"""KMZ, for Google Earth: a folder for each layer."""

import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.io.write.cells import cell_texts
from ladera.io.write.markup import escaped
from ladera.io.write.palette import Classes, energy_field, specific_yield
from ladera.io.write.styles import Layers, Look, Style, drawn_layers
from ladera.results.result import Result
from ladera.terrain.frame import Frame

TABLE_FIELDS = ("subset", "row", "modules", "dc_kwp", "tilt_deg", "azimuth_deg", "shade_fraction")
RAISED_QUAD = (
    "<Polygon><altitudeMode>relativeToGround</altitudeMode><outerBoundaryIs><LinearRing><coordinates>"
    + " ".join(["%.8f,%.8f,%.2f"] * 5)
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon>"
)


def write_kmz(result: Result, layers: Layers, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("doc.kml", "w") as file:
        for text in _document(result, layers):
            file.write(text.encode())


def _document(result: Result, layers: Layers) -> Iterator[str]:
    tables = layers["tables"]
    others = [(name, layer, style) for name, layer, style in drawn_layers(layers) if name != "tables"]
    kwh_per_kwp = specific_yield(tables)[1]
    classes = Classes.of(kwh_per_kwp, 1)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    yield f"<name>{_text(result.site.name)}</name>\n"
    yield from (_style(f"yield{n}", Look.solid(colour, 0.5)) for n, colour in enumerate(classes.colours))
    yield from (_style(name, style.look) for name, _, style in others)

    shown = tables[["id", *TABLE_FIELDS, energy_field(tables), "geometry"]]
    by_yield = [f"yield{n}" for n in classes.index(kwh_per_kwp)]
    yield from _folder("tables", shown, _raised_tables(result), by_yield, visible=True)
    for name, layer, style in others:
        yield from _folder(name, layer, _geometries(layer, style, result), [name] * len(layer), style.overview)
    yield "</Document></kml>\n"


def _folder(
    name: str, layer: gpd.GeoDataFrame, geometries: Iterator[str], styles: Sequence[str], visible: bool
) -> Iterator[str]:
    """Yield a folder with a placemark for each feature. Its `id` is its name, and its other fields are its data."""
    visibility = f"<visibility>{visible:d}</visibility>"
    fields = layer.columns.drop(["id", "geometry"], errors="ignore")
    data = "".join(f'<Data name="{field}"><value>%s</value></Data>' for field in fields)
    placemark = (
        f"<Placemark><name>%s</name>{visibility}<styleUrl>#%s</styleUrl>"
        f"<ExtendedData>{data}</ExtendedData>%s</Placemark>\n"
    )
    labels = cell_texts(layer["id"], "", _text) if "id" in layer else [name] * len(layer)
    values = [cell_texts(layer[field], "", _text) for field in fields]
    yield f"<Folder><name>{name}</name>{visibility}\n"
    yield from (placemark % row for row in zip(labels, styles, *values, geometries, strict=True))
    yield "</Folder>\n"


def _geometries(layer: gpd.GeoDataFrame, style: Style, result: Result) -> Iterator[str]:
    if style.elevated:
        rings = shapely.get_coordinates(layer.geometry, include_z=True).reshape(-1, 5, 3)
        return _raised(rings[:, :4], result)
    shapes = shapely.orient_polygons(layer.geometry.to_numpy())
    return (_draped(shape, result.site.frame) for shape in shapes)


def _raised_tables(result: Result) -> Iterator[str]:
    flats = result.layout.tables.flats
    quads = _raised(flats.corners, result)
    for count in np.bincount(flats.table):
        yield next(quads) if count == 1 else f"<MultiGeometry>{''.join(islice(quads, count))}</MultiGeometry>"


def _raised(quads: FloatArray, result: Result) -> Iterator[str]:
    """Yield a polygon for each quad of corners, of shape (n, 4, 3).

    Heights are above the ground, since Google Earth's terrain differs from the DEM and would bury some tables.
    """
    site = result.site
    rings = quads[:, [0, 1, 2, 3, 0]]
    if site.surface.is_terrain:
        ground_m = result.layout.scene.ground.height(rings[..., 0], rings[..., 1])
        rings[..., 2] = np.nan_to_num(rings[..., 2] - ground_m)
    coordinates = site.frame.to_lonlat(rings).reshape(-1, 15)
    return (RAISED_QUAD % tuple(ring) for ring in coordinates.tolist())


def _draped(shape: shapely.Geometry, frame: Frame) -> str:
    parts = "".join(_part(part, frame) for part in shapely.get_parts(shape))
    return f"<MultiGeometry>{parts}</MultiGeometry>"


def _part(part: shapely.Geometry, frame: Frame) -> str:
    if isinstance(part, shapely.Point):
        return f"<Point>{_coordinates(part, frame)}</Point>"
    if not isinstance(part, shapely.Polygon):
        return f"<LineString><tessellate>1</tessellate>{_coordinates(part, frame)}</LineString>"
    outer, *inner = (f"<LinearRing>{_coordinates(ring, frame)}</LinearRing>" for ring in shapely.get_rings(part))
    holes = "".join(f"<innerBoundaryIs>{ring}</innerBoundaryIs>" for ring in inner)
    return f"<Polygon><tessellate>1</tessellate><outerBoundaryIs>{outer}</outerBoundaryIs>{holes}</Polygon>"


def _coordinates(part: shapely.Geometry, frame: Frame) -> str:
    points: FloatArray = frame.to_lonlat(shapely.get_coordinates(part))
    pairs = " ".join(f"{longitude:.8f},{latitude:.8f}" for longitude, latitude in points.tolist())
    return f"<coordinates>{pairs}</coordinates>"


def _text(text: str) -> str:
    """Google Earth reads names and values as HTML after it has parsed the XML, so angle brackets are replaced."""
    return escaped(text.replace("<", "‹").replace(">", "›"))


def _style(name: str, look: Look) -> str:
    line = _colour(look.line, 1)
    fill = _colour(look.fill or look.line, look.opacity)
    return (
        f'<Style id="{name}"><LineStyle>{line}<width>{2 * look.width:g}</width></LineStyle>'
        f"<PolyStyle>{fill}<fill>{bool(look.fill):d}</fill></PolyStyle></Style>\n"
    )


def _colour(rrggbb: str, opacity: float) -> str:
    """KML orders a colour as alpha, blue, green, red."""
    return f"<color>{round(255 * opacity):02x}{rrggbb[5:7]}{rrggbb[3:5]}{rrggbb[1:3]}</color>"
