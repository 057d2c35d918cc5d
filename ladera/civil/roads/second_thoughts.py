"""Second thoughts on a planned network: take out a dear stretch, plan what it served again, and keep the cheaper."""

from collections.abc import Callable

import numpy as np
import shapely

from ladera.arrays import BoolArray
from ladera.civil.roads.costs import DEAD_END_COST, GATE_COST
from ladera.civil.roads.network import Network
from ladera.civil.roads.router import Router
from ladera.runtime.progress import check_cancelled

DEAR = 150.0  # metres of road. A stretch that costs less is not worth a second thought
MOST_STRETCHES = 12
LOST_GATE_COST = 3000.0  # for a gate that the user wants, if no road to a rack would be left there


def reconsider(network: Network, router: Router, doubtful: BoolArray, serve_again: Callable[[], None]) -> None:
    """Try the network without each of the dearest stretches of its `doubtful` edges. `serve_again` then mends it."""
    for stretch in _dear_stretches(network, router, doubtful):
        check_cancelled()
        before = network.built.copy()
        cost_before = _cost_of(network, router)
        gates_before = _gates_needed(network)
        network.built &= ~network.padded(stretch)
        serve_again()
        if _gates_needed(network) > gates_before or _cost_of(network, router) >= cost_before:
            network.built = network.padded(before)


def _dear_stretches(network: Network, router: Router, doubtful: BoolArray) -> list[BoolArray]:
    """List the stretches to try, the dearest first. A crossing of an easement stays, so that the network is one."""
    stretches = network.pieces(network.built & doubtful)
    costs = np.array([_edges_cost(network, router, edges) for edges in stretches])
    dearest_first = [stretches[k] for k in np.argsort(-costs, kind="stable") if costs[k] > DEAR]
    easements = router.costs.easements
    free = [edges for edges in dearest_first if not shapely.intersects(easements, network.segments(edges)).any()]
    return free[:MOST_STRETCHES]


def _cost_of(network: Network, router: Router) -> float:
    """Price a whole network in metres of plain road, with its gates and the racks that it leaves unserved."""
    built = network.built
    if not built.any():
        return np.inf
    unserved_cost = router.racks.sizes[~network.served(built)].sum() * router.costs.rack_m
    degrees = network.degrees(built)
    degrees[network.kept] += 1
    cost = _edges_cost(network, router, built) + unserved_cost + DEAD_END_COST * np.count_nonzero(degrees == 1)
    cost += GATE_COST * _gates_needed(network)
    gates_in_use = 0
    for piece in network.pieces(built):
        gates = np.isin(network.kept, network.nodes(piece)).sum()
        gates_in_use += gates if network.serves_alone(piece).any() else 0
    return float(cost + LOST_GATE_COST * (len(network.kept) - gates_in_use))


def _gates_needed(network: Network) -> int:
    """Count the pieces that have none of the user's gates. No saving is worth one more of those."""
    return sum(not np.isin(network.kept, network.nodes(piece)).any() for piece in network.pieces(network.built))


def _edges_cost(network: Network, router: Router, edges: BoolArray) -> float:
    """Price some edges by their length, their surcharges and the racks that they replace."""
    _, replaced = router.racks.index.query(network.segments(edges), "dwithin", router.costs.half_corridor_m)
    racks_cost = router.racks.sizes[np.unique(replaced)].sum() * router.costs.rack_m
    return float(network.lengths[edges].sum() + network.surcharge[edges].sum() + racks_cost)
