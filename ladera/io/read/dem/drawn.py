"""Terrain in drawings and vector files: 3D faces, contours, breaklines and spot heights in DXF, SHP and the like."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.config.reading import InputConfig
from ladera.errors import InputError, warn
from ladera.io.account import note_repair, note_used
from ladera.io.files import WrongKindError
from ladera.io.read.dem.ground_layers import (
    CONTOURS,
    MESH_SHARE,
    Linework,
    flat_parts_off_the_ground,
    is_off_the_ground,
)
from ladera.io.read.dem.heights import height_column, height_unit, heights_in
from ladera.io.read.dem.surveyed import SurveyedGround, joined
from ladera.io.read.formats import Format
from ladera.io.read.shapes.features import (
    FLAT_TEXT,
    REFERENCE,
    SPOT_TEXT,
    Features,
    note_layers,
    note_other_attributes,
    note_unread,
)
from ladera.io.read.shapes.selection import layer_names, on_layers, only_layers
from ladera.io.read.shapes.source import read_shape_file
from ladera.io.read.text import listed, plain_name

LABEL_REACH_M = 5.0  # from a point to the text that gives its height
LABEL_WEIGHT = 50.0  # so that a text that is 10 cm higher or lower is out of that reach
FEWEST_LABELS = 3
RIVAL_SHARE = 0.3  # a layer with this much of the ground's weight may itself be the ground
DEGREE_M = 100_000.0  # roughly
CHOOSE = "--set input.dem_layer=A,B"


def read_drawn(file: Path, kind: Format, config: InputConfig) -> SurveyedGround:
    """Read the one surface of a vector file, or of its layers `config.dem_layer`."""
    everything = read_shape_file(file, kind, config)
    found = [features for features in everything if len(features.table)]
    if config.dem_layer and found:
        found = on_layers(found, config.dem_layer, "--set input.dem_layer=")
    elif found:
        found = _without_hidden_layers(found)
    surfaces = [surface for features in found if (surface := _surface(features, config))]
    if not surfaces:
        raise _no_heights(everything, file.name)
    if len(surfaces) > 1 and not config.dem_layer:
        names = listed(layer_names(found))
        raise InputError(f"{file.name} has heights on several layers: {names}. Choose with {CHOOSE}.")
    note_unread(everything, config.dem_layer)
    return joined(surfaces, file.name)


def _no_heights(found: list[Features], name: str) -> InputError:
    unread = [entry for features in found for entry in features.unread]
    if references := [entry.kind for entry in unread if entry.kind.startswith(REFERENCE)]:
        return InputError(
            f"{name} has no heights of its own, only an {listed(references)}. "
            "Give that drawing as DXF, or bind it into this one."
        )
    if sum(entry.count for entry in unread if entry.kind == FLAT_TEXT) >= FEWEST_LABELS:
        return InputError(
            f"{name} has heights only as text on a flat drawing, which does not show where each was "
            "measured. Export the survey points as CSV, or the surface as LandXML."
        )
    if shapes := [entry.kind for entry in unread if entry.may_be_a_shape]:
        return WrongKindError(f"{name} has no heights but in {listed(shapes)}, which Ladera cannot read. Explode them.")
    return WrongKindError(
        f"{name} has no shapes with heights, so it is not terrain. Give the DEM first, then the parcel. "
        "Contours need Z values, or an attribute of heights: --set input.z_field=NAME."
    )


def _without_hidden_layers(found: list[Features]) -> list[Features]:
    """Drop a drawing's layers that are frozen or switched off, if those that it shows are the greater survey."""
    features = found[0]
    is_hidden = features.table["layer"].isin(features.hidden_layers).to_numpy()
    if not is_hidden.any():
        return found
    shown, hidden = (_raised(features.geometry[flags]) for flags in (~is_hidden, is_hidden))
    if not (_varies(shown.points[:, 2]) and len(hidden.points)) or shown.weight < RIVAL_SHARE * hidden.weight:
        return found
    warn(
        f"{features.name} has heights on layers that are switched off, which were left out: "
        f"{listed(features.table['layer'][is_hidden])}. To use them, {CHOOSE}."
    )
    return only_layers(found, set(layer_names(found)) - features.hidden_layers, "frozen or switched off")


