"""DXF entities from arrays, straight to text. As ezdxf objects they take twenty times the time, and far more memory."""

from collections.abc import Sequence
from typing import TextIO

import numpy as np
import pandas as pd
import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.io.export.cells import ROWS_AT_ONCE
from ladera.terrain.outlines import parts_of

ATTRIBUTES = ("ID", "SUBSET", "ROW", "MODULES", "DC_KWP")  # the fields of the tables layer, in capitals
XY = "10\n%.3f\n20\n%.3f\n"
XYZ = XY + "30\n%.3f\n"
NEARLY_VERTICAL = 1 / 64  # the threshold in DXF's arbitrary axis algorithm


class Bulk:
    """Writes entities of the model space, and hands out their handles."""

    def __init__(self, file: TextIO, next_handle: int, owner: str) -> None:
        self._file, self.next_handle, self._owner = file, next_handle, owner

    def points(self, layer: str, points: FloatArray) -> None:
        self._write(self._head("POINT", layer) + "100\nAcDbPoint\n" + XYZ, [self._handles(len(points)), *points.T])

    def polyline(self, layer: str, xy: FloatArray, closed: bool = False, elevation: float = 0.0) -> None:
        head = self._polyline_head(layer, len(xy), closed, elevation) % self._handles(1)[0]
        self._file.write(head + XY * len(xy) % tuple(xy.ravel().tolist()))

    def quads(self, layer: str, xy: FloatArray) -> None:
        self._write(self._polyline_head(layer, 4, True) + XY * 4, [self._handles(len(xy)), *xy.reshape(-1, 8).T])

    def outlines(self, layer: str, shapes: GeometryArray) -> None:
        """Every ring and line of the shapes, in plan."""
        for lines, closed in ((shapely.get_rings(parts_of(shapes, 2)), True), (parts_of(shapes, 1), False)):
            ends = np.cumsum(shapely.get_num_coordinates(lines))
            for xy in np.split(shapely.get_coordinates(lines), ends)[:-1]:
                self.polyline(layer, xy[:-1] if closed else xy, closed)

    def tables(
        self, blocks: np.ndarray, sizes: FloatArray, corners: FloatArray, fields: pd.DataFrame, text_height: float
    ) -> None:
        """A block reference for each table, turned into its plane, and stretched by the grid's scale factor."""
        centres, sides = corners.mean(axis=1), corners[:, [1, 3]] - corners[:, :1]
        normals = _unit(np.cross(sides[:, 0], sides[:, 1]))
        # The insertion point is given in the plane's own axes, so far from the origin they need every digit.
        upright = (np.abs(normals[:, :2]) < NEARLY_VERTICAL).all(axis=1, keepdims=True)
        x_axes = _unit(np.cross(np.where(upright, [0, 1, 0], [0, 0, 1]), normals))
        axes = np.stack([x_axes, np.cross(normals, x_axes), normals], axis=1)
        at, along = (np.einsum("nij,nj->in", axes, vectors) for vectors in (centres, sides[:, 0]))
        scales = np.linalg.norm(sides, axis=2) / sizes

        handles = self._handles(len(corners) * (len(ATTRIBUTES) + 2)).reshape(len(corners), -1).T
        template = self._head("INSERT", "TABLES") + "100\nAcDbBlockReference\n66\n1\n2\n%s\n"
        template += "10\n%.4f\n20\n%.4f\n30\n%.4f\n41\n%.6f\n42\n%.6f\n50\n%.5f\n210\n%.16f\n220\n%.16f\n230\n%.16f\n"
        columns = [handles[0], blocks, *at, *scales.T, np.degrees(np.arctan2(along[1], along[0])), *normals.T]
        places = np.array([XYZ % tuple(centre) for centre in centres.tolist()], object)
        for tag, handle in zip(ATTRIBUTES, handles[1:-1], strict=True):
            template += self._head("ATTRIB", "TABLE_IDS", "%X") + f"100\nAcDbText\n%s40\n{text_height:.3f}\n1\n%s\n"
            template += f"100\nAcDbAttribute\n2\n{tag}\n70\n{int(tag != 'ID')}\n"
            columns += [handle, handles[0], places, fields[tag.lower()].to_numpy()]
        self._write(template + self._head("SEQEND", "TABLES", "%X"), [*columns, handles[-1], handles[0]])

    def _head(self, kind: str, layer: str, owner: str | None = None) -> str:
        return f"0\n{kind}\n5\n%X\n330\n{owner or self._owner}\n100\nAcDbEntity\n8\n{layer}\n"

    def _polyline_head(self, layer: str, count: int, closed: bool, elevation: float = 0.0) -> str:
        return (
            self._head("LWPOLYLINE", layer) + f"100\nAcDbPolyline\n90\n{count}\n70\n{closed:d}\n38\n{elevation:.3f}\n"
        )

    def _handles(self, count: int) -> np.ndarray:
        self.next_handle += count
        return np.arange(self.next_handle - count, self.next_handle)

    def _write(self, template: str, columns: Sequence[np.ndarray]) -> None:
        for start in range(0, len(columns[0]), ROWS_AT_ONCE):
            rows = zip(*(column[start : start + ROWS_AT_ONCE].tolist() for column in columns), strict=True)
            self._file.writelines(map(template.__mod__, rows))


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
