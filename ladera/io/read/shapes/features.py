"""Shapes as a file holds them, before they are placed on the Earth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from ladera.arrays import GeometryArray
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used, open_account
from ladera.io.limits import MAX_FEATURES
from ladera.io.read.layer_choice import chosen_layers
from ladera.io.read.text import listed

# Entities of a drawing that only mark a spot. They may be terrain, but are never shapes.
SPOT_TEXT = "TEXT at its own height"
BARE_BLOCK = "block of attributes"
FLAT_TEXT = "TEXT of a number"
REFERENCE = "external reference"
SHAPE_NAMES = ("point(s)", "line(s)", "polygon(s)")
NOT_ATTRIBUTES = ("layer", "geometry", "entity", "insert", "block")


class Unread(NamedTuple):
    """The entities of one kind, on one layer of a drawing, that were not read."""

    layer: str
    kind: str
    count: int  # type: ignore[assignment]
    may_be_a_shape: bool  # as a region may, and a dimension may not


@dataclass(frozen=True)
class Features:
    name: str  # of the file, for messages
    table: pd.DataFrame  # the attributes, `layer` and `geometry`
    crs: pyproj.CRS | None = None
    is_drawing: bool = False
    unit_m: float | None = None  # what a drawing or a header says that its unit is
    either_order: bool = False  # typed by hand, so that northing may come first
    hidden_layers: frozenset[str] = frozenset()  # a drawing's, that are frozen or switched off
    unread: tuple[Unread, ...] = ()

    @property
    def geometry(self) -> GeometryArray:
        return self.table["geometry"].to_numpy(object)


def feature_table(
    attributes: pd.DataFrame | Sequence[Mapping[str, object]], geometry: Sequence[object] | GeometryArray, layer: str
) -> pd.DataFrame:
    """Tabulate the features that have a shape. An attribute named layer (from CAD) overrides `layer`."""
    table = pd.DataFrame(attributes, index=None if len(attributes) else range(len(geometry))).reset_index(drop=True)
    table.columns = [
        name.lower() if name.lower() in ("layer", "geometry") else name for name in map(str, table.columns)
    ]
    table = table.loc[:, ~table.columns.duplicated()].copy()
    table["layer"] = table["layer"].fillna(layer).map(str) if "layer" in table else layer
    table["geometry"] = pd.Series(list(geometry), dtype=object)
    shapes = table["geometry"].to_numpy(object)
    return table[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]


def check_feature_count(count: int, name: str) -> None:
    if count > MAX_FEATURES:
        raise InputError(f"{name} is over the limit of {MAX_FEATURES:,} features. Export the area that you need.")


def note_layers(table: pd.DataFrame, read_as: str | None, why: str = "") -> None:
    """Count the features by layer and type. Note each count as used, or with no `read_as`, as left out."""
    kinds = pd.Series(np.take(SHAPE_NAMES, shapely.get_dimensions(table["geometry"].to_numpy())), table.index)
    if "entity" in table:
        kinds = table["entity"].astype(object).where(table["entity"].notna(), kinds).map(str)
    for (layer, kind), count in kinds.groupby([table["layer"], kinds], sort=False).size().items():
        name = f"layer {layer}: {count:,} {kind}"
        if read_as:
            note_used(name, read_as)
        else:
            note_left_out(name, why)


def attribute_names(table: pd.DataFrame) -> list[str]:
    """List the features' own attributes that have any value."""
    own = table.drop(columns=list(NOT_ATTRIBUTES), errors="ignore")
    return [str(name) for name in own.dropna(axis="columns", how="all")]


def note_other_attributes(table: pd.DataFrame) -> None:
    """Note as left out each attribute that has no note yet."""
    account = open_account()
    noted = {note["name"] for note in (*account.used, *account.left_out)}
    for name in attribute_names(table):
        if f"attribute {name}" not in noted:
            note_left_out(f"attribute {name}", "not needed, or not known")


def note_unread(found: Sequence[Features], choice: str | None) -> None:
    """Account for the entities that were not read. Warn of any that may be a shape, on a layer that was wanted."""
    for features in found:
        layers = {entry.layer for entry in features.unread} | set(features.table["layer"])
        wanted = chosen_layers(sorted(layers), choice) if choice and features.unread else layers
        missed = [entry for entry in features.unread if entry.may_be_a_shape and entry.layer in wanted]
        for entry in features.unread:
            why = "Ladera cannot read it, or CAD does not show it" if entry.may_be_a_shape else "not a shape"
            note_left_out(f"layer {entry.layer}: {entry.count:,} {entry.kind}", why)
        if missed:
            entries = listed(f"{entry.count:,} {entry.kind} on {entry.layer}" for entry in missed)
            warn(f"{features.name} has entities that were not read: {entries}. If they matter, make them polylines.")
