"""DXF entities written from arrays as text. As ezdxf objects they would take far more time and memory."""

from collections.abc import Sequence
from typing import TextIO

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray
from ladera.io.write.cells import ROWS_AT_ONCE, cell_texts
from ladera.io.write.dxf_tables import ATTRIBUTES, References
from ladera.terrain.outlines import parts_of

XY = "10\n%.3f\n20\n%.3f\n"
XYZ = XY + "30\n%.3f\n"


class Bulk:
    """This writes entities of the model space as text, and gives each its handle."""

    def __init__(self, file: TextIO, next_handle: int, owner: str) -> None:
        self._file = file
        self.next_handle = next_handle
        self._owner = owner

    def points(self, layer: str, points: FloatArray) -> None:
        template = self._head("POINT", layer) + "100\nAcDbPoint\n" + XYZ
        self._write(template, [self._handles(len(points)), *points.T])

    def polyline(self, layer: str, xy: FloatArray, closed: bool = False, elevation: float = 0.0) -> None:
        head = self._head("LWPOLYLINE", layer) % self._handles(1)[0]
        head += f"100\nAcDbPolyline\n90\n{len(xy)}\n70\n{closed:d}\n38\n{elevation:.3f}\n"
        coordinates = tuple(xy.ravel().tolist())
        self._file.write(head + (XY * len(xy)) % coordinates)

    def faces(self, layer: str, corners: FloatArray) -> None:
        places = "".join(f"1{n}\n%.3f\n2{n}\n%.3f\n3{n}\n%.3f\n" for n in range(4))
        columns = [self._handles(len(corners)), *corners.reshape(-1, 12).T]
        self._write(self._head("3DFACE", layer) + "100\nAcDbFace\n" + places, columns)

    def outlines(self, layer: str, shapes: GeometryArray) -> None:
        """Draw every ring and line of the shapes, in plan."""
        rings = shapely.get_rings(parts_of(shapes, 2))
        for lines, closed in ((rings, True), (parts_of(shapes, 1), False)):
            ends = np.cumsum(shapely.get_num_coordinates(lines))
            for xy in np.split(shapely.get_coordinates(lines), ends)[:-1]:
                self.polyline(layer, xy[:-1] if closed else xy, closed)

    def references(self, layer: str, each: References) -> None:
        """Write block references, and their attributes. Only the first attribute is visible."""
        count = len(each.blocks)
        entities_each = len(ATTRIBUTES) + 2  # with the INSERT before them, and the SEQEND after
        insert, *attributes, end = self._handles(count * entities_each).reshape(count, -1).T
        places = np.array([f"10\n{x:.4f}\n20\n{y:.4f}\n30\n0\n" for x, y in each.centres.tolist()], object)
        template = (
            self._head("INSERT", layer)
            + "100\nAcDbBlockReference\n66\n1\n2\n%s\n%s41\n%.6f\n42\n%.6f\n43\n1\n50\n%.5f\n"
        )
        columns = [insert, each.blocks, places, *each.scales.T, each.rotations]
        for tag, handles in zip(ATTRIBUTES, attributes, strict=True):
            template += self._head("ATTRIB", "TABLE_IDS", "%X") + f"100\nAcDbText\n%s40\n{each.text_height:.3f}\n"
            template += f"1\n%s\n100\nAcDbAttribute\n2\n{tag}\n70\n{int(tag != 'ID')}\n"
            texts = cell_texts(each.attributes[tag.lower()], "", str)
            columns += [handles, insert, places, np.array(texts, object)]
        self._write(template + self._head("SEQEND", layer, "%X"), [*columns, end, insert])

    def _head(self, kind: str, layer: str, owner: str | None = None) -> str:
        return f"0\n{kind}\n5\n%X\n330\n{owner or self._owner}\n100\nAcDbEntity\n8\n{layer}\n"

    def _handles(self, count: int) -> np.ndarray:
        self.next_handle += count
        return np.arange(self.next_handle - count, self.next_handle)

    def _write(self, template: str, columns: Sequence[np.ndarray]) -> None:
        for start in range(0, len(columns[0]), ROWS_AT_ONCE):
            batch = [column[start : start + ROWS_AT_ONCE].tolist() for column in columns]
            self._file.writelines(template % row for row in zip(*batch, strict=True))
