"""A roof from its outline, with no DEM."""

import dataclasses

import numpy as np
import shapely

from ladera.config.design import RoofConfig
from ladera.errors import InputError
from ladera.terrain.ground import Ground
from ladera.terrain.obstacles import Obstacles
from ladera.terrain.site import Site
from ladera.terrain.surface import ROOF

PARAPET_THICKNESS_M = 0.2
PLANE_STEP_M = 4.0  # any step holds a plane exactly


def check_roof(has_dem: bool, roof: RoofConfig) -> None:
    if has_dem == (roof.height_m is not None):
        raise InputError("Give either a DEM or, for a roof known only by its outline, --set roof.height_m=METRES.")


def as_roof(site: Site, roof: RoofConfig) -> Site:
    """Make the roof's plane the site's ground, and add its parapet to the obstacles."""
    if roof.height_m is None:
        return site
    rise = -np.tan(np.radians(roof.slope)) * np.array(
        [np.sin(np.radians(roof.aspect)), np.cos(np.radians(roof.aspect))]
    )
    base = roof.height_m - (shapely.get_coordinates(site.parcel) @ rise).min()
    rise_east, rise_north = rise
    plane = Ground.from_function(lambda x, y: base + rise_east * x + rise_north * y, site.ground.bounds, PLANE_STEP_M)
    obstacles = site.obstacles
    if roof.parapet_m:
        parapet = site.parcel.difference(site.parcel.buffer(-PARAPET_THICKNESS_M, join_style="mitre"))
        obstacles = Obstacles(np.append(obstacles.footprints, parapet), np.append(obstacles.height_m, roof.parapet_m))
    # The plane stands for the roof alone: beyond the outline it must not make a horizon.
    level = Ground.from_function(lambda x, y: 0 * x, site.ground.bounds, PLANE_STEP_M)
    return dataclasses.replace(site, ground=plane, obstacles=obstacles, far_ground=level, surface=ROOF)
