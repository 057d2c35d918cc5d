"""Exclusions and obstacles: shapes with a size each, from an attribute or from FILE#LAYER?TEST:METRES."""

import numbers
import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ladera.arrays import FloatArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import account_for, note_left_out, note_used
from ladera.io.crs import METRES_IN, WGS84
from ladera.io.read.delivery import name_of
from ladera.io.read.point_list import column_named
from ladera.io.read.shapes.features import note_layers, note_other_attributes
from ladera.io.read.shapes.linework import insides_of
from ladera.io.read.shapes.placing import Coverage
from ladera.io.read.shapes.source import ShapeSource, read_shapes
from ladera.io.read.text import listed, to_numbers
from ladera.io.read.units import length_unit_m
from ladera.terrain.frame import Frame
from ladera.terrain.outlines import SLIGHT_GAP_SHARE, enclosed, in_frame, in_lonlat, parts_of

SizedSource: TypeAlias = ShapeSource | tuple[ShapeSource, float]


class Size(NamedTuple):
    """A length that a feature's attributes may give."""

    names: tuple[str, ...]
    lookalike: str  # a pattern; an attribute with such a name was probably meant to give it
    most_m: float


BUFFER = Size(("buffer", "setback", "retiro", "margen"), "buff|setb|abstand|offset|recul", 20_000)
HEIGHT = Size(("height", "altura", "alto", "hauteur", "hohe", "hoehe", "h"), "height|hgt|hoogte|altezza", 1_000)
RADIUS = Size(("radius", "radio"), "radi|diam|crown|spread", 20_000)
WIDTH = Size(("width", "ancho", "anchura"), "width|breite|largeur", 20_000)
DEFAULT_RADIUS_M = 3.0  # of a point: the crown of a grown tree
DEFAULT_WIDTH_M = 2.0  # of a line: a hedge
THINNEST_M = 0.01
WITH_METRES = re.compile(r"(..+):\s*(-?\d+(?:\.\d+|,\d\d?)?)\s*m?", re.DOTALL)
UNIT_IN_CELL = r"(?i)\s*(m|ft|feet|')$"


def read_exclusions(
    sources: Sequence[SizedSource],
    config: InputConfig,
    dem: Coverage | None = None,
    easements: Sequence[SizedSource] = (),
) -> gpd.GeoDataFrame:
    """Read exclusions and easements into WGS84 as single shapes, each with its `buffer_m` and the name of its `file`.

    `is_inside` marks the area within a closed line that has a buffer. The line itself has a row too.
    `role` says whether a shape is among the "exclusions" or the "easements".
    """
    found = [_table(np.empty(0, object), "", buffer_m=np.empty(0), is_inside=np.empty(0, bool)).assign(role="")]
    for role, of_role in (("exclusions", sources), ("easements", easements)):
        for source in each_source(of_role):
            with account_for(name_of(split_source(source).source), role):
                tables = _exclusions(*_read(source, config, dem, role.removesuffix("s")), config)
            found += [table.assign(role=role) for table in tables]
    return pd.concat(found, ignore_index=True)


def _exclusions(shapes: gpd.GeoDataFrame, metres: float, config: InputConfig) -> list[gpd.GeoDataFrame]:
    name = shapes.attrs["name"]
    geometry = shapes.geometry.to_numpy()
    dimensions = shapely.get_dimensions(geometry)
    buffer_m = _lengths(shapes, BUFFER, metres, config)
    note_other_attributes(shapes)
    bare = ~(buffer_m > 0) & (dimensions < 2)
    # Lines with no buffer may be the edges of an area. An explicit buffer of 0 says to pass over the others.
    areas, left_over = _enclosed_by(geometry[bare])
    if left_over and np.isnan(buffer_m[bare]).any():
        raise InputError(
            f"{name} has lines or points with no buffer, which exclude nothing. "
            f"Give one in metres, as {name}:10, or in a buffer_m attribute; or leave their layer out, as {name}#!LAYER."
        )
    if left_over:
        note_left_out("lines and points that enclose no area", "their buffer is 0")
    found = [
        _table(geometry[~bare], name, buffer_m=np.nan_to_num(buffer_m[~bare]), is_inside=False),
        _table(areas, name, buffer_m=0.0, is_inside=False),
    ]
    is_buffered_line = (dimensions == 1) & ~bare & ("closed-lines" in config.repairs)
    for _, lines in shapes[is_buffered_line].groupby("layer"):
        found.append(_table(insides_of(lines.geometry.to_numpy()), name, buffer_m=0.0, is_inside=True))
    return found


