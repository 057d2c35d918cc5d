"""All that is built besides the tables: the fence, its gates, the roads and the stations' pads."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.civil.roads.roads import Roads
from ladera.terrain.drainage import Drainage
from ladera.terrain.ground import Ground
from ladera.terrain.obstacles import Obstacles

STATION_HEIGHT_M = 3.0


@dataclass(frozen=True)
class SiteWorks:
    """Its geometry is in the local frame."""

    roads: Roads = field(default_factory=Roads)
    fence: GeometryArray = field(default_factory=no_shapes)  # lines
    gates: GeometryArray = field(default_factory=no_shapes)  # points
    pads: GeometryArray = field(default_factory=no_shapes)  # of the stations

    @property
    def all_pads(self) -> shapely.Geometry:
        return shapely.union_all(self.pads)

    @cached_property
    def paved(self) -> shapely.Geometry:
        """The land that roads and pads take."""
        return shapely.union_all([self.roads.surface, *self.pads])

    def walls(self, ground: Ground) -> FloatArray:
        """Raise the stations' walls, as quads of shape (n, 4, 3). A station casts shade as if it filled its pad."""
        heights_m = np.full(len(self.pads), STATION_HEIGHT_M)
        return Obstacles(self.pads, heights_m).walls(ground)

    def culverts(self, drainage: Drainage) -> tuple[GeometryArray, FloatArray]:
        """Find the points at which roads cross watercourses, and the catchment at each, in ha."""
        if not len(self.roads.lines):
            return no_shapes(), np.empty(0)
        crossings = shapely.intersection(drainage.lines, shapely.multilinestrings(self.roads.lines))
        points, watercourse = shapely.get_coordinates(crossings, return_index=True)
        return shapely.points(points), drainage.catchment_ha[watercourse]
