"""Spurs: roads to the racks that the perimeter road and the lanes do not serve."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray
from ladera.civil.roads.costs import GATE_COST
from ladera.civil.roads.network import Network
from ladera.civil.roads.router import Router

# A spur ends this share of `roads.max_distance_m` from its rack, so that it serves others too; or else just in reach.
SPUR_REACHES = (0.8, 0.97)


def add_spurs(network: Network, router: Router, entries: FloatArray) -> None:
    """Run a spur toward the farthest rack that no road serves, until none is left that is worth a spur.

    A spur leaves the network if it can. Otherwise it starts at one of the `entries`, where a new gate could be.
    """
    centres = router.racks.centres
    neighbourhood_m = (1 - SPUR_REACHES[0]) * router.costs.limits.max_distance_m
    tried = np.zeros(len(centres), bool)
    while len(waiting := np.flatnonzero(~network.served(network.built) & ~tried)):
        on_roads = network.places[network.nodes(network.built)]
        from_roads_m = shapely.distance(shapely.points(centres[waiting]), shapely.multipoints(on_roads))
        farthest = waiting[np.nan_to_num(from_roads_m).argmax()]
        tried[farthest] = True
        unserved = ~network.served(network.built)
        spur = _worthwhile_spur(router, on_roads, farthest, unserved, 0.0)
        spur = spur or _worthwhile_spur(router, entries, farthest, unserved, GATE_COST if len(on_roads) else 0.0)
        if spur:
            network.add(spur, "spur")
        else:  # its close neighbours cannot be reached either
            tried |= np.hypot(*(centres - centres[farthest]).T) < neighbourhood_m


def _worthwhile_spur(
    router: Router, starts: FloatArray, rack: int, unserved: BoolArray, other_cost: float
) -> shapely.Geometry | None:
    """Find a road toward a rack that costs less than the unserved racks that it would reach are worth."""
    racks = router.racks
    reach_m = router.costs.limits.max_distance_m
    for share in SPUR_REACHES:
        spur = _spur_toward(router, starts, racks.centres[rack], share * reach_m)
        if spur:
            reached = shapely.dwithin(spur, shapely.points(racks.centres[unserved]), reach_m)
            gain = racks.sizes[unserved][reached].sum() * router.costs.rack_m
            if gain >= router.cost(spur) + other_cost:
                return spur
    return None


def _spur_toward(router: Router, starts: FloatArray, centre: FloatArray, radius_m: float) -> shapely.Geometry | None:
    """Route a road into the circle around a rack. One that starts inside the circle need go only a little way."""
    if not len(starts):
        return None
    radius_m = min(radius_m, np.hypot(*(starts - centre).T).min() - 2 * router.grid.step)
    if radius_m <= 0:
        return None
    circle = shapely.Point(centre).buffer(radius_m).exterior
    goals = shapely.get_coordinates(shapely.segmentize(circle, router.grid.step))
    goals = goals[shapely.contains_xy(router.costs.passable, *goals.T)]
    return router.route(starts, goals) if len(goals) else None
