"""The layers that the picture and the report's map draw around the tables."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ladera.arrays import GeometryArray
from ladera.io.write.styles import Layers, Look, drawn_layers
from ladera.results.result import Result

ROAD_SURFACE = "#d9c39a"


class Overlay(NamedTuple):
    shapes: GeometryArray  # in the local frame
    look: Look
    under_tables: bool
    map_mode: str | None  # None: always shown


def overlays(result: Result, layers: Layers) -> Iterator[Overlay]:
    """List what is drawn over the map, from the bottom to the top. Roads have their full width."""
    under_tables = True
    for name, layer, style in drawn_layers(layers):
        if name == "tables":
            under_tables = False
        elif name == "roads":
            look = Look(style.look.label, style.look.line, 0.3, ROAD_SURFACE)
            yield Overlay(np.array([result.layout.works.roads.surface]), look, under_tables, None)
        elif style.overview or style.map_mode:
            yield Overlay(layer.geometry.to_numpy(), style.look, under_tables, style.map_mode)