def _raised(shapes: np.ndarray) -> Linework:
    points, part = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    return Linework(points, part).where(np.isfinite(points).all(axis=1) & (points[:, 2] != 0))


def _surface(features: Features, config: InputConfig) -> SurveyedGround | None:
    """Take the faces of a mesh if they span the survey, or else the lines and points that have heights."""
    parts, feature = shapely.get_parts(features.geometry, return_index=True)
    points, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    table = features.table.iloc[feature].assign(geometry=parts).reset_index(drop=True)
    dimensions = shapely.get_dimensions(parts)
    z_unit = None
    if column := _height_attribute(features, points[:, 2], dimensions, config):
        stated = heights_in(features.table[column], features.name)[feature[part]]
        points[:, 2] = np.where(np.isnan(stated) & features.is_drawing, points[:, 2], stated)
        z_unit = height_unit(features.table, column)
        note_used(f"attribute {column}", "height")
    if not _varies(points[:, 2]) or len(parts) == 1:
        return None

    drawing = Linework(points * _scale_to_metres(features, points), part).where(np.isfinite(points).all(axis=1))
    is_face = (dimensions == 2) & (shapely.get_num_coordinates(parts) <= 5)
    is_used = _without_flat_parts(drawing, table, features.name, config)
    is_text = table.get("entity", pd.Series("", table.index)).to_numpy() == SPOT_TEXT
    is_used &= ~is_text | _are_texts_needed(drawing, is_used & ~is_text, is_text, features.name)
    is_face &= is_used & _is_mesh(points[(is_used & is_face)[part]], int((is_used & is_face).sum()))
    if "off-ground" in config.repairs:
        is_used &= ~_off_the_ground(drawing, table["layer"], is_used, is_face, features.name, config)
    is_face &= is_used
    is_mesh = is_face.any() and drawing.where(is_face[drawing.part]).span_m2 >= MESH_SHARE * (
        drawing.where(is_used[drawing.part]).span_m2
    )
    is_used = is_face if is_mesh else is_used
    note_layers(table[is_used], "ground")
    note_other_attributes(table)
    note_layers(table[~is_used], None, "the mesh is the ground" if is_mesh else "not part of the ground")
    layers = table["layer"][is_used]
    if layers.nunique() > 1 and config.dem_layer is None:
        warn(f"The ground in {features.name} is from layers {listed(layers)}. To choose, {CHOOSE}.")

    points = points[is_used[part]]
    part = part[is_used[part]]
    surface = SurveyedGround(
        features.name, points, None, None, features.crs, features.unit_m, z_unit, features.is_drawing
    )
    if is_mesh:
        points, shared = np.unique(points, axis=0, return_inverse=True)
        return dataclasses.replace(surface, points=points, faces=shared.ravel()[_triangles(part)])
    return dataclasses.replace(surface, line=part if (dimensions[is_used] > 0).any() else None)


def _height_attribute(features: Features, z: FloatArray, dimensions: IntArray, config: InputConfig) -> str | None:
    """Find the attribute that gives heights, where the shapes have none of their own or the user names one."""
    is_mostly_flat = features.is_drawing and (z == 0).mean() > 0.5  # flat blocks, beside a few lines in 3D
    if not config.z_field and _varies(z) and not is_mostly_flat:
        return None
    may_guess = not features.is_drawing and bool((dimensions < 2).all())
    return height_column(features.table, features.name, config.z_field, may_guess)


def _scale_to_metres(features: Features, points: FloatArray) -> FloatArray:
    """Guess the metres in a unit of x, y and z, well enough to compare layers."""
    if not features.is_drawing and (np.abs(points[:, :2]) <= 180).all() and np.ptp(points[:, :2], axis=0).max() < 1:
        return np.array([DEGREE_M, DEGREE_M, 1.0])
    return np.full(3, 0.3 if 0.3 < (features.unit_m or 1) < 0.31 else 1.0)


