"""Shapes from any source: a file of any format, a folder or an archive, or a GeoDataFrame."""

import dataclasses
import os
from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import open_account
from ladera.io.crs import for_drawings, stated_crs, unit_m
from ladera.io.files import FilePath, WrongKindError
from ladera.io.read.delivery import Delivery, Member, name_of, note_members, opened, read_each
from ladera.io.read.formats import Format, format_of
from ladera.io.read.prj import prj_beside
from ladera.io.read.shapes.features import BARE_BLOCK, SPOT_TEXT, Features, feature_table, note_layers, note_unread
from ladera.io.read.shapes.geojson import read_json
from ladera.io.read.shapes.kml import read_kml
from ladera.io.read.shapes.landxml import read_landxml_parcels
from ladera.io.read.shapes.linework import with_walls_as_lines
from ladera.io.read.shapes.placing import Coverage, placed
from ladera.io.read.shapes.selection import matching, on_layers
from ladera.io.read.shapes.typed import read_typed
from ladera.io.read.text import listed

ShapeSource: TypeAlias = FilePath | gpd.GeoDataFrame | gpd.GeoSeries | shapely.Geometry

BINARY_MAPS = (Format.SHAPEFILE, Format.GEOPACKAGE, Format.FLATGEOBUF)
MAP_FORMATS = (*BINARY_MAPS, Format.JSON, Format.GML, Format.KML, Format.DXF)
TERRAIN_FORMATS = (Format.RASTER, Format.VRT, Format.LIDAR, Format.GSI_DEM)
# In a folder or an archive, the first of these groups that is present is read, and the rest are side files.
PREFERENCE = (MAP_FORMATS, (Format.LANDXML,), (Format.TABLE,), (Format.CLOSED_CAD,), TERRAIN_FORMATS)
ALSO_SHAPES = (Format.LANDXML, Format.CLOSED_CAD)  # worth naming if they are not the ones read
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
FORMAT_NAMES = "GeoJSON, Esri JSON, SHP, GPKG, GML, KML, KMZ, DXF, LandXML, WKT or CSV"


def read_shapes(
    source: ShapeSource,
    config: InputConfig,
    dem: Coverage | None = None,
    *,
    layer: str | None = None,
    where: str | None = None,
) -> gpd.GeoDataFrame:
    """Read features into WGS84, with their attributes, their `layer`, and any heights (a drawing's in metres).

    `config.layer` and `config.where` belong to the parcel, and are not applied here: see `read_parcels`. In `attrs`
    are the file's `name`, `is_drawing`, `survey_crs` (its projected system, or None) and `unit_m` (of its x and y).
    """
    found = read_features(source, config, layer)
    if layer:
        found = on_layers(found, layer, "--layer" if layer == config.layer else "it")
    if where:
        found = matching(found, where, "--where" if where == config.where else "the test")
    found = [
        dataclasses.replace(features, table=features.table.assign(geometry=with_walls_as_lines(features.geometry)))
        for features in found
    ]
    parts = [placed(features, config, dem) for features in found]
    shapes = pd.concat([part for part, _ in parts], ignore_index=True)
    shapes.attrs = {
        **found[0].table.attrs,
        "name": found[0].name,
        "is_drawing": found[0].is_drawing,
        "survey_crs": for_drawings(parts[0][1]),
        "unit_m": unit_m(parts[0][1]),
    }
    return shapes


def read_features(source: ShapeSource, config: InputConfig, layer: str | None = None) -> list[Features]:
    """Read a source's features in their own coordinates, in sets that each have one coordinate system.

    What could not be read is accounted for, with a warning if it is on the chosen `layer`.
    """
    if isinstance(source, str | os.PathLike):
        with opened(source) as delivery:
            found = _read_delivery(delivery, config)
    else:
        found = [_from_object(source)]
    note_unread(found, layer)
    unread = [entry.kind for features in found for entry in features.unread if entry.may_be_a_shape]
    found = [_without_marks(features) for features in found]
    if not (found := [features for features in found if len(features.table)]):
        fix = f" that Ladera can read, only {listed(unread)}. Draw them as polylines" if unread else ""
        raise WrongKindError(f"{name_of(source)} holds no shapes{fix or '. Check that it is the right file'}.")
    return found


