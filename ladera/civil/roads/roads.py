"""The roads of a layout."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.layout.road_cost import SAMPLE_M, grades_at
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along

FLARE_RADIUS_M = 6.0  # of the kerb at a junction


@dataclass(frozen=True)
class Roads:
    """Centre lines, each from one junction or end to the next."""

    lines: GeometryArray = field(default_factory=no_shapes)
    kinds: tuple[str, ...] = ()  # perimeter, lane, spur, access or turning
    width_m: float = 0.0

    @cached_property
    def junctions(self) -> GeometryArray:
        """The points at which three or more lines meet, but for those of gates and turning places."""
        through = self.lines[[kind not in ("access", "turning") for kind in self.kinds]]
        ends = np.concatenate([shapely.get_coordinates(shapely.get_point(through, end)) for end in (0, -1)])
        points = shapely.points(ends)
        this, other = shapely.STRtree(points).query(points, "dwithin", 0.05)
        is_repeat = np.isin(np.arange(len(points)), this[other < this])
        return points[(np.bincount(this, minlength=len(points)) >= 3) & ~is_repeat]

    @cached_property
    def surface(self) -> shapely.Geometry:
        """The paved area, with a flare in each corner of a junction."""
        paved = shapely.union_all(shapely.buffer(self.lines, self.width_m / 2, quad_segs=3))
        around = shapely.intersection(
            shapely.buffer(self.junctions, 2 * FLARE_RADIUS_M + self.width_m, quad_segs=3), paved
        )
        flares = shapely.buffer(shapely.buffer(around, FLARE_RADIUS_M, quad_segs=6), -FLARE_RADIUS_M, quad_segs=6)
        return shapely.union_all([paved, *flares])

    def grades(self, ground: Ground, max_slope: float) -> tuple[FloatArray, FloatArray]:
        """Each line's steepest grade in degrees, and the metres of it that are over the limit."""
        steepest, steep_m = np.zeros((2, len(self.lines)))
        for k, line in enumerate(self.lines):
            grades = grades_at(ground, *points_along(line, SAMPLE_M))
            steepest[k], steep_m[k] = grades.max(), line.length * (grades > max_slope).mean()
        return steepest, steep_m
