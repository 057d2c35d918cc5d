"""An index of quads as the sun sees them from one azimuth, for finding those that may shade a table.

Coordinates are turned so that x runs across the sun's direction, y toward the sun, and z up. The site is cut into
lanes that run toward the sun, each about one table wide.
"""

from typing import NamedTuple

import numpy as np

from ladera.arrays import FloatArray, IntArray
from ladera.runtime.kernel import inner_kernel, kernel

NARROWEST_LANE_M = 2.0
EXTENT = np.dtype([("left", "f8"), ("right", "f8"), ("near", "f8"), ("far", "f8")])  # in x, and in y
LEVELS = np.dtype([("low", "f8"), ("high", "f8")])


class Lanes(NamedTuple):
    """Quads sorted into strips that run toward the sun. A ray's level is its height at y = 0."""

    extents: np.ndarray  # (quads,) of EXTENT, with left and right in lanes
    levels: np.ndarray  # (quads, suns) of LEVELS: the rays through each quad
    starts: IntArray  # (lanes + 1,): where each lane begins in `members`
    members: IntArray  # the quads of each lane, in order toward the sun
    ceilings: FloatArray  # for each member, the highest level from there onward, under the lowest sun


def index_lanes(quads: FloatArray, tables: int, tangents: FloatArray) -> Lanes:
    """Index turned quads (n, 4, 3), of which the first are tables, for suns of rising elevation."""
    extents = np.empty(len(quads), EXTENT)
    levels = np.empty((len(quads), len(tangents)), LEVELS)
    _measure(quads, tangents, extents, levels)
    lane_m = max(NARROWEST_LANE_M, float((extents["right"] - extents["left"])[:tables].mean()))
    edge = extents["left"].min()
    for side in ("left", "right"):
        extents[side] = (extents[side] - edge) / lane_m
    first = extents["left"].astype(np.int64)
    stop = extents["right"].astype(np.int64) + 1
    count = stop.max() + 1
    ends = (np.bincount(first, minlength=count) - np.bincount(stop, minlength=count)).cumsum().cumsum()
    lanes = Lanes(extents, levels, ends, np.empty(ends[-1], np.int64), np.empty(ends[-1]))
    _fill(lanes, np.argsort(extents["far"]), np.full(count, -np.inf))
    return lanes


@kernel
def _measure(quads: FloatArray, tangents: FloatArray, extents: np.ndarray, levels: np.ndarray) -> None:
    for i in range(len(quads)):
        quad = quads[i]
        extents[i].left, extents[i].right = _range(quad[0, 0], quad[1, 0], quad[2, 0], quad[3, 0])
        extents[i].near, extents[i].far = _range(quad[0, 1], quad[1, 1], quad[2, 1], quad[3, 1])
        for sun in range(len(tangents)):
            tangent = tangents[sun]
            levels[i, sun].low, levels[i, sun].high = _range(
                level_of(quad, 0, tangent),
                level_of(quad, 1, tangent),
                level_of(quad, 2, tangent),
                level_of(quad, 3, tangent),
            )


@kernel
def _fill(lanes: Lanes, order: IntArray, highest: FloatArray) -> None:
    """Fill each lane from its sunward end. `lanes.starts` comes in as the lanes' ends, and is counted down."""
    for rank in range(len(order) - 1, -1, -1):
        quad = order[rank]
        for lane in range(int(lanes.extents[quad].left), int(lanes.extents[quad].right) + 1):
            lanes.starts[lane] -= 1
            highest[lane] = max(highest[lane], lanes.levels[quad, 0].high)
            lanes.members[lanes.starts[lane]] = quad
            lanes.ceilings[lanes.starts[lane]] = highest[lane]


@inner_kernel
def first_sunward(lanes: Lanes, lane: int, y: float) -> int:
    """Find by bisection the first quad of a lane that reaches sunward of y, as an index into `members`."""
    start = lanes.starts[lane]
    stop = lanes.starts[lane + 1]
    while start < stop:
        middle = (start + stop) // 2
        if lanes.extents[lanes.members[middle]].far > y:
            stop = middle
        else:
            start = middle + 1
    return start


@inner_kernel
def level_of(quad: FloatArray, corner: int, tangent: float) -> float:
    """Find the level of the ray through a corner. One quad can shade another only if their levels overlap."""
    return quad[corner, 2] - tangent * quad[corner, 1]


@inner_kernel
def _range(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    return min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