def read_obstacles(
    sources: Sequence[SizedSource], config: InputConfig, dem: Coverage | None = None
) -> gpd.GeoDataFrame:
    """Read single shapes into WGS84, each with its `height_m`, its `file`, and the `buffer_m` of its footprint."""
    found = [_table(np.empty(0, object), "", buffer_m=np.empty(0), height_m=np.empty(0))]
    for source in each_source(sources):
        with account_for(name_of(split_source(source).source), "obstacles"):
            found.append(_obstacles(*_read(source, config, dem, "obstacle"), config))
    return pd.concat(found, ignore_index=True)


def _obstacles(shapes: gpd.GeoDataFrame, metres: float, config: InputConfig) -> gpd.GeoDataFrame:
    name = shapes.attrs["name"]
    geometry = shapes.geometry.to_numpy()
    height_m = _lengths(shapes, HEIGHT, metres, config)
    if missing := np.isnan(height_m).sum():
        raise InputError(
            f"{name} has {missing:,} obstacle(s) with no height. "
            f"Give one in metres, as {name}:12, or in a height_m attribute."
        )
    if flat := (height_m == 0).sum():
        note_left_out(f"{flat:,} obstacle(s)", "their height is 0")
    dimensions = shapely.get_dimensions(geometry)
    buffer_m = np.zeros(len(shapes))
    for dimension, size, default_m, share in ((0, RADIUS, DEFAULT_RADIUS_M, 1), (1, WIDTH, DEFAULT_WIDTH_M, 0.5)):
        if (dimensions == dimension).any():
            length_m = _lengths(shapes, size, default_m, config).clip(THINNEST_M)
            buffer_m = np.where(dimensions == dimension, share * length_m, buffer_m)
    note_other_attributes(shapes)
    return _table(geometry, name, buffer_m=buffer_m, height_m=height_m)[height_m > 0]


def each_source(sources: Any) -> list[SizedSource]:
    """Return one source, or several, as a list."""
    is_pair = isinstance(sources, tuple) and len(sources) == 2 and isinstance(sources[1], numbers.Real)
    if isinstance(sources, list | tuple) and not is_pair:
        return list(sources)
    return [] if sources is None else [sources]


class SourceChoice(NamedTuple):
    source: ShapeSource
    layer: str | None = None
    where: str | None = None
    metres: float = np.nan


def split_source(sized: SizedSource) -> SourceChoice:
    """Split FILE#LAYER?TEST:METRES, in which all but the file may be absent. A file's own name may hold those signs."""
    source, metres = sized if isinstance(sized, tuple) else (sized, np.nan)
    if not isinstance(source, str | os.PathLike) or os.path.exists(source):  # noqa: PTH110 (never raises)
        return SourceChoice(source, metres=float(metres))
    text = os.fspath(source)
    if with_metres := WITH_METRES.fullmatch(text):
        text = with_metres[1]
        metres = float(with_metres[2].replace(",", "."))
    ends = [sign.start() for sign in re.finditer("[#?]", text)]
    end = next((end for end in (len(text), *reversed(ends)) if os.path.exists(text[:end])), None)  # noqa: PTH110
    if end is None:
        return SourceChoice(text[: min(ends, default=len(text))])
    layer, _, where = text[end:].removeprefix("#").partition("?")
    return SourceChoice(text[:end], layer or None, where or None, float(metres))


