"""Which layers of a file hold a layout's tables."""

import dataclasses
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import GeometryArray
from ladera.errors import InputError, warn
from ladera.io.read.shapes.features import Features
from ladera.io.read.shapes.linework import faces_of
from ladera.io.read.shapes.rectangles import Envelopes
from ladera.io.read.shapes.selection import layer_names, on_layers, only_layers
from ladera.io.read.text import listed, plain_name

USUAL_LAYER = "tables"
TABLE_WORDS = re.compile(r"table|tracker|rack(?<!track)|module?|panel|array|mesa|seguidor|tisch")
OTHER_WORDS = re.compile(r"invert|station|transf|\bpads?\b|build|road|fence|bound|obstacle|exclu|^(rows|bays|subsets)$")
SAME_SIDE = 0.03  # as a share
LAYER_SAMPLE = 300  # polygons
ENOUGH_RECTANGLES = 0.8


class LayerShape(NamedTuple):
    """The usual polygon of a layer, in the file's own unit."""

    polygons: int
    width: float
    length: float
    are_rectangles: bool


def table_layers(found: list[Features], choice: str | None) -> list[Features]:
    """Keep the layers asked for; or else the layer named tables, or the fullest, with any of like rectangles."""
    found = [_with_outlines_closed(features) for features in found]
    if choice:
        return [_with_loose_sides_joined(features, True) for features in on_layers(found, choice, "--tables-layer")]
    name = found[0].name
    shown = _shown(found)
    drawn = set(_layer_shapes(shown))
    if USUAL_LAYER not in map(plain_name, drawn):
        shown = [_with_loose_sides_joined(features, False) for features in shown]
    shapes = _layer_shapes(shown)
    if not shapes:
        return shown
    usual = [layer for layer in shapes if plain_name(layer) == USUAL_LAYER]
    main = usual[0] if usual else max(shapes, key=lambda layer: shapes[layer].polygons)
    kept = [layer for layer in shapes if layer == main or _holds_tables_too(layer, shapes[layer], shapes[main])]
    if not usual and drawn.difference(kept):
        raise InputError(
            f"{name} has polygons on several layers. Give --tables-layer one of: {listed(shapes)}; or several, as A,B."
        )
    if usual and len(kept) > 1:
        warn(f"The tables of {name} were read from the layers {listed(kept)}. To choose, give --tables-layer.")
    return only_layers(shown, kept, "holds no tables")


def _shown(found: list[Features]) -> list[Features]:
    """Drop the layers that are frozen or switched off, unless they hold all the polygons."""
    hidden = frozenset().union(*(features.hidden_layers for features in found))
    with_polygons = set(_layer_shapes(found))
    if not with_polygons & hidden or with_polygons <= hidden:
        return found
    if USUAL_LAYER not in map(plain_name, with_polygons - hidden):
        warn(
            f"{found[0].name} has polygons on layers that are switched off, which were left out: "
            f"{listed(sorted(with_polygons & hidden))}. To check them, name them in --tables-layer."
        )
    return only_layers(found, set(layer_names(found)) - hidden, "frozen or switched off")


def _holds_tables_too(layer: str, shape: LayerShape, main: LayerShape) -> bool:
    """Tell whether a layer has rectangles that share a side with the main layer's, or that its name calls tables."""
    sides = np.array([shape.width, shape.length])[:, None]
    shares_a_side = np.isclose(sides, [main.width, main.length], rtol=SAME_SIDE, atol=0).any()
    words = plain_name(layer).replace("_", " ")
    is_like = shares_a_side or TABLE_WORDS.search(words) is not None
    return bool(shape.are_rectangles and main.are_rectangles and is_like and not OTHER_WORDS.search(words))


def _layer_shapes(found: list[Features]) -> dict[str, LayerShape]:
    shapes = {}
    for features in found:
        areas = features.table[shapely.get_dimensions(features.geometry) == 2]
        for layer, group in areas.groupby("layer", sort=False):
            shapes[str(layer)] = _usual_shape(shapely.get_parts(group["geometry"].to_numpy()), features)
    return shapes


def _usual_shape(polygons: GeometryArray, features: Features) -> LayerShape:
    sample = polygons[:: 1 + len(polygons) // LAYER_SAMPLE]
    points = np.nan_to_num(shapely.get_coordinates(sample))
    in_degrees = not features.is_drawing and (np.abs(points) <= (360, 90)).all()
    scale = (np.cos(np.radians(points[0, 1])), 1) if in_degrees else 1
    sample = shapely.transform(sample, lambda xy: (np.nan_to_num(xy) - points[0]) * scale)
    boxes = Envelopes.of(sample)
    is_rectangle = shapely.area(sample) > 0.85 * boxes.width * boxes.length
    # Weighted by area, so that a table outweighs the modules and the specks on it.
    largest_first = np.argsort(-boxes.width * boxes.length)
    areas = (boxes.width * boxes.length)[largest_first].cumsum()
    usual = largest_first[np.searchsorted(areas, areas[-1] / 4)]
    return LayerShape(len(polygons), boxes.width[usual], boxes.length[usual], is_rectangle.mean() >= ENOUGH_RECTANGLES)


def _with_outlines_closed(features: Features) -> Features:
    """Make a polygon of each line that ends where it began, as CAD exports give them."""
    shapes = features.geometry.copy()
    is_ring = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & shapely.is_closed(shapes)
    is_ring &= shapely.get_num_coordinates(shapes) > 3
    shapes[is_ring] = [shapely.Polygon(line.coords) for line in shapes[is_ring]]
    entity = features.table.get("entity", pd.Series("polygon", features.table.index)).mask(is_ring, "closed line")
    return dataclasses.replace(features, table=features.table.assign(geometry=shapes, entity=entity))


def _with_loose_sides_joined(features: Features, is_chosen: bool) -> Features:
    """Replace a layer's lines with the rectangles that they enclose, where they are the sides of exploded tables."""
    table = features.table
    is_line = shapely.get_dimensions(features.geometry) == 1
    for layer, lines in table[is_line].groupby("layer", sort=False):
        sides = lines["geometry"].to_numpy()
        faces = faces_of(sides) if np.isfinite(shapely.get_coordinates(sides)).all() else sides[:0]
        are_sides = shapely.length(faces).sum() > ENOUGH_RECTANGLES * shapely.length(sides).sum()
        if len(faces) and (is_chosen or are_sides) and _usual_shape(faces, features).are_rectangles:
            joined = pd.DataFrame({"layer": layer, "entity": "loose lines", "geometry": faces})
            is_replaced = (table["layer"] == layer) & (shapely.get_dimensions(table["geometry"].to_numpy()) == 1)
            table = pd.concat([table[~is_replaced], joined], ignore_index=True)
    return dataclasses.replace(features, table=table)
