"""What a road costs, in metres of plain road. The search prices its lanes by this, and the road planner its routes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.layout.worksite import Worksite
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along

GRADE_LENGTH_M = 10.0  # a grade is taken over about a lorry's length
SAMPLE_M = 2.0
STEEP_COST = 30.0  # for each metre over the slope limit
WET_M, WET_COST = 5.0, 12.0  # for each metre this near a watercourse; so a square crossing costs 120 m
DEAD_END_COST = 130.0  # for its turning place


@dataclass(frozen=True)
class RoadCosts:
    """In the row frame."""

    work: Worksite

    @cached_property
    def table_m(self) -> float:
        """The metres of road that one full table, or one pair, is worth."""
        structure = self.work.structure
        kwp = structure.modules_on(np.array(structure.table.modules_along)) * structure.module.power_w / 1000
        return float(1000 * kwp / self.work.roads.kwp_per_km)

    @cached_property
    def passable(self) -> shapely.Geometry:
        """Where a road's centre line may run. It may cross a watercourse's buffer."""
        work, half = self.work, self.work.roads.width_m / 2
        area = work.parcel.buffer(0.01 - half).difference(work.closed.buffer(half))
        shapely.prepare(area)
        return area

    @cached_property
    def wet(self) -> shapely.Geometry:
        """Hollows count only if the tables keep out of them too."""
        drainage = self.work.drainage
        shapes = drainage.lines if self.work.config.drainage.buffer_m is None else drainage.shapes
        area = self.work.turned(shapely.union_all(shapely.buffer(shapes, WET_M, quad_segs=2)))
        shapely.prepare(area)
        return area

    def extras(self, line: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
        """Places along a line, as distances, and what each costs beyond its length: for slope, and for water."""
        along, points = points_along(line, SAMPLE_M)
        steep = grades_at(self.work.ground, along, points) > self.work.roads.max_slope
        per_metre = STEEP_COST * steep + WET_COST * shapely.contains_xy(self.wet, *points.T)
        return along, per_metre * line.length / len(along)

    def of_lane(self, u: float) -> float:
        """Of a straight lane across the site, in tables."""
        _, south, _, north = self.work.parcel.bounds
        pieces = shapely.get_parts(shapely.LineString([(u, south), (u, north)]).intersection(self.passable))
        pieces = pieces[shapely.length(pieces) > GRADE_LENGTH_M]
        metres = 2 * DEAD_END_COST * max(len(pieces) - 1, 0)
        for piece in pieces:
            extra = self.extras(piece)[1]
            stretch = np.cumsum(np.diff(extra > 0, prepend=False))  # a bad one can be left out, between two dead ends
            metres += piece.length + np.bincount(stretch, extra).clip(max=2 * DEAD_END_COST).sum()
        return float(metres / self.table_m)


def grades_at(ground: Ground, along: FloatArray, points: FloatArray) -> FloatArray:
    """The grade in degrees over a lorry's length about each station of a line; 0 over no data."""
    z = ground.height(*points.T)
    first = (along - GRADE_LENGTH_M / 2).clip(0, max(along[-1] - GRADE_LENGTH_M, 0))
    rise = np.interp(first + GRADE_LENGTH_M, along, z) - np.interp(first, along, z)
    return np.nan_to_num(np.degrees(np.arctan(np.abs(rise) / GRADE_LENGTH_M)))