def _read(
    source: SizedSource, config: InputConfig, dem: Coverage | None, read_as: str
) -> tuple[gpd.GeoDataFrame, float]:
    """Read the single shapes that a source names. Also return its metres, or NaN."""
    choice = split_source(source)
    shapes = read_shapes(choice.source, config, dem, layer=choice.layer, where=choice.where)
    name = shapes.attrs["name"]
    if not (choice.layer or choice.where) and shapes["layer"].nunique() > 1:
        warn(f"Every layer of {name} is used: {listed(shapes['layer'])}. To choose, write {name}#A,B or {name}#!A.")
    note_layers(shapes, read_as)
    while (shapely.get_type_id(shapes.geometry.to_numpy()) > shapely.GeometryType.POLYGON).any():
        about = shapes.attrs
        shapes = shapes.explode(ignore_index=True)
        shapes.attrs = about
    return shapes[~shapes.is_empty], choice.metres


def _lengths(shapes: gpd.GeoDataFrame, size: Size, default: float, config: InputConfig) -> FloatArray:
    """Return each feature's length in metres, from the first of some attributes that it has."""
    file = shapes.attrs["name"]
    what = size.names[0]
    lengths = np.full(len(shapes), np.nan)
    columns = [column for name in size.names for column in shapes.columns if column_named([column], (name,))]
    for column in columns:
        lengths = np.where(np.isnan(lengths), _in_metres(shapes, column, config), lengths)
        note_used(f"attribute {column}", what)
    for column in [] if columns else shapes.select_dtypes("number"):
        if re.search(size.lookalike, column.lower()) and shapes[column].notna().any():
            warning = f"The attribute {column[:40]!r} of {file} was not read. If it is the {what}, name it {what}_m."
            note_left_out(f"attribute {column}", f"its name is not one that Ladera knows for a {what}", warning)
    lengths = np.where(np.isnan(lengths), default, lengths)
    if (bad := (lengths < 0) | (lengths > size.most_m)).any():
        raise InputError(f"{file} has a {what} of {lengths[bad][0]:g} m, but it must be from 0 to {size.most_m:,} m.")
    return lengths


def _in_metres(shapes: gpd.GeoDataFrame, column: str, config: InputConfig) -> FloatArray:
    """Convert an attribute by the unit in its cells, in its name, or in input.size_unit."""
    file = shapes.attrs["name"]
    unit_m = np.full(len(shapes), length_unit_m(column) or METRES_IN.get(config.size_unit or "", np.nan))
    if pd.api.types.is_numeric_dtype(shapes[column]):
        values = shapes[column].to_numpy(float, na_value=np.nan)
    else:
        cells = shapes[column].astype("string").fillna("").str.strip()
        cells.index = pd.RangeIndex(1, len(cells) + 1, name="feature")
        own_unit = cells.str.extract(UNIT_IN_CELL)[0].fillna("").str.lower().to_numpy(str)
        unit_m = np.select([own_unit == "m", own_unit != ""], [1.0, METRES_IN["ft"]], unit_m)
        values = to_numbers(cells.str.replace(UNIT_IN_CELL, "", regex=True), file)
    if shapes.attrs["unit_m"] != 1 and (np.isnan(unit_m) & (values > 0)).any():
        raise InputError(
            f"{file} has coordinates in feet, and does not state the unit of {column[:40]!r}. "
            f"Name it {column[:40]}_ft or {column[:40]}_m, or --set input.size_unit=ft or m."
        )
    return values * np.nan_to_num(unit_m, nan=1.0)


def _enclosed_by(lonlat: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the areas that the lines enclose, and whether any line or point is not on the edge of such an area."""
    if not len(lonlat):
        return lonlat, False
    frame = Frame.around(lonlat[0])
    local = in_frame(lonlat, frame)
    if not np.isfinite(shapely.get_coordinates(local)).all():
        return lonlat[:0], True
    areas, _ = enclosed(parts_of(local, 1), SLIGHT_GAP_SHARE)
    edges = shapely.buffer(shapely.union_all(shapely.boundary(areas)), 1)
    return in_lonlat(areas, frame), not shapely.covers(edges, local).all()


def _table(geometry: np.ndarray, file: str, **sizes: FloatArray | float) -> gpd.GeoDataFrame:
    columns = pd.DataFrame({**sizes, "file": file}, index=range(len(geometry)))
    return gpd.GeoDataFrame(columns, geometry=shapely.force_2d(geometry), crs=WGS84)
