"""Gates, and the short roads from them to the network."""

import numpy as np
import shapely
from shapely.ops import substring

from ladera.arrays import FloatArray, GeometryArray
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.network import Network
from ladera.civil.roads.roads import Roads
from ladera.terrain.ground import Ground

BESIDE_FENCE_M = 3.0  # a node is at the fence if it is at most this much farther from it than the perimeter road
CLEAR_M = 20.0  # a gate keeps this far from junctions and from water, if it can
SLOPE_COST = 30.0  # a gate moves this many metres from its aim to stand on one degree less of slope
AWKWARD_COST = 1e3
BLOCKED_COST = 1e6
SLOPE_SPAN_M = 10.0
UNKNOWN_SLOPE = 45.0  # degrees, over no data
SAME_PLACE_M = 0.01


def propose_gates(network: Network, costs: RoadCosts, fence: shapely.Geometry, aim: FloatArray) -> None:
    """Keep a node for a gate on each piece of the network that has none: level, dry, and near `aim`.

    A piece that does not come to the fence cannot be reached, and is dropped.
    """
    from_fence_m = shapely.distance(fence, shapely.points(network.places))
    perimeter = network.nodes(network.kinds == "perimeter")
    at_fence = from_fence_m < np.median(from_fence_m[perimeter]) + BESIDE_FENCE_M
    junctions = shapely.multipoints(network.places[network.degrees(network.built) > 2])
    for piece in network.pieces(network.built):
        nodes = network.nodes(piece)
        if np.isin(network.kept, nodes).any():
            continue
        candidates = nodes[at_fence[nodes]]
        if not len(candidates):
            network.built &= ~piece
            continue
        places = network.places[candidates]
        cost = np.hypot(*(places - aim).T) + _drawbacks(places, costs, fence, junctions)
        network.kept = np.append(network.kept, candidates[cost.argmin()])


def _drawbacks(
    places: FloatArray, costs: RoadCosts, fence: shapely.Geometry, junctions: shapely.Geometry
) -> FloatArray:
    """Price what speaks against a gate at each place, in metres from its aim."""
    points = shapely.points(places)
    near_water = shapely.dwithin(costs.wet, points, CLEAR_M)
    near_junction = shapely.dwithin(junctions, points, CLEAR_M)
    blocked = shapely.dwithin(costs.closed, shapely.shortest_line(points, fence), costs.half_width_m)
    slope_cost = SLOPE_COST * _slopes(costs.ground, places)
    return slope_cost + AWKWARD_COST * (near_water | near_junction) + BLOCKED_COST * blocked


def _slopes(ground: Ground, places: FloatArray) -> FloatArray:
    """Measure the ground's slope around each place, in degrees."""
    around = places[:, None] + SLOPE_SPAN_M / 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    east, west, north, south = ground.height(around[..., 0], around[..., 1]).T
    rise = np.hypot(east - west, north - south) / SLOPE_SPAN_M
    return np.nan_to_num(np.degrees(np.arctan(rise)), nan=UNKNOWN_SLOPE)


def gates_near(wanted: FloatArray, fence: shapely.Geometry) -> GeometryArray:
    """Find the point of the fence that is nearest to each wanted place."""
    return shapely.get_point(shapely.shortest_line(fence, shapely.points(wanted)), 0)


def with_access(roads: Roads, gates: GeometryArray) -> Roads:
    """Add a straight road from each gate to the nearest road, which is split where they meet."""
    lines = list(roads.lines)
    kinds = list(roads.kinds)
    for gate in gates:
        nearest = int(shapely.distance(gate, lines).argmin())
        line = lines[nearest]
        along_m = line.project(gate)
        lines.append(shapely.LineString([gate, line.interpolate(along_m)]))
        kinds.append("access")
        if SAME_PLACE_M < along_m < line.length - SAME_PLACE_M:
            lines[nearest] = substring(line, 0, along_m)
            lines.append(substring(line, along_m, line.length))
            kinds.append(kinds[nearest])
    return Roads.of(lines, kinds, roads.width_m)
