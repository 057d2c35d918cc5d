"""Roads as a graph of short edges, while they are being planned."""

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.civil.roads.costs import RoadCosts

EDGE_M = 8.0


class Network:
    """A set of edges is a mask over all that were ever added. `built` is the set that is planned so far.

    An edge serves the racks whose centres are within `roads.max_distance_m` of it.
    """

    def __init__(self, costs: RoadCosts, rack_centres: FloatArray) -> None:
        self._costs = costs
        self._racks = KDTree(rack_centres)
        self._node_at: dict[tuple[float, ...], int] = {}
        self._serving = csr_array((0, len(rack_centres)), dtype=bool)  # shape (edges, racks)
        self.places = np.empty((0, 2))  # of the nodes
        self.ends = np.empty((0, 2), int)  # each edge's two nodes
        self.kinds = np.empty(0, object)
        self.surcharge = np.empty(0)  # for slope and water; infinite where no road may go
        self.built = np.empty(0, bool)
        self.is_routed = np.empty(0, bool)  # as against lying in a corridor that the tables left free
        self.kept = np.empty(0, int)  # the nodes that must stay on the network, since they have a gate

    def add(self, line: shapely.Geometry, kind: str, is_corridor: bool = False) -> None:
        """Add a line. It joins others only at its ends, and only where they have a node.

        Edges that are too steep are not built. Nor are those of a corridor that leave passable ground.
        """
        vertices = shapely.get_coordinates(shapely.segmentize(line, EDGE_M))
        nodes = self._nodes_at(vertices)
        surcharge = self._surcharges(line, vertices, is_corridor)
        self._serving = vstack([self._serving, self._within_reach(vertices)], format="csr")
        self.ends = np.vstack([self.ends, np.column_stack([nodes[:-1], nodes[1:]])])
        self.kinds = np.append(self.kinds, [kind] * len(surcharge))
        self.surcharge = np.append(self.surcharge, surcharge)
        self.built = np.append(self.built, np.isfinite(surcharge))
        self.is_routed = np.append(self.is_routed, np.full(len(surcharge), not is_corridor))

    def padded(self, edges: BoolArray) -> BoolArray:
        """Lengthen a set of edges that was made before the last were added."""
        return np.pad(edges, (0, len(self.built) - len(edges)))

    def keep_nodes_near(self, gates: FloatArray) -> None:
        """Keep the nearest built node to each of these points on the network."""
        nodes = self.nodes(self.built)
        if len(nodes):
            distances = np.linalg.norm(self.places[nodes] - gates[:, None], axis=2)
            self.kept = nodes[distances.argmin(axis=1)]

    def stop_short_of(self, points: FloatArray, distance_m: float) -> None:
        """Leave out the edges that come within a distance of these points."""
        self.built[self.built] = ~shapely.dwithin(shapely.multipoints(points), self.segments(self.built), distance_m)

    def segments(self, edges: BoolArray) -> GeometryArray:
        return shapely.linestrings(self.places[self.ends[edges]].reshape(-1, 2, 2))

    @property
    def lengths(self) -> FloatArray:
        start, end = self.ends.T
        steps = self.places[end] - self.places[start]
        return np.hypot(*steps.T)

    def nodes(self, edges: BoolArray) -> IntArray:
        return np.unique(self.ends[edges])

    def degrees(self, edges: BoolArray) -> IntArray:
        """Count how many of these edges meet at each node."""
        return np.bincount(self.ends[edges].ravel(), minlength=len(self.places))

    def dead_ends(self, edges: BoolArray) -> int:
        return int((self.degrees(edges) == 1).sum())

    def served(self, edges: BoolArray) -> BoolArray:
        """Find the racks that these edges serve."""
        return self._serving.T @ edges

    def serves_alone(self, edges: BoolArray) -> BoolArray:
        """Find the racks that these edges serve, and no other built edge does."""
        return self.served(edges) & ~self.served(self.built & ~edges)

    def pieces(self, edges: BoolArray) -> list[BoolArray]:
        """Divide a set of edges into its connected parts, the longest first."""
        _, node_piece = connected_components(self._graph(edges), directed=False)
        piece = node_piece[self.ends[:, 0]]
        lengths = np.bincount(piece[edges], self.lengths[edges])
        longest_first = np.argsort(-lengths, kind="stable")
        return [edges & (piece == each) for each in longest_first if lengths[each] > 0]

    def chains(self) -> list[BoolArray]:
        """Divide the built edges into chains of one kind, each from one junction or end to the next."""
        ends = self.ends[self.built]
        at_junction = self.degrees(self.built)[ends] > 2
        # An edge gets a new node of its own where it meets a junction, so that the chains fall apart there.
        own_nodes = len(self.places) + np.arange(ends.size).reshape(-1, 2)
        start, end = np.where(at_junction, own_nodes, ends).T
        node_count = len(self.places) + ends.size
        graph = coo_array((np.ones(len(ends)), (start, end)), (node_count, node_count))
        _, node_chain = connected_components(graph, directed=False)
        chain = np.full(len(self.built), -1)
        chain[self.built] = node_chain[start]
        of_one_kind = []
        for each in np.unique(chain[self.built]):
            edges = chain == each
            of_one_kind += [edges & (self.kinds == kind) for kind in np.unique(self.kinds[edges])]
        return of_one_kind

    def idle(self) -> BoolArray:
        """Find the built edges that serve no rack."""
        return self.built & (self._serving.sum(axis=1) == 0)

    def spare(self, chain: BoolArray) -> BoolArray:
        """Find the edges of a chain whose racks are all served by other roads."""
        served_by_others = self.served(self.built & ~chain)
        is_needed = self._serving @ ~served_by_others
        return chain & ~is_needed

    def distances(self, node: int, edges: BoolArray) -> FloatArray:
        """Measure the way from one node to each, along these edges. It is infinite where they do not lead."""
        return dijkstra(self._graph(edges), False, node)

    def near(self, node: int, edges: BoolArray, within_m: float) -> IntArray:
        """Find the nodes that are less than so far from one, along these edges."""
        return np.flatnonzero(self.distances(node, edges) < within_m)

    def without(self, edges: BoolArray) -> BoolArray | None:
        """Find what is left without these edges, and without any road that they alone lead to.

        Returns None if a rack or a gate would lose its road.
        """
        left = self.built & ~edges
        adjoining = np.isin(self.ends, self.nodes(edges)).any(axis=1)
        adjoining_pieces = [piece for piece in self.pieces(left) if (piece & adjoining).any()]
        for cut_off in adjoining_pieces[1:]:
            left &= ~cut_off
        keeps_gates = np.isin(self.kept, self.nodes(left)).all()
        keeps_racks = self.served(left).sum() == self.served(self.built).sum()
        return left if keeps_gates and keeps_racks else None

    def drop_if_needless(self, edges: BoolArray) -> None:
        left = self.without(edges)
        if left is not None:
            self.built = left

    def trim_dead_ends(self) -> None:
        """Take each dead end back, edge by edge, for as long as every rack is still served.

        One is taken back as far as it goes before the next, the farthest from a gate first, so that two roads are not
        left to share the work of one. It then gets one edge back, since racks may yet move a little.
        """
        edges_serving = self._serving.T @ self.built.astype(int)  # shape (racks,)
        degrees = self.degrees(self.built)
        degrees[self.kept] += 1
        dead_ends = np.flatnonzero(degrees == 1)
        if len(self.kept):
            dead_ends = dead_ends[np.argsort(self.distances(self.kept[0], self.built)[dead_ends], kind="stable")]
        tips = dead_ends.tolist()
        last_taken_from: dict[int, int] = {}
        while tips:
            node = tips.pop()
            meets_node = (self.ends == node).any(axis=1)
            for edge in np.flatnonzero(self.built & meets_node).tolist():
                racks = self._racks_of(edge)
                if (edges_serving[racks] > 1).all():
                    edges_serving[racks] -= 1
                    self.built[edge] = False
                    degrees[self.ends[edge]] -= 1
                    tips += [end for end in self.ends[edge] if degrees[end] == 1]
                    last_taken_from |= dict.fromkeys(self.ends[edge], edge)
        for node, edge in sorted(last_taken_from.items()):
            if degrees[node] == 1:
                self.built[edge] = node not in self.kept and self.surcharge[edge] == 0

    def _racks_of(self, edge: int) -> IntArray:
        first, stop = self._serving.indptr[edge : edge + 2]
        return self._serving.indices[first:stop]

    def _nodes_at(self, vertices: FloatArray) -> IntArray:
        """Find the node at each vertex, to the millimetre, and make one where there is none."""
        places = vertices.round(3)
        nodes = [self._node_at.setdefault(tuple(place), len(self._node_at)) for place in places.tolist()]
        self.places = np.resize(self.places, (len(self._node_at), 2))
        self.places[nodes] = places
        return np.array(nodes)

    def _surcharges(self, line: shapely.Geometry, vertices: FloatArray, is_corridor: bool) -> FloatArray:
        """Share a line's surcharges among the edges between its vertices."""
        edges = shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1))
        along_m, surcharge = self._costs.surcharges(line)
        edge_ends_m = shapely.length(edges).cumsum()
        edge = np.searchsorted(edge_ends_m[:-1], along_m)
        is_passable = not is_corridor or shapely.covers(self._costs.passable, edges)
        return np.where(is_passable, np.bincount(edge, surcharge, len(edges)), np.inf)

    def _within_reach(self, vertices: FloatArray) -> csr_array:
        """Find which racks each edge between these vertices serves, as a matrix of shape (edges, racks)."""
        reach_m = self._costs.limits.max_distance_m
        starts = vertices[:-1]
        pairs = KDTree(starts).sparse_distance_matrix(self._racks, reach_m + EDGE_M, output_type="ndarray")
        edge = pairs["i"]
        rack = pairs["j"]
        step = np.diff(vertices, axis=0)[edge]
        to_rack = self._racks.data[rack] - starts[edge]
        length_squared = np.maximum(np.einsum("ij,ij->i", step, step), 1e-12)
        share_along = np.einsum("ij,ij->i", to_rack, step) / length_squared
        from_edge = to_rack - share_along.clip(0, 1)[:, None] * step
        serves = np.hypot(*from_edge.T) <= reach_m
        return csr_array((serves[serves], (edge[serves], rack[serves])), (len(starts), self._racks.n))

    def _graph(self, edges: BoolArray) -> coo_array:
        start, end = self.ends[edges].T
        lengths = self.lengths[edges] + 1e-9  # since a sparse matrix takes a length of 0 for no edge
        return coo_array((lengths, (start, end)), (len(self.places), len(self.places)))
