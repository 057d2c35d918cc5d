"""What a road costs, in metres of plain road. The row search prices its lanes by this, and the router its routes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.civil.roads.grades import GRADE_LENGTH_M, SAMPLE_M, grades_at
from ladera.civil.roads.grading import gradable_stretches
from ladera.config.design import RoadsConfig
from ladera.layout.area import Area
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import points_along, prepared

STEEP_COST = 30.0  # for each metre over the slope limit, where it may be graded or kept
AVOIDED_COST = 12.0  # for each metre in an easement or near water. To cross a stream squarely costs 120 m
EASEMENT_COST = 20.0  # more, for each metre in an easement: a crossing needs its owner's consent, and often a slab
GATE_COST = 800.0  # for a second gate to one field, with the way to it from the public road
DEAD_END_COST = 130.0  # for its turning place
GRADE_MARGIN = 0.985  # of the limit, since a line is sampled at other points once a junction splits it
TOUCHING_M = 0.01  # a road's edge may touch the boundary


@dataclass(frozen=True)
class RoadCosts:
    """The ground as a road sees it. All geometry is in one frame, whose u axis runs along the rows."""

    ground: Ground
    fenced: shapely.Geometry
    closed: shapely.Geometry  # exclusions and obstacles
    avoided: shapely.Geometry  # easements, and ground near water
    limits: RoadsConfig
    rack_kwp: float  # of a full rack
    rack_depth_m: float
    grading_depth_m: float = 0.0  # the most cut or fill; 0 if the ground is not graded
    easements: shapely.Geometry = field(default_factory=shapely.Polygon)

    @classmethod
    def in_area(cls, area: Area) -> "RoadCosts":
        config = area.design.config
        return cls(
            ground=area.ground,
            fenced=area.fenced,
            closed=area.turned.closed,
            avoided=area.turned.avoided,
            limits=config.roads,
            rack_kwp=area.structure.full_kwp,
            rack_depth_m=area.structure.depth,
            grading_depth_m=config.grading.max_depth_m if config.grading.enabled else 0.0,
            easements=area.turned.easements,
        )

    @property
    def rack_m(self) -> float:
        """The metres of road that cost as much as the loss of one full rack."""
        return 1000 * self.rack_kwp / self.limits.kwp_per_km

    @property
    def half_width_m(self) -> float:
        return self.limits.width_m / 2

    @property
    def half_corridor_m(self) -> float:
        """From a centre line to the far side of its verge."""
        return self.limits.corridor_m / 2

    @cached_property
    def passable(self) -> shapely.Geometry:
        """Where a road's centre line may run. It may cross an easement, or a watercourse's buffer."""
        inside = self.fenced.buffer(TOUCHING_M - self.half_width_m)
        return prepared(inside.difference(self.closed.buffer(self.half_width_m)))

    def surcharges(self, line: shapely.Geometry) -> tuple[FloatArray, FloatArray]:
        """Find what slope and water add to the cost of a road.

        Returns evenly spaced distances along the line, in m, and the added cost of the stretch around each. That is
        infinite where the road is too steep to be built.
        """
        along_m, points = points_along(line, SAMPLE_M)
        is_steep = grades_at(self.ground, along_m, points) > GRADE_MARGIN * self.limits.max_slope
        is_avoided = shapely.contains_xy(self.avoided, *points.T)
        per_metre = STEEP_COST * is_steep + AVOIDED_COST * is_avoided
        per_metre += EASEMENT_COST * shapely.contains_xy(self.easements, *points.T)
        surcharge = per_metre * line.length / len(along_m)
        return along_m, np.where(self._beyond_remedy(along_m, points, is_steep), np.inf, surcharge)

    def too_steep(self, line: shapely.Geometry) -> FloatArray:
        """Find the points of a line, shape (n, 2), at which it is too steep to be built."""
        along_m, surcharge = self.surcharges(line)
        return shapely.get_coordinates(shapely.line_interpolate_point(line, along_m[np.isinf(surcharge)]))

    def _beyond_remedy(self, along_m: FloatArray, points: FloatArray, is_steep: BoolArray) -> BoolArray:
        """Find the steep points that the user does not allow, and that grading cannot mend."""
        beyond_remedy = is_steep & (not self.limits.keep_steep)
        if beyond_remedy.any() and self.grading_depth_m:
            z = self.ground.height(*points.T)
            _, stretches = gradable_stretches(z, along_m, is_steep, self.limits.max_slope, self.grading_depth_m)
            for stretch in stretches:
                beyond_remedy &= ~stretch
        return beyond_remedy

    def lane_price(self, u: float) -> float:
        """Find the cost of a straight lane across the site, as a number of full racks."""
        _, south, _, north = self.fenced.bounds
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
