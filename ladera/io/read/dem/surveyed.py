"""A surveyed surface: points, with the triangles or the lines that join them."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import pyproj

from ladera.arrays import BoolArray, FloatArray, IntArray
from ladera.errors import InputError
from ladera.io.read.point_list import AxisOrder


@dataclass(frozen=True)
class SurveyedGround:
    name: str  # of its file, for messages
    points: FloatArray  # (n, 3), easting first, in the file's units
    faces: IntArray | None = None  # (n, 3), if the file has its own triangles
    line: IntArray | None = None  # (n,): consecutive points with one number are a contour or a breakline
    crs: pyproj.CRS | None = None
    unit_m: float | None = None  # of x and y, if stated
    z_unit: str | float | None = None  # of heights, if stated: its name, or metres
    is_drawing: bool = False  # a drawing's stated unit may be only that of its template
    order: AxisOrder = "stated"

    def without(self, dropped: BoolArray) -> "SurveyedGround":
        """Return the surface without some points, or the triangles that use them."""
        faces = self.faces
        if faces is not None:
            faces = (np.cumsum(~dropped) - 1)[faces[~dropped[faces].any(axis=1)]]
        line = None if self.line is None else self.line[~dropped]
        return dataclasses.replace(self, points=self.points[~dropped], faces=faces, line=line)


def joined(surfaces: list[SurveyedGround], name: str) -> SurveyedGround:
    """Join several files or layers into one surface. It keeps their triangles only if all have some."""
    first = surfaces[0]
    if len(surfaces) == 1:
        return dataclasses.replace(first, name=name)
    if any((one.crs, one.unit_m, one.z_unit) != (first.crs, first.unit_m, first.z_unit) for one in surfaces):
        raise InputError(f"The files of {name} differ in coordinate system or unit. Export them all alike.")
    faces = []
    lines = []
    points_before = lines_before = 0
    for surface in surfaces:
        if surface.faces is not None:
            faces.append(surface.faces + points_before)
        lines.append(lines_before + (np.arange(len(surface.points)) if surface.line is None else surface.line))
        points_before += len(surface.points)
        lines_before = lines[-1].max() + 1
    return dataclasses.replace(
        first,
        name=name,
        points=np.vstack([surface.points for surface in surfaces]),
        faces=np.vstack(faces) if len(faces) == len(surfaces) else None,
        line=np.concatenate(lines) if any(surface.line is not None for surface in surfaces) else None,
    )
