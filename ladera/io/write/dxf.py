"""The CAD drawing. ezdxf makes the document, and the entities that come by the thousand are inserted as text."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import InsertUnits, TextEntityAlignment

from ladera.arrays import FloatArray
from ladera.io.grid import Grid
from ladera.io.write.dxf_bulk import Bulk
from ladera.io.write.dxf_tables import define_tables
from ladera.io.write.finished_ground import finished_contours
from ladera.io.write.height_grid import HeightGrid
from ladera.io.write.markup import printable
from ladera.io.write.styles import Layers, drawn_layers
from ladera.results.result import Result

# Each layer of the result is drawn under its name in capitals. These are the others, with AutoCAD's colour numbers.
OWN_LAYERS = {"CONTOURS": 253, "ROAD_EDGES": 33, "TABLES_3D": 150, "TABLE_IDS": 8, "PILES": 8, "LABELS": 7, "NORTH": 7}
FROZEN = ("TABLE_IDS", "TABLES_3D")
UNITS = {"m": InsertUnits.Meters, "ft": InsertUnits.Feet, "us-ft": InsertUnits.USSurveyFeet}
CONTOUR_CELLS = 400
TEXT_SHARE = 1 / 110  # of the site's size: 2.5 mm on a sheet of A3
MARKER_RADIUS_M = 1.0


def write_dxf(result: Result, layers: Layers, grid: Grid, path: Path) -> None:
    heights = HeightGrid.around(result.site, CONTOUR_CELLS, result.site.ground.resolution_m / 2)
    interval, contours = heights.contours(grid.unit_m)
    corners = grid.points(result.layout.tables.corners)
    around_site = grid.points(shapely.get_coordinates(shapely.box(*heights.bounds)))
    extent = np.vstack([around_site, corners[..., :2].reshape(-1, 2)])
    low = extent.min(axis=0)
    high = extent.max(axis=0)
    text_height = float((high - low).max() * TEXT_SHARE)

    document = _new_document(layers, grid)
    if earthworks := result.layout.earthworks:
        document.layers.add("CONTOURS_FINISHED", color=40)
    references = define_tables(document, result.layout.tables, layers["tables"], corners[..., :2], grid.unit_m)
    _add_markers_and_labels(document, layers, grid, text_height)
    _add_north_arrow(document, grid, high + np.array([3, -10]) * text_height, text_height)
    _add_notes(document, result, grid, interval, low, text_height)
    below_notes = low - [0, 8 * text_height]
    beyond_arrow = high + np.array([6, 0]) * text_height
    _set_extents(document, below_notes, beyond_arrow, corners[..., 2])

    with _writing_with_bulk(document, path) as bulk:
        for line in contours:
            bulk.polyline("CONTOURS", grid.points(line[:, :2]), elevation=line[0, 2] / grid.unit_m)
        if earthworks:
            for level, line in finished_contours(earthworks, grid):
                bulk.polyline("CONTOURS_FINISHED", line, elevation=level)
        _add_layers(bulk, layers, grid)
        if len(result.layout.works.roads.lines):
            bulk.outlines("ROAD_EDGES", grid.shapes(np.array([result.layout.works.roads.surface])))
        bulk.references("TABLES", references)
        bulk.faces("TABLES_3D", grid.points(result.layout.tables.flats.corners))
        pile_feet = np.column_stack([result.piles.tops[:, :2], result.piles.finished_m])
        bulk.points("PILES", grid.points(pile_feet[np.isfinite(pile_feet[:, 2])]))


def _new_document(layers: Layers, grid: Grid) -> Drawing:
    """Make an empty drawing with every layer. It is unitless if DXF has no code for the grid's unit."""
    document = ezdxf.new("R2010", units=UNITS.get(grid.unit_name, InsertUnits.Unitless))
    wanted = [(name.upper(), style.cad_colour, style.cad_frozen) for name, _, style in drawn_layers(layers)]
    wanted += [(name, colour, name in FROZEN) for name, colour in OWN_LAYERS.items()]
    for name, colour, is_frozen in wanted:
        layer = document.layers.add(name, color=colour)
        if is_frozen:
            layer.freeze()
    return document


@contextmanager
def _writing_with_bulk(document: Drawing, path: Path) -> Iterator[Bulk]:
    """Write the document, with whatever the caller gives to the `Bulk` at the start of its ENTITIES section."""
    text = io.StringIO()
    document.write(text)
    head, tail = text.getvalue().split("  2\nENTITIES\n")
    # $HANDSEED is the next free handle, which is known only at the end. It gets a placeholder of fixed width.
    before_seed, after_seed = re.split(r"(?<=\$HANDSEED\n  5\n)\w+", head)
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write(before_seed)
        seed_position = file.tell()
        file.write(f"{0:08X}{after_seed}  2\nENTITIES\n")
        bulk = Bulk(file, int(str(document.entitydb.handles), 16), document.modelspace().layout_key)
        yield bulk
        file.write(tail)
        file.seek(seed_position)
        file.write(f"{bulk.next_handle:08X}")