def _without_flat_parts(drawing: Linework, table: pd.DataFrame, name: str, config: InputConfig) -> BoolArray:
    """Flag the parts that have heights. Fences and frames are drawn at height 0, but near the sea so is a contour."""
    has_heights = np.bincount(drawing.part, minlength=len(table)) > 0
    is_raised = np.bincount(drawing.part, drawing.points[:, 2] != 0, len(table)) > 0
    is_flat = has_heights & ~is_raised
    if not is_flat.any() or "flat-lines" not in config.repairs:
        return has_heights
    flat = drawing.where(is_flat[drawing.part])
    raised = drawing.where(is_raised[drawing.part])
    is_dropped = np.zeros(len(table), bool)
    is_dropped[flat_parts_off_the_ground(flat, raised)] = True
    is_on_raised_layer = pd.Series(is_raised).groupby(table["layer"]).transform("any").to_numpy()
    if config.dem_layer is None:
        contour_layers = [layer for layer in table["layer"].unique() if CONTOURS.search(plain_name(layer))]
        is_dropped |= is_flat & ~is_on_raised_layer & ~table["layer"].isin(contour_layers).to_numpy()
    if count := (is_dropped & is_on_raised_layer).sum():
        what = f"{name} has {count:,} shape(s) at height 0 that do not fit the ground, and were left out."
        note_repair("flat-lines", what)
    return has_heights & ~is_dropped


def _are_texts_needed(drawing: Linework, is_other: BoolArray, is_text: BoolArray, name: str) -> bool:
    """Tell whether texts that stand at the height they show are spot heights, and not labels of points or contours."""
    texts = drawing.points[is_text[drawing.part]]
    others = drawing.where(is_other[drawing.part])
    is_new = np.ones(len(texts), bool)
    if len(texts) and len(others.points):
        weights = (1, 1, LABEL_WEIGHT)
        is_new = KDTree(others.points * weights).query(texts * weights)[0] > LABEL_REACH_M
        is_new &= ~np.isin(texts[:, 2].round(2), others.contour_heights.round(2))
    if is_new.sum() < max(FEWEST_LABELS, len(texts) / 2):
        return False
    warn(f"The ground in {name} is from {len(texts):,} texts, each at its insertion point.")
    return True


def _off_the_ground(
    drawing: Linework, layers: pd.Series, is_used: BoolArray, is_face: BoolArray, name: str, config: InputConfig
) -> BoolArray:
    """Flag the layers that lie above or below the fullest one. Faces count as a layer of their own."""
    is_off = np.zeros(len(layers), bool)
    members = layers[is_used].groupby([layers[is_used], is_face[is_used]]).groups
    if len(members) < 2:
        return is_off
    groups = {key: drawing.where(np.isin(drawing.part, parts)) for key, parts in members.items()}
    main = max(groups, key=lambda key: groups[key].weight)
    ground = groups.pop(main)
    for (layer, is_mesh), other in groups.items():
        is_chosen = config.dem_layer is not None and not is_mesh
        if is_chosen or not is_off_the_ground(other, ground, layer, is_mesh):
            continue
        if other.weight > RIVAL_SHARE * ground.weight and len(other.contour_heights) + is_mesh * 3 > 2:
            raise InputError(
                f"{name} has two surfaces, on the layers {listed([main[0], layer])}. Choose with {CHOOSE}."
            )
        is_off[members[layer, is_mesh]] = True
        what = f"{name} has {'faces' if is_mesh else 'shapes'} on the layer {layer[:50]} that lie off the ground."
        if not main[1] or is_mesh:  # a mesh is read without the lines anyway
            note_repair("off-ground", f"{what} They were left out; to choose layers, {CHOOSE}.")
    return is_off


def _varies(z: FloatArray) -> bool:
    return len(np.unique(z[np.isfinite(z)])) > 1


def _is_mesh(ring_points: FloatArray, ring_count: int) -> bool:
    """Tell whether rings share corners, as the faces of a mesh do. A closed contour repeats only its first point."""
    return ring_count > 1 and len(np.unique(ring_points, axis=0)) < len(ring_points) - ring_count


def _triangles(ring: IntArray) -> IntArray:
    """Triangulate closed rings of three or four corners, given the ring of each point."""
    _, first, count = np.unique(ring, return_index=True, return_counts=True)
    return np.vstack([first[:, None] + (0, 1, 2), first[count == 5, None] + (0, 2, 3)])
