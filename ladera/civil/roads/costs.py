"""What a road costs, in metres of plain road. The row search prices its lanes by this, and the router its routes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.civil.roads.grades import GRADE_LENGTH_M, SAMPLE_M, grades_at
from ladera.config.design import RoadsConfig
from ladera.layout.area import Area
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along, prepared

STEEP_COST = 30.0  # for each metre that is over the slope limit
WET_COST = 12.0  # for each metre in or near a watercourse. A square crossing is 10 m long, and so costs 120 m
DEAD_END_COST = 130.0  # for its turning place
TOUCHING_M = 0.01  # a road's edge may touch the boundary


@dataclass(frozen=True)
class RoadCosts:
    """The ground as a road sees it. All geometry is in one frame, whose u axis runs along the rows."""

    ground: Ground
    parcel: shapely.Geometry
    closed: shapely.Geometry  # exclusions and obstacles
    wet: shapely.Geometry
    limits: RoadsConfig
    rack_kwp: float  # of a full rack
    rack_depth_m: float

    @classmethod
    def in_area(cls, area: Area) -> "RoadCosts":
        turned = area.turned
        structure = area.structure
        limits = area.design.config.roads
        return cls(turned.ground, turned.parcel, turned.closed, turned.wet, limits, structure.full_kwp, structure.depth)

    @property
    def rack_m(self) -> float:
        """The metres of road that cost as much as the loss of one full rack."""
        return 1000 * self.rack_kwp / self.limits.kwp_per_km

    @property
    def half_width_m(self) -> float:
        return self.limits.width_m / 2

    @cached_property
    def passable(self) -> shapely.Geometry:
        """Where a road's centre line may run. It may cross a watercourse's buffer."""
        inside = self.parcel.buffer(TOUCHING_M - self.half_width_m)
        return prepared(inside.difference(self.closed.buffer(self.half_width_m)))

    def surcharges(self, line: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
        """Find what slope and water add to the cost of a road.

        Returns evenly spaced distances along the line, in m, and the added cost of the stretch around each.
        """
        along_m, points = points_along(line, SAMPLE_M)
        is_steep = grades_at(self.ground, along_m, points) > self.limits.max_slope
        is_wet = shapely.contains_xy(self.wet, *points.T)
        per_metre = STEEP_COST * is_steep + WET_COST * is_wet
        return along_m, per_metre * line.length / len(along_m)

    def lane_price(self, u: float) -> float:
        """Find the cost of a straight lane across the site, as a number of full racks."""
        _, south, _, north = self.parcel.bounds
        lane = shapely.LineString([(u, south), (u, north)])
        pieces = shapely.get_parts(lane.intersection(self.passable))
        pieces = pieces[shapely.length(pieces) > GRADE_LENGTH_M]
        gap_cost = 2 * DEAD_END_COST
        cost = gap_cost * max(len(pieces) - 1, 0)
        for piece in pieces:
            _, surcharge = self.surcharges(piece)
            stretch = np.cumsum(np.diff(surcharge > 0, prepend=False))
            # A bad stretch never costs more than leaving it out, between two dead ends.
            stretch_costs = np.bincount(stretch, surcharge).clip(max=gap_cost)
            cost += piece.length + stretch_costs.sum()
        return float(cost / self.rack_m)
