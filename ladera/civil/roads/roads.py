"""The roads of a layout."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.civil.roads.grades import SAMPLE_M, grades_at
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along

FLARE_RADIUS_M = 6.0  # of the kerb at a junction
MEETING_M = 0.05  # lines whose ends are this close meet


@dataclass(frozen=True)
class Roads:
    """Centre lines, each from one junction or end to the next."""

    lines: GeometryArray = field(default_factory=no_shapes)
    kinds: tuple[str, ...] = ()  # perimeter, lane, spur, access or turning
    width_m: float = 0.0

    @classmethod
    def of(cls, lines: Iterable[shapely.Geometry], kinds: Iterable[str], width_m: float) -> "Roads":
        return cls(np.array(list(lines), object), tuple(kinds), width_m)

    @classmethod
    def joined(cls, parts: Sequence["Roads"]) -> "Roads":
        lines = [line for part in parts for line in part.lines]
        kinds = [kind for part in parts for kind in part.kinds]
        return cls.of(lines, kinds, max(part.width_m for part in parts))

    def other_than(self, *kinds: str) -> GeometryArray:
        """Select the lines that are of none of these kinds."""
        return self.lines[~np.isin(self.kinds, kinds)]

    @cached_property
    def junctions(self) -> GeometryArray:
        """The points at which three or more lines meet. Gates and turning places make none."""
        through = self.other_than("access", "turning")
        ends = np.concatenate([shapely.get_point(through, 0), shapely.get_point(through, -1)])
        this, other = shapely.STRtree(ends).query(ends, "dwithin", MEETING_M)
        is_junction = np.bincount(this, minlength=len(ends)) >= 3
        is_junction[this[other < this]] = False  # each is given once
        return ends[is_junction]

    @cached_property
    def surface(self) -> shapely.Geometry:
        """The paved area, with a flare in each corner of a junction."""
        paved = shapely.union_all(shapely.buffer(self.lines, self.width_m / 2, quad_segs=3))
        around_junctions = shapely.buffer(self.junctions, 2 * FLARE_RADIUS_M + self.width_m, quad_segs=3)
        # Growing a shape and shrinking it again fills its inner corners with arcs.
        grown = shapely.buffer(shapely.intersection(around_junctions, paved), FLARE_RADIUS_M, quad_segs=6)
        flares = shapely.buffer(grown, -FLARE_RADIUS_M, quad_segs=6)
        return shapely.union_all([paved, *flares])

    def with_verges(self, verge_m: float) -> shapely.Geometry:
        """Find the ground that the roads keep clear of tables."""
        return self.surface.buffer(verge_m) if verge_m else self.surface

    def grades(self, ground: Ground, max_slope: float) -> tuple[FloatArray, FloatArray]:
        """Measure each line's steepest grade in degrees, and the metres of it that are over the limit."""
        steepest = np.zeros(len(self.lines))
        too_steep_m = np.zeros(len(self.lines))
        for k, line in enumerate(self.lines):
            grades = grades_at(ground, *points_along(line, SAMPLE_M))
            steepest[k] = grades.max()
            too_steep_m[k] = line.length * (grades > max_slope).mean()
        return steepest, too_steep_m
