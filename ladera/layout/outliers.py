"""Small groups of tables that stand far from the rest of their field."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ladera.arrays import BoolArray, FloatArray, GeometryArray, sum_by

TOGETHER_M = 25.0  # racks this close are of one group, as across a road or an easement
KWP_PER_M = 1.0  # a group must hold so much for each metre to a larger one, to pay for its cable and its upkeep


def are_outliers(outlines: GeometryArray, kwp: FloatArray, usual_aisle_m: float) -> BoolArray:
    """Find the racks of groups that are too small for their distance from a larger group."""
    together_m = max(TOGETHER_M, 2 * usual_aisle_m)
    first, second = shapely.STRtree(outlines).query(outlines, "dwithin", together_m)
    links = coo_array((np.ones(len(first)), (first, second)), (len(outlines), len(outlines)))
    _, group = connected_components(links, directed=False)
    group_kwp = sum_by(group, kwp)
    largest_first = np.argsort(-group_kwp, kind="stable")
    stays = np.isin(group, largest_first[:1])
    for number in largest_first[1:]:
        own = group == number
        _, gaps_m = shapely.STRtree(outlines[stays]).query_nearest(outlines[own], return_distance=True)
        stays[own] = group_kwp[number] >= KWP_PER_M * gaps_m.min()
    return ~stays
