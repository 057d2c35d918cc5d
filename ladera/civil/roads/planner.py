"""Plan the network. It starts from the corridors that the tables leave free, and changes them where that is cheaper."""

import numpy as np
import shapely

from ladera.arrays import BoolArray, FloatArray, GeometryArray, IntArray
from ladera.civil.roads.costs import AVOIDED_COST, DEAD_END_COST, GATE_COST
from ladera.civil.roads.curves import drivable
from ladera.civil.roads.network import Network
from ladera.civil.roads.router import Router
from ladera.civil.roads.second_thoughts import reconsider
from ladera.civil.roads.spurs import add_spurs
from ladera.runtime.progress import check_cancelled
from ladera.terrain.land import NEAR_WATER_M

SQUARE_CROSSING = 1.3 * 2 * NEAR_WATER_M * AVOIDED_COST  # what a crossing may cost before a better one is looked for
DETOUR_LEAD_M = 50.0  # a detour may leave the road this far before a bad stretch
DETOUR_BONUS = 1.5  # a road that goes through may cost this many times its two turning places
WAY_ROUND_COST = 0.08  # for each metre that lorries must drive round, once a loop is opened


def planned_network(
    router: Router, rings: GeometryArray, lanes: GeometryArray, gates: FloatArray, entries: FloatArray
) -> Network:
    """Plan roads that serve every rack that can be reached.

    Parameters
    ----------
    rings, lanes
        The perimeter road and the lanes, as lines that are split where they meet.
    gates : shape (n, 2)
        Where the user wants gates. The network keeps its nearest node to each.
    entries : shape (n, 2)
        Places at which a road could start from a new gate.
    """
    network = Network(router.costs, router.racks.centres)
    for kind, lines in (("perimeter", rings), ("lane", lanes)):
        for line in lines:
            network.add(drivable(line, router.costs.passable), kind, is_corridor=True)
    network.keep_nodes_near(gates)
    for lane in reversed(network.pieces(network.built & (network.kinds == "lane"))):
        network.drop_if_needless(lane)
    _mend_bad_stretches(network, router)
    complete(network, router, entries)
    _open_needless_loops(network)
    reconsider(network, router, network.idle(), lambda: complete(network, router, entries))
    reconsider(network, router, network.is_routed, lambda: _serve_all(network, router, entries))
    return network


def complete(network: Network, router: Router, entries: FloatArray) -> None:
    """Join a network's pieces, give it spurs to the racks that it does not serve, and trim its dead ends."""
    _join_pieces(network, router)
    _serve_all(network, router, entries)


def _serve_all(network: Network, router: Router, entries: FloatArray) -> None:
    _drop_pieces_not_worth_a_gate(network, router)
    add_spurs(network, router, entries)
    network.trim_dead_ends()


def _mend_bad_stretches(network: Network, router: Router) -> None:
    """Look at each stretch that is blocked, steep or in water, the dearest first."""
    blocked = network.pieces(np.isinf(network.surcharge))
    dear = network.pieces(network.built & (network.surcharge > 0))
    for stretch in sorted(blocked + dear, key=lambda edges: -network.surcharge[edges].sum()):
        check_cancelled()
        _mend(network, router, network.padded(stretch))


def _mend(network: Network, router: Router, stretch: BoolArray) -> None:
    """Take the cheapest of keeping a bad stretch, going round it, and stopping short of it."""
    keep_cost = network.surcharge[stretch].sum()
    rest = network.built & ~stretch
    ends = np.intersect1d(network.nodes(stretch), network.nodes(rest))
    has_gate = np.isin(network.kept, network.nodes(stretch)).any()
    if keep_cost <= SQUARE_CROSSING or not len(ends) or has_gate:
        return
    left = network.without(stretch)
    gap_cost = np.inf if left is None else DETOUR_BONUS * DEAD_END_COST * len(ends)
    most_cost = min(keep_cost, gap_cost) + network.lengths[stretch].sum() + DETOUR_LEAD_M
    detour = _detour(network, router, ends, rest, most_cost) if len(ends) == 2 else None
    if detour:
        network.built = rest
        network.add(detour, network.kinds[stretch][0])
    elif left is not None and gap_cost < keep_cost:
        network.built = left


