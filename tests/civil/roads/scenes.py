"""Ground for roads that can be drawn on paper. A rack is 20 kWp, so it costs as much as 50 m of road."""

import numpy as np
import shapely

from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.router import Router
from ladera.config.design import RoadsConfig
from ladera.terrain.ground import Ground

PARCEL = shapely.box(0, 0, 200, 100)
NOTHING = shapely.Polygon()


def level(x, y):
    return 0 * x


def ground_of(height, parcel=PARCEL):
    return Ground.from_function(height, parcel.buffer(20).bounds, 1.0)


def costs_of(
    height=level, parcel=PARCEL, closed=NOTHING, avoided=NOTHING, grading_depth_m=0.0, easements=NOTHING, **limits
):
    settings = RoadsConfig(**{"verge_m": 0} | limits)
    return RoadCosts(
        ground_of(height, parcel), parcel, closed, avoided, settings, 20.0, 4.0, grading_depth_m, easements
    )


def racks_at(*centres, size=1.0):
    """Racks of 16 × 4 m."""
    x, y = np.transpose(centres)
    return RacksInPlan(shapely.box(x - 8, y - 2, x + 8, y + 2), np.full(len(x), size))


def router_of(racks=None, **ground):
    return Router(costs_of(**ground), racks or racks_at((15, 92)))


def line(*points):
    return shapely.LineString(points)


def places(shapes):
    return sorted(shapely.get_coordinates(shapes).round(1).tolist())
