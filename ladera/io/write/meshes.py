"""What the 3D formats hold, in metres east, north and up from the ground at the site's centre."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.io.write.height_grid import HeightGrid
from ladera.results.result import Result
from ladera.terrain.ground import Ground
from ladera.terrain.site import Site


class Mesh(NamedTuple):
    vertices: FloatArray  # (n, 3)
    triangles: IntArray  # (m, 3), anticlockwise from above


@dataclass(frozen=True)
class Model:
    altitude_m: float  # of the origin, on the DEM's datum
    tables: FloatArray  # the corners of `Tables.flats`, (n, 4, 3)
    terrain: Mesh
    obstacles: Mesh

    @classmethod
    def of(cls, result: Result, terrain_cells: int) -> "Model":
        """Build the model, with at most `terrain_cells` cells along a side of the terrain.

        If the site's centre has no height, the origin is level with the lowest table corner.
        """
        corners = result.layout.tables.flats.corners
        centre_m = result.site.ground.height(np.zeros(1), np.zeros(1))[0]
        if not np.isfinite(centre_m):
            centre_m = corners[..., 2].min()
        altitude_m = round(float(centre_m), 2)
        origin = np.array([0, 0, altitude_m])
        terrain = _terrain_mesh(result.site, result.layout.scene.ground, terrain_cells)
        terrain = Mesh(terrain.vertices - origin, terrain.triangles)
        return cls(altitude_m, corners - origin, terrain, quad_mesh(result.layout.scene.walls - origin))


def quad_mesh(quads: FloatArray) -> Mesh:
    triangles = np.arange(4 * len(quads)).reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]]
    return Mesh(quads.reshape(-1, 3), triangles.reshape(-1, 3))


def y_up(points: FloatArray) -> FloatArray:
    """Turn coordinates that are east, north and up into east, up and south."""
    return points[..., [0, 2, 1]] * [1, 1, -1]


def _terrain_mesh(site: Site, finished: Ground, most_cells: int) -> Mesh:
    """Mesh the ground with two triangles to a cell. Ground with no data is left out."""
    grid = HeightGrid.around(site, most_cells, site.ground.resolution_m / 2, finished)
    x, y = np.meshgrid(grid.x, grid.y)
    vertices = np.column_stack([x.ravel(), y.ravel(), grid.z.ravel()])
    columns = len(grid.x)
    indices = np.arange(grid.z.size).reshape(grid.z.shape)
    south_west = indices[:-1, :-1].ravel()
    halves = [[0, 1, columns + 1], [0, columns + 1, columns]]
    triangles = np.add.outer(south_west, halves).reshape(-1, 3)
    has_heights = np.isfinite(vertices[triangles, 2]).all(axis=1)
    used, triangles = np.unique(triangles[has_heights], return_inverse=True)
    return Mesh(vertices[used], triangles.reshape(-1, 3))


def flat_names(result: Result, ids: IntArray) -> list[str]:
    """Name each flat part of a table by the table's id. The bays of a bent tracker are 7_1, 7_2 and so on."""
    flats = result.layout.tables.flats
    place = np.arange(len(flats.table)) - flats.first[flats.table] + 1
    is_bent = flats.shares < 1
    return [
        f"{number}_{n}" if bent else str(number)
        for number, n, bent in zip(ids[flats.table], place, is_bent, strict=True)
    ]
