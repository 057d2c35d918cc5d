"""How each layer of a result is drawn, in every format.

To add a layer, give it a frame in `results.layers.layers_of` and an entry in `STYLES`. It then has a GeoJSON file and a
QGIS style, and is in the GeoPackage, the DXF, the KMZ, the picture and the report's map. Points, lines and polygons all
work. A layer with no entry is drawn in grey.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import geopandas as gpd

from ladera.io.write.palette import FAULT

Layers: TypeAlias = Mapping[str, gpd.GeoDataFrame]  # by name, in the local frame
KIND_CAD_COLOUR = 230


@dataclass(frozen=True)
class Look:
    """A look is a symbol on a map, with its label in the legend."""

    label: str
    line: str
    width: float  # in points
    fill: str | None = None
    opacity: float = 1.0  # of the fill

    @classmethod
    def solid(cls, colour: str, width: float = 0.0, label: str = "") -> "Look":
        return cls(label, colour, width, colour)


@dataclass(frozen=True)
class Style:
    look: Look
    cad_colour: int = 7  # AutoCAD's colour number
    cad_frozen: bool = False
    id_prefix: str | None = None  # the DXF labels each feature with this and its `id`
    overview: bool = True  # False: it would hide the tables, so the maps leave it out and the KMZ starts with it off
    map_mode: str | None = None  # the one colouring of the report's map in which it shows, though not in the overview
    elevated: bool = False  # quads with heights: 3D faces in the DXF, and above the ground in the KMZ
    gis_only: bool = False  # only in GeoJSON and the GeoPackage
    qgis_scale: int = 0  # QGIS shows it only closer than 1 to this; 0 for always
    kinds: Mapping[str, Look] = field(default_factory=dict)  # other looks, by the feature's `kind`


# From the bottom of a map to the top.
STYLES = {
    "blocks": Style(Look("Block", "#b5b5b5", 0.2), overview=False, gis_only=True),
    "exclusions": Style(Look("Excluded", "#b5524b", 0.7, "#d98880", 0.45), cad_colour=1),
    "easements": Style(Look("Easement", "#a8741a", 0.7, "#f2cf87", 0.5), cad_colour=40),
    "empty_land": Style(Look("Left empty", "#8a8a8a", 0.4, "#bdbdbd", 0.35), cad_colour=9),
    "hollows": Style(Look("Hollow", "#2b83ba", 0.4, "#8fc3e6", 0.6), cad_colour=141),
    "roads": Style(Look("Road", "#b08d57", 1.6), cad_colour=32),
    "rows": Style(Look("Row", "#8a94a0", 0.2), cad_colour=8, cad_frozen=True, overview=False, qgis_scale=1500),
    "tables": Style(Look("Table", "#1d2b4a", 0.1, "#27508f"), cad_colour=150),
    "bays": Style(
        Look("Bay", "#1d2b4a", 0.1), cad_colour=150, cad_frozen=True, overview=False, elevated=True, qgis_scale=1500
    ),
    "subsets": Style(Look("Subset", "#6b7480", 0.4), cad_colour=30, id_prefix="S", overview=False, map_mode="Subsets"),
    "inverter_zones": Style(Look("Inverter zone", "#8e5ea2", 0.5), cad_colour=201, overview=False, map_mode="Subsets"),
    "watercourses": Style(Look("Watercourse", "#1f8fe0", 1.4), cad_colour=140),
    "trenches": Style(
        Look("Low-voltage trench", "#e08214", 0.45),
        cad_colour=30,
        kinds={"mv": Look("Medium-voltage trench", "#c2185b", 1.1)},
    ),
    "obstacles": Style(Look("Obstacle", "#2f5d34", 0.5, "#5b8c5a", 0.8), cad_colour=94),
    "boundary": Style(Look("Boundary", "#1c2430", 1.2)),
    "fence": Style(Look("Fence", "#3f6b3a", 0.6), cad_colour=92),
    "crossings": Style(Look("Crossing", "#111111", 1.6), cad_colour=10, id_prefix="X"),
    "culverts": Style(Look("Culvert", "#ffffff", 0.5, "#0b4f8a"), cad_colour=160, id_prefix="C"),
    "stations": Style(Look("Station", "#7a0f3a", 1.2, "#c2185b"), cad_colour=230, id_prefix="T"),
    "gates": Style(Look("Gate", "#1c2430", 0.8, "#ffd92f"), cad_colour=2, id_prefix="G"),
    "inverters": Style(Look("Inverter", "#ffffff", 0.5, "#8e2f9e"), cad_colour=6, id_prefix="I"),
    "faults": Style(Look("Fault", FAULT, 1.5, FAULT, 0.6), cad_colour=1),
}


def style_of(name: str) -> Style:
    return STYLES.get(name) or Style(Look(name.replace("_", " ").capitalize(), "#555555", 0.5))


def drawn_layers(layers: Layers) -> Iterator[tuple[str, gpd.GeoDataFrame, Style]]:
    """Yield the layers that drawings and maps show, from the bottom to the top.

    Features of a `kind` that has its own look become a layer of their own, such as trenches_mv.
    """
    for name in dict.fromkeys([*STYLES, *layers]):
        style = style_of(name)
        if name not in layers or style.gis_only:
            continue
        layer = layers[name]
        if not style.kinds:
            yield name, layer, style
            continue
        has_own_look = layer["kind"].isin(style.kinds)
        yield name, layer[~has_own_look], style
        for kind, look in style.kinds.items():
            if (own := layer["kind"] == kind).any():
                yield f"{name}_{kind}", layer[own], Style(look, cad_colour=KIND_CAD_COLOUR)
