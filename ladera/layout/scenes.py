"""Setting tables among everything on the land that casts shade."""

import numpy as np

from ladera.arrays import FloatArray
from ladera.shading.scene import Scene
from ladera.structures.structure import Control
from ladera.terrain.ground import Ground
from ladera.terrain.land import Land


def scene_on(
    land: Land,
    corners: FloatArray,
    station_walls: FloatArray,
    motion: Control | None = None,
    finished: Ground | None = None,
) -> Scene:
    """Make the scene in which shade is checked and the yield is worked out.

    Parameters
    ----------
    corners, station_walls : shape (n, 4, 3)
        The tables' flat bays, and the upright faces of the stations, in the local frame.
    motion
        How the tables follow the sun, if they do.
    finished
        The graded ground, if it replaces the natural ground.
    """
    walls = np.concatenate([land.walls, station_walls])
    return Scene(corners, finished or land.site.ground, land.reach_m, walls, motion)
