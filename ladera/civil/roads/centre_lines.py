"""From the planned graph to the lines that are built."""

import numpy as np
import shapely

from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.curves import drivable
from ladera.civil.roads.network import Network
from ladera.civil.roads.roads import Roads
from ladera.terrain.outlines import lines_of

KIND_SAMPLES = np.linspace(0.1, 0.9, 5)  # shares of a line's length at which its kind is looked up


def centre_lines(network: Network, costs: RoadCosts) -> Roads:
    """Join the built edges into rounded lines from junction to junction. Each has the kind of most of its length."""
    segments = network.segments(network.built)
    joined = lines_of(shapely.union_all(segments))
    lines = np.array([drivable(line.simplify(1e-3), costs.passable) for line in joined], object)
    samples = shapely.line_interpolate_point(lines[:, None], KIND_SAMPLES, normalized=True)
    _, nearest = shapely.STRtree(segments).query_nearest(samples.ravel(), all_matches=False)
    sampled_kinds = network.kinds[network.built][nearest].reshape(samples.shape)
    kinds = [max(own, key=own.count) for own in sampled_kinds.tolist()]
    return Roads.of(lines, kinds, costs.limits.width_m)