def _detour(
    network: Network, router: Router, ends: IntArray, rest: BoolArray, most_cost: float
) -> shapely.Geometry | None:
    starts = network.near(ends[0], rest, DETOUR_LEAD_M)
    goals = network.near(ends[1], rest, DETOUR_LEAD_M)
    if np.isin(starts, goals).any():
        return None
    others = np.setdiff1d(network.nodes(rest), [*starts, *goals])
    places = network.places
    line = router.route(places[starts], places[goals], places[others], most_cost)
    return line if line and router.cost(line) < most_cost else None


def _join_pieces(network: Network, router: Router) -> None:
    """Drop the pieces that no rack needs, and join the rest wherever the ground lets a road through."""
    for piece in reversed(network.pieces(network.built)[1:]):
        network.drop_if_needless(piece)
    cut_off = np.empty(0, int)  # the nodes of pieces that can be joined to no other
    while True:
        pieces = [piece for piece in network.pieces(network.built) if network.ends[piece][0, 0] not in cut_off]
        if len(pieces) < 2:
            return
        shortest = network.nodes(pieces[-1])
        others = network.nodes(np.any(pieces[:-1], axis=0))
        link = router.route(network.places[shortest], network.places[others])
        if link:
            network.add(link, "spur")
        reached = network.near(shortest[0], network.built, np.inf)
        if not np.isin(reached, others).any():
            cut_off = np.append(cut_off, shortest)


def _drop_pieces_not_worth_a_gate(network: Network, router: Router) -> None:
    """A piece that cannot be joined to the rest needs a gate of its own. Keep it only if enough racks depend on it."""

    def own_racks(piece: BoolArray) -> float:
        return float(router.racks.sizes[network.serves_alone(piece)].sum())

    while len(pieces := network.pieces(network.built)) > 1:
        without_gate = [piece for piece in pieces if not np.isin(network.kept, network.nodes(piece)).any()]
        least = min(without_gate, key=own_racks, default=None)
        if least is None or own_racks(least) * router.costs.rack_m >= GATE_COST:
            return
        network.built &= ~least


def _open_needless_loops(network: Network) -> None:
    """Leave out each stretch that serves no rack, and then each that runs beside other roads, the longest first."""

    def longest_first(stretches: list[BoolArray]) -> list[BoolArray]:
        return sorted(stretches, key=lambda edges: -network.lengths[edges].sum())

    at_gate = np.isin(network.ends, network.kept).any(axis=1)
    for stretch in longest_first(network.pieces(network.idle() & ~at_gate)):
        _open_loop(network, stretch)
    spare = [network.spare(chain) for chain in network.chains()]
    for stretch in longest_first([stretch for edges in spare for stretch in network.pieces(edges)]):
        _open_loop(network, stretch)


def _open_loop(network: Network, stretch: BoolArray) -> None:
    """Leave out a stretch, if that saves more than its new dead ends and the longer way round cost."""
    before = network.built.copy()
    if network.lengths[stretch & before].sum() < DEAD_END_COST:
        return
    left = network.without(stretch)
    if left is None:
        return
    ends = np.intersect1d(network.nodes(stretch), network.nodes(left))
    way_round_m = network.distances(ends[0], left)[ends].max() if len(ends) else 0.0
    network.built = left
    network.trim_dead_ends()
    new_dead_ends = network.dead_ends(network.built) - network.dead_ends(before)
    edge_costs = network.lengths + network.surcharge
    saved = edge_costs[before & ~network.built].sum()
    if saved < DEAD_END_COST * max(new_dead_ends, 1) + WAY_ROUND_COST * way_round_m:
        network.built = before