def _add_layers(bulk: Bulk, layers: Layers, grid: Grid) -> None:
    """Draw the lines and polygons of every layer but the tables, which are block references."""
    for name, layer, style in drawn_layers(layers):
        if style.elevated:
            quads = shapely.get_coordinates(layer.geometry, include_z=True).reshape(-1, 5, 3)[:, :4]
            bulk.faces(name.upper(), grid.points(quads))
        elif name != "tables":
            bulk.outlines(name.upper(), grid.shapes(layer.geometry.to_numpy()))


def _add_markers_and_labels(document: Drawing, layers: Layers, grid: Grid, height: float) -> None:
    """Draw a circle at every point, and label each feature of a layer that has an `id_prefix`."""
    space = document.modelspace()
    for name, layer, style in drawn_layers(layers):
        is_points = (layer.geom_type == "Point").all()
        if not is_points and style.id_prefix is None:
            continue
        places = grid.points(shapely.get_coordinates(layer.representative_point())).tolist()
        if is_points:
            for place in places:
                space.add_circle(place, MARKER_RADIUS_M / grid.unit_m, dxfattribs={"layer": name.upper()})
        if style.id_prefix is None:
            continue
        if is_points:
            look = {"layer": name.upper(), "height": height / 3}
            align = TextEntityAlignment.BOTTOM_LEFT
        else:
            look = {"layer": "LABELS", "height": height}
            align = TextEntityAlignment.MIDDLE_CENTER
        for place, number in zip(places, layer["id"], strict=True):
            space.add_text(f" {style.id_prefix}{number}", dxfattribs=look).set_placement(place, align=align)


def _add_north_arrow(document: Drawing, grid: Grid, foot: FloatArray, height: float) -> None:
    origin, north_of_origin = grid.points(np.array([[0.0, 0.0], [0.0, 1.0]]))
    north = north_of_origin - origin
    north /= np.hypot(*north)
    axes = np.array([[north[1], -north[0]], north]) * height
    outline = foot + np.array([[0, 1.5], [-1.2, 0], [0, 6], [1.2, 0]]) @ axes
    space = document.modelspace()
    look = {"layer": "NORTH"}
    space.add_lwpolyline(outline.tolist(), close=True, dxfattribs=look)
    letter = space.add_text("N", height=1.5 * height, dxfattribs=look)
    letter.set_placement((foot + 7.5 * axes[1]).tolist(), align=TextEntityAlignment.MIDDLE_CENTER)


def _add_notes(
    document: Drawing, result: Result, grid: Grid, interval: float, corner: FloatArray, height: float
) -> None:
    name = grid.crs.name.replace("unknown", "Site grid")
    system = name + (f" ({grid.code})" if grid.crs.to_authority(min_confidence=90) else "")
    lines = [
        f"{result.site.name[:120]}: {len(result.layout.tables):,} tables, {result.table_kwp.sum():,.1f} kWp",
        f"{system}. Unit of lengths and heights: {grid.crs.axis_info[0].unit_name}",
        f"Contour interval {interval:g}. The arrow points to true north",
    ]
    for number, line in enumerate(lines, 1):
        place = (corner[0], corner[1] - 2.2 * number * height)
        document.modelspace().add_text(_plain(line), height=height, dxfattribs={"layer": "LABELS", "insert": place})


def _plain(text: str) -> str:
    """Break up CAD's text codes: %% starts a symbol, %< a field, ^ a control character and \\U+ a letter."""
    return re.sub(r"%(?=[%<])|\\(?=[UuMm]\+)|\^", r"\g<0> ", printable(text))


def _set_extents(document: Drawing, low: FloatArray, high: FloatArray, heights: FloatArray) -> None:
    """Set the extents, and the view in which the drawing opens."""
    space = document.modelspace()
    space.reset_extents((*low, min(0.0, heights.min())), (*high, heights.max()))
    space.reset_limits(tuple(low), tuple(high))
    document.header["$EXTMIN"] = space.dxf.extmin
    document.header["$EXTMAX"] = space.dxf.extmax
    longer_side = float((high - low).max())
    centre = (low + high) / 2
    document.set_modelspace_vport(1.05 * longer_side, tuple(centre))
