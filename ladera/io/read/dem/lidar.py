"""The ground points of LAS and LAZ files."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.errors import InputError, warn
from ladera.io.account import note_left_out, note_used
from ladera.io.crs import METRES_IN, stated_crs
from ladera.io.limits import MAX_LIDAR_POINTS
from ladera.io.read.dem.surveyed import SurveyedGround
from ladera.io.read.text import listed
from ladera.terrain.triangles import thinned

GROUND_CLASSES = (2, 8)  # ground, and its key points
UNCLASSIFIED = (0, 1)
NEVER_GROUND = (3, 4, 5, 6, 7, 9, 13, 14, 15, 16, 17, 18, 19)  # vegetation, buildings, noise, water, wires and decks
SPARSE_GROUND_SHARE = 0.02  # of the points; even a dense forest lets more through
CHOOSE = "--set input.ground_classes=A,B"
CHUNK_POINTS = 1_000_000
VERTICAL_UNIT_KEY = 4099  # of GeoTIFF, which older LAS files use
EPSG_UNITS = {9001: "m", 9002: "ft", 9003: "us-ft"}
INSTALL = "Install it with: pip install 'laspy[lazrs]'."


def read_lidar(file: Path, most_points: int, chosen_classes: tuple[int, ...] = ()) -> SurveyedGround:
    """Read the ground points, thinned to about `most_points`. With none in class 2, look for them in another."""
    name = file.name
    classes = chosen_classes or GROUND_CLASSES
    surface, counts = _read_classes(file, most_points, classes)
    present = np.flatnonzero(counts).tolist()
    others = [number for number in present if number not in (*classes, *NEVER_GROUND)]
    tally = listed(f"{counts[number]:,} in class {number}" for number in present)
    is_sparse = counts[list(classes)].sum() < SPARSE_GROUND_SHARE * counts[[*classes, *others]].sum()
    if not chosen_classes and is_sparse:
        named = [number for number in others if number not in UNCLASSIFIED]
        if len(named) > 1 or (len(surface.points) and named):
            raise InputError(f"{name} has few or no ground points (class 2), but {tally}. Choose with {CHOOSE}.")
        if len(surface.points):
            warn(f"{name} has few ground points: {tally}. To take the ground from others too, {CHOOSE}.")
        else:
            classes = tuple(named or others)
            surface, _ = _read_classes(file, most_points, classes)
            is_unclassified = set(present) <= set(UNCLASSIFIED)
            guess = f"has no points in class 2, so class {listed(classes)} is taken as ground. To choose, {CHOOSE}"
            unclassified = "is not classified, so every point is taken as ground, with any trees and roofs"
            warn(f"{name} {unclassified if is_unclassified else guess}.")
    if not len(surface.points):
        raise InputError(f"{name} has no ground points, but {tally}. Classify the ground first, or {CHOOSE}.")
    for number in present:
        title = f"class {number} of {name}: {counts[number]:,} points"
        if number in classes:
            note_used(title, "ground")
        else:
            note_left_out(title, "not ground")
    return surface


def _read_classes(file: Path, most_points: int, classes: tuple[int, ...]) -> tuple[SurveyedGround, IntArray]:
    """Read the points of some classes, and count those of every class."""
    try:
        import laspy
    except ImportError as error:
        raise InputError(f"{file.name} is lidar, which needs laspy. {INSTALL}") from error
    try:
        with laspy.open(file) as reader:
            header = reader.header
            if header.are_points_compressed and not laspy.LazBackend.detect_available():
                raise InputError(f"{file.name} is compressed, which needs lazrs. {INSTALL}")
            if header.point_count > MAX_LIDAR_POINTS:
                raise InputError(f"{file.name} is over the limit of {MAX_LIDAR_POINTS:,} points. Grid it to a GeoTIFF.")
            points, counts = _points_in(reader, classes, most_points)
            return SurveyedGround(
                file.name, points, crs=stated_crs(header.parse_crs()), z_unit=_vertical_unit(header)
            ), counts
    except (laspy.LaspyException, ValueError, RuntimeError, OSError, struct.error) as error:
        raise InputError(f"{file.name} is damaged, or is not LAS or LAZ. Download or export it again.") from error


def _points_in(reader: Any, classes: tuple[int, ...], most_points: int) -> tuple[FloatArray, IntArray]:
    cell = np.sqrt(np.prod(reader.header.maxs[:2] - reader.header.mins[:2]) / most_points)
    kept: FloatArray = np.empty((0, 3))
    counts = np.zeros(256, int)
    for chunk in reader.chunk_iterator(CHUNK_POINTS):
        own_class = np.asarray(chunk.classification)
        counts += np.bincount(own_class, minlength=256)
        wanted = np.isin(own_class, classes) & ~np.asarray(chunk.withheld, bool)
        kept = np.vstack([kept, np.column_stack([chunk.x, chunk.y, chunk.z])[wanted]])
        if len(kept) > 2 * most_points:
            kept = thinned(kept, cell)
    if counts.sum() < reader.header.point_count:
        raise ValueError("cut short")
    return kept, counts


def _vertical_unit(header: Any) -> float | None:
    keys = (key for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys)
    return next(
        (METRES_IN.get(EPSG_UNITS.get(key.value_offset, "")) for key in keys if key.id == VERTICAL_UNIT_KEY), None
    )