def _without_marks(features: Features) -> Features:
    """Drop a drawing's texts and its blocks that have only attributes."""
    if not features.is_drawing or features.table.empty:
        return features
    is_mark = features.table["entity"].isin([SPOT_TEXT, BARE_BLOCK])
    note_layers(features.table[is_mark], None, "not a shape")
    return dataclasses.replace(features, table=features.table[~is_mark])


def read_shape_file(file: Path, kind: Format, config: InputConfig, packed_with: Collection[str] = ()) -> list[Features]:
    """Read the features of one file. `packed_with` names the files beside it in its archive."""
    open_account().format = kind.value
    with np.errstate(invalid="ignore"):  # coordinates that are NaN are refused later
        found = _by_format(file, kind, config, packed_with)
    return [features if features.crs else _with_prj(features, file) for features in found]


def _with_prj(features: Features, file: Path) -> Features:
    """Give features the system of the .prj beside them, unless it is projected and they are in degrees."""
    crs = prj_beside(file).crs
    in_degrees = not features.is_drawing and (np.abs(shapely.get_coordinates(features.geometry)) <= 360).all()
    return features if crs is None or (crs.is_projected and in_degrees) else dataclasses.replace(features, crs=crs)


def _read_delivery(delivery: Delivery, config: InputConfig) -> list[Features]:
    kinds = {member: format_of(member.path, delivery.is_single) for member in delivery.members}
    groups = ([member for member, kind in kinds.items() if kind in group] for group in PREFERENCE)
    chosen = delivery.members if delivery.is_single else next(filter(None, groups), [])
    if not chosen:
        raise InputError(f"{delivery.name} holds no shapes in a format that Ladera reads. Use {FORMAT_NAMES}.")
    names = {member.path.name for member in chosen}

    def read(member: Member) -> list[Features]:
        return read_shape_file(member.path, kinds[member], config, names)

    files = read_each(chosen, read, delivery.name)
    note_members(delivery, chosen, "shapes")
    if unread := [one.name for one, kind in kinds.items() if one not in chosen and kind in ALSO_SHAPES]:
        warn(f"{delivery.name} also holds {listed(unread)}, which was not read. If it has shapes, give it separately.")
    return [dataclasses.replace(features, name=delivery.name) for found in files for features in found]


def _from_object(source: object) -> Features:
    name = f"the {type(source).__name__}"
    if isinstance(source, shapely.Geometry):
        return Features(name, feature_table([], [source], "site"))
    if isinstance(source, gpd.GeoSeries):
        return Features(name, feature_table([], source.to_numpy(), "site"), stated_crs(source.crs))
    if isinstance(source, gpd.GeoDataFrame) and source.active_geometry_name:
        attributes = pd.DataFrame(source.drop(columns=source.active_geometry_name))
        return Features(name, feature_table(attributes, source.geometry.to_numpy(), "site"), stated_crs(source.crs))
    raise InputError(f"Shapes cannot be read from {name}. Give a path, a GeoDataFrame or a GeoSeries.")


def _by_format(file: Path, kind: Format, config: InputConfig, packed_with: Collection[str]) -> list[Features]:
    # GDAL's vector drivers and ezdxf are slow to import, so they are imported only when needed.
    if kind in BINARY_MAPS:
        from ladera.io.read.shapes.ogr import read_ogr

        return read_ogr(file, kind)
    if kind is Format.GML:
        from ladera.io.read.shapes.ogr import read_gml

        return read_gml(file)
    if kind is Format.DXF:
        from ladera.io.read.shapes.dxf import read_dxf

        return read_dxf(file)
    if kind is Format.JSON:
        return read_json(file)
    if kind is Format.KML:
        return read_kml(file, packed_with)
    if kind is Format.LANDXML:
        return read_landxml_parcels(file)
    if kind is Format.TABLE:
        return read_typed(file, config)
    if kind in TERRAIN_FORMATS:
        raise InputError(f"{file.name} is terrain, where shapes should be. Give the DEM first, then the parcel.")
    if kind is Format.CLOSED_CAD:
        raise InputError(f"{file.name} is a DWG or DGN drawing, which Ladera cannot read. Save it as DXF.")
    if file.suffix.lower() in SHAPEFILE_PARTS:
        raise InputError(f"{file.name} is only a part of a shapefile. Name {file.stem}.shp.")
    raise InputError(f"{file.name} is not a format for shapes. Use {FORMAT_NAMES}.")
