"""The roads and gates of one field, from the first plan to lines that a lorry can drive."""

import dataclasses

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray, no_shapes
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.centre_lines import centre_lines
from ladera.civil.roads.corridors import corridors
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.gates import Gateway, with_access
from ladera.civil.roads.network import Network
from ladera.civil.roads.perimeter import perimeter_rings
from ladera.civil.roads.planner import complete, planned_network
from ladera.civil.roads.roads import Roads
from ladera.civil.roads.router import Router
from ladera.civil.roads.turning import with_turning_places
from ladera.errors import warn
from ladera.layout.area import Area
from ladera.terrain.outlines import centres_of, nearest_points

BEYOND_FIELD_M = 40.0  # the perimeter road is followed this far through an exclusion, in case it comes back
ROOM_TO_GO_ROUND_M = 12.0
REDESIGNS = 5
MOST_CUTS = 10


def plan_field_roads(
    area: Area, costs: RoadCosts, racks: RacksInPlan, lanes_u: FloatArray, local_gates: FloatArray
) -> tuple[Roads, GeometryArray]:
    """Plan a field's roads and gates, in the local frame. They may stand where racks do, and may not reach them all."""
    land = area.land
    frame = area.design.frame
    router = Router(costs, racks)
    aim = centres_of(area.fenced)[0] if land.connection is None else frame.from_local(land.connection)
    from_fence_m = land.perimeter_road_m - land.fence_inset_m
    gateway = Gateway(router, area.frontage, from_fence_m, frame.from_local(local_gates), aim)
    if not len(gateway.entries):
        return Roads(), no_shapes()
    rings = perimeter_rings(area.turned.parcel, land.perimeter_road_m)
    rings, lanes = corridors(rings, lanes_u, area.fenced.buffer(BEYOND_FIELD_M))
    at_gates = nearest_points(gateway.open_fence, gateway.wanted)
    roads, gates = _drawn(planned_network(router, rings, lanes, at_gates, gateway.entries), gateway)
    if len(gates):
        roads = with_turning_places(roads, gates, router)
    if len(gates) > max(len(local_gates), 1):
        remedy = "" if costs.grading_depth_m else " With --grade, fewer may do."
        warn(
            f"The field of {area.fenced.area / 1e4:,.1f} ha needs {len(gates)} gates, since no road within "
            "roads.max_slope joins its parts. "
            f"Check that each can be reached from the public road.{remedy}"
        )
    return dataclasses.replace(roads, lines=frame.shapes_to_local(roads.lines)), frame.shapes_to_local(gates)


def within_reach(roads: Roads, points: FloatArray, reach_m: float) -> BoolArray:
    """Find the points, of shape (n, 2), that the roads serve."""
    point, _ = shapely.STRtree(roads.lines).query(shapely.points(points), "dwithin", reach_m)
    return np.isin(np.arange(len(points)), point)


def _drawn(network: Network, gateway: Gateway) -> tuple[Roads, GeometryArray]:
    """Draw a network with its gates.

    To round a corner may make it too steep, or leave a rack out of reach. The drawn lines are then planned again. If
    that does not help, the steep stretches are only cut out.
    """
    router = gateway.router
    costs = router.costs
    for attempt in range(REDESIGNS + MOST_CUTS):
        gates = gateway.place_gates(network)
        if not len(gates):
            break
        network.trim_dead_ends()
        roads = with_access(centre_lines(network, costs), gates)
        too_steep = np.vstack([costs.too_steep(line) for line in roads.lines])
        served = router.racks.centres[network.served(network.built)]
        may_redesign = attempt < REDESIGNS
        if not len(too_steep) and (not may_redesign or within_reach(roads, served, costs.limits.max_distance_m).all()):
            return roads, gates
        network = _network_of(roads, router)
        if may_redesign:
            router.bar(too_steep)
            network.stop_short_of(too_steep, ROOM_TO_GO_ROUND_M)
            network.keep_nodes_near(shapely.get_coordinates(gates))
            complete(network, router, gateway.entries)
    return Roads(), no_shapes()


def _network_of(roads: Roads, router: Router) -> Network:
    """Make a network of drawn roads, without the stretches that are too steep."""
    network = Network(router.costs, router.racks.centres)
    for line, kind in zip(roads.lines, roads.kinds, strict=True):
        if kind != "access":
            network.add(line, kind)
    return network
