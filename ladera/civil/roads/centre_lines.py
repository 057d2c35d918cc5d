"""From the planned graph to the lines that are built."""

import numpy as np
import shapely

from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.curves import drivable
from ladera.civil.roads.network import Network
from ladera.civil.roads.roads import Roads
from ladera.civil.roads.router import Router
from ladera.civil.roads.spurs import add_spurs
from ladera.terrain.outlines import lines_of, prepared

KIND_SAMPLES = np.linspace(0.1, 0.9, 5)  # shares of a line's length at which its kind is looked up


def centre_lines(network: Network, router: Router) -> Roads:
    """Draw the built roads with round corners. A rack that a rounded corner leaves out of reach gets a spur."""
    costs = router.costs
    roads = _rounded(network, costs)
    all_lines = prepared(shapely.multilinestrings(roads.lines))
    served = router.racks.centres[network.served(network.built)]
    if shapely.dwithin(all_lines, shapely.points(served), costs.limits.max_distance_m).all():
        return roads
    rounded_network = Network(costs, router.racks.centres)
    for line, kind in zip(roads.lines, roads.kinds, strict=True):
        rounded_network.add(line, kind)
    rounded_network.built[:] = True
    add_spurs(rounded_network, router)
    return _rounded(rounded_network, costs)


def _rounded(network: Network, costs: RoadCosts) -> Roads:
    """Join the built edges into lines from junction to junction. Each line has the kind of most of its length."""
    segments = network.segments(network.built)
    joined = lines_of(shapely.union_all(segments))
    lines = np.array([drivable(line.simplify(1e-3), costs.passable) for line in joined], object)
    samples = shapely.line_interpolate_point(lines[:, None], KIND_SAMPLES, normalized=True)
    _, nearest = shapely.STRtree(segments).query_nearest(samples.ravel(), all_matches=False)
    sampled_kinds = network.kinds[network.built][nearest].reshape(samples.shape)
    kinds = [max(own, key=own.count) for own in sampled_kinds.tolist()]
    return Roads.of(lines, kinds, costs.limits.width_m)
