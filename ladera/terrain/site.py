"""Everything that is known of a site, in its local frame."""

from dataclasses import dataclass, field

import pyproj
import shapely

from ladera.terrain.frame import Frame
from ladera.terrain.ground import Ground
from ladera.terrain.obstacles import Obstacles
from ladera.terrain.surface import GROUND, Surface


@dataclass(frozen=True)
class Site:
    name: str  # the user's text: escape it in every output
    frame: Frame
    parcel: shapely.Geometry  # a valid polygon or multipolygon
    ground: Ground  # covers the parcel and `terrain.reach_m` around it, as far as the DEM does
    exclusions: shapely.Geometry = field(default_factory=shapely.Polygon)  # buffered and merged
    obstacles: Obstacles = field(default_factory=Obstacles)
    far_ground: Ground | None = None  # the same DEM, wider and coarser, for the horizon
    survey_crs: pyproj.CRS | None = None  # the user's projected CRS, if any, for drawings
    surface: Surface = GROUND
    easements: shapely.Geometry = field(default_factory=shapely.Polygon)  # like exclusions, but works may cross them
