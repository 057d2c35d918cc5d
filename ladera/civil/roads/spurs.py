"""Spurs: roads to the racks that the perimeter road and the lanes do not serve."""

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.civil.roads.network import Network
from ladera.civil.roads.router import Router

SPUR_REACH = 0.8  # a spur ends this share of `roads.max_distance_m` from its rack, so that it serves others too


def add_spurs(network: Network, router: Router) -> None:
    """Run a spur toward the farthest rack that no road serves, until there is none that can be reached."""
    centres = router.racks.centres
    reach_m = router.costs.limits.max_distance_m
    tried = np.zeros(len(centres), bool)
    while network.built.any():
        unserved = np.flatnonzero(~network.served(network.built) & ~tried)
        if not len(unserved):
            return
        on_roads = network.places[network.nodes(network.built)]
        from_roads_m = shapely.distance(shapely.points(centres[unserved]), shapely.multipoints(on_roads))
        farthest = unserved[from_roads_m.argmax()]
        tried[farthest] = True
        spur = _spur_toward(router, on_roads, centres[farthest], SPUR_REACH * reach_m)
        if spur:
            network.add(spur, "spur")
        else:  # its close neighbours cannot be reached either
            from_farthest_m = np.hypot(*(centres - centres[farthest]).T)
            tried |= from_farthest_m < (1 - SPUR_REACH) * reach_m


def _spur_toward(router: Router, starts: FloatArray, centre: FloatArray, radius_m: float) -> shapely.Geometry | None:
    circle = shapely.Point(centre).buffer(radius_m).exterior
    goals = shapely.get_coordinates(shapely.segmentize(circle, router.grid.step))
    goals = goals[shapely.contains_xy(router.costs.passable, *goals.T)]
    return router.route(starts, goals) if len(goals) else None
