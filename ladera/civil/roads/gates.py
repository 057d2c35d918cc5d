"""Gates, and the short roads from them to the network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.ops import substring

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.civil.roads.network import EDGE_M, Network
from ladera.civil.roads.roads import Roads
from ladera.civil.roads.router import Router
from ladera.terrain.ground import Ground
from ladera.terrain.outlines import nearest_points, parts_of, points_along

BESIDE_FENCE_M = 3.0  # a node is at the fence if it is at most this much farther from it than the perimeter road
GATEPOST_M = 1.0  # between a gate's road and closed ground
ENTRIES_EVERY_M = 10.0
ENTRY_INSIDE_M = 0.1
CLEAR_M = 20.0  # a gate keeps this far from junctions, water and other gates, if it can
SLOPE_COST = 30.0  # a gate moves this many metres from its aim to stand on one degree less of slope
AWKWARD_COST = 1e3
SLOPE_SPAN_M = 10.0
UNKNOWN_SLOPE = 45.0  # degrees, over no data
SAME_PLACE_M = 0.01


@dataclass(frozen=True)
class Gateway:
    """Where one field may have gates, and where they are wanted. All is in the row frame."""

    router: Router
    frontage: shapely.Geometry  # the fence along the parcel's boundary
    perimeter_road_m: float  # from that fence
    wanted: FloatArray  # shape (n, 2): where the user wants gates
    aim: FloatArray  # a gate that Ladera proposes is near this point

    @cached_property
    def open_fence(self) -> shapely.Geometry:
        """The part of the frontage at which a road can come in, clear of closed ground."""
        costs = self.router.costs
        return self.frontage.difference(costs.closed.buffer(costs.half_width_m + GATEPOST_M))

    @cached_property
    def entries(self) -> FloatArray:
        """Points just inside the open fence, at which a road could start from a new gate."""
        inside = self.router.costs.passable.buffer(-ENTRY_INSIDE_M)
        if self.open_fence.is_empty or inside.is_empty:
            return np.empty((0, 2))
        on_fence = np.vstack([points_along(line, ENTRIES_EVERY_M)[1] for line in parts_of(self.open_fence, 1)])
        points = nearest_points(inside, on_fence)
        return points[np.hypot(*(points - on_fence).T) < self.router.costs.half_width_m + BESIDE_FENCE_M]

    def place_gates(self, network: Network) -> GeometryArray:
        """Give the network the wanted gates, and one for each piece that then has none. Returns their points.

        A piece that serves no rack of its own is dropped, and so is one that cannot be joined to the boundary.
        """
        network.kept = np.empty(0, int)
        for piece in reversed(network.pieces(network.built)):
            network.drop_if_needless(piece)
        for piece in network.pieces(network.built):
            self._bring_to_fence(network, piece)
        gates: list[FloatArray] = []
        for place in self.wanted:
            if len(candidates := self._nodes_at_fence(network, network.nodes(network.built))):
                node, gate = self._wanted_gate(network, candidates, place)
                if not any(np.hypot(*(gate - other)) < CLEAR_M for other in gates):
                    network.kept = np.append(network.kept, node)
                    gates.append(gate)
        for piece in network.pieces(network.built):
            nodes = network.nodes(piece)
            if np.isin(network.kept, nodes).any():
                continue
            if len(candidates := self._nodes_at_fence(network, nodes)):
                node = self._best_node(network, candidates)
                network.kept = np.append(network.kept, node)
                gates.append(nearest_points(self.open_fence, network.places[[node]])[0])
            else:
                network.built &= ~piece
        return shapely.points(np.reshape(gates, (-1, 2)))

    def _nodes_at_fence(self, network: Network, nodes: IntArray) -> IntArray:
        """Select the nodes from which a short, straight road leads to the open fence."""
        costs = self.router.costs
        points = shapely.points(network.places[nodes])
        is_near = shapely.dwithin(self.open_fence, points, self.perimeter_road_m + BESIDE_FENCE_M)
        access = shapely.shortest_line(points[is_near], self.open_fence)
        is_clear = ~shapely.dwithin(costs.closed, access, costs.half_width_m - SAME_PLACE_M)
        return nodes[is_near][is_clear]

    def _bring_to_fence(self, network: Network, piece: BoolArray) -> None:
        """Join a piece that lies inside the field to the fence, if a road can be driven there."""
        nodes = network.nodes(network.padded(piece))
        if len(self.entries) and not len(self._nodes_at_fence(network, nodes)):
            link = self.router.route(network.places[nodes], self.entries)
            if link:
                network.add(link, "spur")

    def _wanted_gate(self, network: Network, candidates: IntArray, wanted: FloatArray) -> tuple[int, FloatArray]:
        """Find the node and the place for a gate: the nearest point of the fence, or the nearest with a road."""
        gate = nearest_points(self.open_fence, wanted[None])[0]
        from_gate_m = np.hypot(*(network.places[candidates] - gate).T)
        node = int(candidates[from_gate_m.argmin()])
        if from_gate_m.min() > np.hypot(self.perimeter_road_m, EDGE_M / 2):
            gate = nearest_points(self.open_fence, network.places[[node]])[0]
        return node, gate

    def _best_node(self, network: Network, candidates: IntArray) -> int:
        """Choose a node for a gate that is level, dry, away from junctions, and near the aim."""
        costs = self.router.costs
        places = network.places[candidates]
        points = shapely.points(places)
        junctions = shapely.multipoints(network.places[network.degrees(network.built) > 2])
        is_awkward = shapely.dwithin(costs.avoided, points, CLEAR_M) | shapely.dwithin(junctions, points, CLEAR_M)
        cost = np.hypot(*(places - self.aim).T) + SLOPE_COST * _slopes(costs.ground, places) + AWKWARD_COST * is_awkward
        return int(candidates[cost.argmin()])


def _slopes(ground: Ground, places: FloatArray) -> FloatArray:
    """Measure the ground's slope around each place, in degrees."""
    around = places[:, None] + SLOPE_SPAN_M / 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    east, west, north, south = ground.height(around[..., 0], around[..., 1]).T
    rise = np.hypot(east - west, north - south) / SLOPE_SPAN_M
    return np.nan_to_num(np.degrees(np.arctan(rise)), nan=UNKNOWN_SLOPE)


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
