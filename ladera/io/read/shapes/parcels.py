"""Parcels: polygons, or what people draw in their place."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.arrays import GeometryArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_used
from ladera.io.read.delivery import name_of
from ladera.io.read.point_list import column_named
from ladera.io.read.shapes.corners import outlines_from
from ladera.io.read.shapes.features import note_layers, note_other_attributes
from ladera.io.read.shapes.placing import Coverage
from ladera.io.read.shapes.source import ShapeSource, read_shapes
from ladera.io.read.text import listed
from ladera.terrain.frame import Frame
from ladera.terrain.outlines import SLIGHT_GAP_SHARE, enclosed, in_frame, in_lonlat, mended, parts_of, without_islands

NAMES = ("name", "nombre", "nom", "nome")
WIDEST_GAP_SHARE = 0.45  # of a path's length: four corners of a long rectangle leave a gap of up to about this
NOTABLE_GAP_M = 1.0
SAME_AREA_SHARE = 0.99  # a polygon that fills this much of another is a copy of it
TYPED_SUFFIXES = (".wkt", ".csv", ".tsv", ".txt")


def read_parcels(source: ShapeSource, config: InputConfig, dem: Coverage | None = None) -> gpd.GeoDataFrame:
    """Read the areas that --layer and --where choose, in WGS84. They may be invalid: `site_from` mends them."""
    with account_for(name_of(source), "boundary"):
        return _areas_of(read_shapes(source, config, dem, layer=config.layer, where=config.where), config)


def _areas_of(shapes: gpd.GeoDataFrame, config: InputConfig) -> gpd.GeoDataFrame:
    name = shapes.attrs["name"]
    layers = {layer: _areas(group, shapes.attrs) for layer, group in shapes.groupby("layer", sort=False)}
    layers = {layer: areas for layer, areas in layers.items() if len(areas[0])}
    is_used = shapes["layer"].isin(list(layers))
    note_layers(shapes[is_used], "boundary")
    note_layers(shapes[~is_used], None, "encloses no area")
    if column := column_named(list(shapes.columns), NAMES):
        note_used(f"attribute {column}", "name")
    note_other_attributes(shapes)
    if not layers:
        raise InputError(f"{name} has no polygon, and no lines that enclose an area. Draw the boundary as a polygon.")
    if len(layers) > 1 and not (config.layer or config.where):
        raise InputError(f"{name} has areas on {len(layers)} layers: {listed(layers)}. Choose with --layer A or A,B.")
    for note in (note for _, notes in layers.values() for note in notes):
        warn(f"{name} {note}")
    parcels = pd.concat([areas for areas, _ in layers.values()], ignore_index=True)
    parcels.attrs = shapes.attrs
    return parcels


def parcel_name(parcels: gpd.GeoDataFrame) -> str:
    """Return the name that the features share, or else the file's."""
    column = column_named(list(parcels.columns), NAMES)
    given = [] if column is None else parcels[column].dropna()
    names = {str(name).strip() for name in given} - {""}
    file = Path(parcels.attrs["name"])
    return names.pop() if len(names) == 1 else file.stem if file.suffix else "site"


def warn_of_inner_areas(parcels: gpd.GeoDataFrame) -> None:
    """Name the polygons that lie inside another. Planned as one site they are built on, which is seldom meant."""
    polygons, feature = shapely.get_parts(parcels.geometry.to_numpy(), return_index=True)
    polygons = mended(polygons)
    outer, inner = shapely.STRtree(polygons).query(polygons, predicate="covers")
    inner = np.unique(inner[shapely.area(polygons[inner]) < SAME_AREA_SHARE * shapely.area(polygons[outer])])
    if not len(inner):
        return
    column = column_named(list(parcels.columns), NAMES)
    names = pd.Series("", parcels.index) if column is None else parcels[column].astype(object).fillna("")
    named = names.iloc[feature[inner]]
    labels = [f"'{name}'" if name else f"feature {n + 1}" for n, name in zip(feature[inner], named, strict=True)]
    warn(
        f"{parcels.attrs['name']} has {len(inner):,} area(s) inside the boundary, which will be built on: "
        f"{listed(labels)}. To keep tables off them, give the file to --exclude, and choose the boundary with --where."
    )


def _areas(layer: gpd.GeoDataFrame, about: dict[str, Any]) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return one layer's areas, and the notes to show if that layer is used."""
    geometry = shapely.force_2d(layer.geometry.to_numpy())
    dimensions = shapely.get_dimensions(geometry)
    if (dimensions == 2).any() and not about["is_drawing"]:
        notes = ["has lines beside its polygons. They were left out."] if (dimensions == 1).any() else []
        return layer[dimensions == 2].set_geometry(geometry[dimensions == 2], crs=layer.crs), notes

    frame = Frame.around(shapely.GeometryCollection(list(geometry)))
    local = in_frame(geometry, frame)
    if not np.isfinite(shapely.get_coordinates(local)).all():
        return layer[:0], []
    is_typed = "corner_columns" in about or str(about["name"]).lower().endswith(TYPED_SUFFIXES)
    if is_typed and len(local) > 2 and (shapely.get_type_id(local) == shapely.GeometryType.POINT).all():
        return _areas_from_corners(layer, local, frame, list(about.get("corner_columns", ())))
    return _areas_from_linework(layer, local, frame)


def _areas_from_corners(
    layer: gpd.GeoDataFrame, corners: GeometryArray, frame: Frame, coordinate_columns: list[str]
) -> tuple[gpd.GeoDataFrame, list[str]]:
    attributes = pd.DataFrame(layer).drop(columns=coordinate_columns, errors="ignore")
    outlines, names, notes = outlines_from(shapely.get_coordinates(corners), attributes)
    lots = [enclosed(outlines[n : n + 1], WIDEST_GAP_SHARE)[0] for n in range(len(outlines))]
    columns: dict[str, Any] = {"layer": layer["layer"].iloc[0]}
    if names:
        columns["name"] = np.repeat(names, [len(areas) for areas in lots])
    areas = in_lonlat(np.concatenate(lots), frame)
    return gpd.GeoDataFrame(columns, index=range(len(areas)), geometry=areas, crs=layer.crs), notes


def _areas_from_linework(
    layer: gpd.GeoDataFrame, local: GeometryArray, frame: Frame
) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Return the areas that a drawing's closed outlines and loose lines enclose.

    An outline inside another is a hole.
    """
    notes = []
    has_polygons = (shapely.get_dimensions(local) == 2).any()
    areas, gap_m = enclosed(parts_of(local, 1), SLIGHT_GAP_SHARE if has_polygons else WIDEST_GAP_SHARE)
    if gap_m > NOTABLE_GAP_M:
        notes.append(f"has an open boundary. A straight line of {gap_m:,.0f} m closes it.")
    is_hatch = (layer["entity"] == "HATCH").to_numpy() if "entity" in layer else np.zeros(len(layer), bool)
    outlines = np.concatenate([parts_of(local[~is_hatch], 2), areas])
    areas, holes = without_islands(outlines if len(outlines) else parts_of(local, 2))
    if holes:
        notes.append(f"has {holes} outline(s) inside another on the same layer. They were read as holes.")
    # An area takes the attributes of the shape that is nearest to its edge.
    on_edge = shapely.get_point(shapely.get_exterior_ring(areas), 0)
    owner = shapely.STRtree(local).query_nearest(on_edge, all_matches=False)[1]
    return layer.iloc[owner].set_geometry(in_lonlat(areas, frame), crs=layer.crs), notes
