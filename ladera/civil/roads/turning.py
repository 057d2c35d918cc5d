"""Turning places at dead ends, with the sizes of Appendix D of the International Fire Code."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from ladera.arrays import BoolArray, GeometryArray
from ladera.civil.roads.roads import MEETING_M, Roads
from ladera.civil.roads.router import Router
from ladera.errors import warn

LONGEST_BLIND_M = 45.0  # a lorry may be asked to reverse this far
HAMMERHEAD_ARM_M = 18.3  # to each side, at the road's end
SIDE_ARM_M = 21.4  # to one side, that far before its end
SET_BACKS_M = np.arange(0, 12, 0.5)  # tried in turn, so that the arms can find the aisle between two rows
HEADING_M = 2.0  # the road's heading is taken from this far before a point to this far after it
LEAST_ROAD_M = 5.0  # that must be left before the arms


class TurningPlace(NamedTuple):
    from_tip_m: float  # where the arms leave the road
    arms: list[shapely.Geometry]


def with_turning_places(roads: Roads, gates: GeometryArray, router: Router) -> Roads:
    """Give each long dead end the hammerhead, or the one arm, that costs least. The road is split at their root."""
    lines: list[shapely.Geometry] = []
    kinds: list[str] = []
    lacking = 0
    for line, kind, needs_place in zip(roads.lines, roads.kinds, _long_dead_ends(roads.lines, gates), strict=True):
        for at_far_end in np.flatnonzero(needs_place):
            inward = line.reverse() if at_far_end else line
            place = _cheapest_place(inward, router)
            if place is None:
                lacking += 1
                continue
            parts = place.arms
            if place.from_tip_m:
                parts = [*parts, substring(inward, 0, place.from_tip_m)]
            lines += parts
            kinds += ["turning"] * len(parts)
            rest = substring(inward, place.from_tip_m, inward.length)
            line = rest.reverse() if at_far_end else rest
        lines.append(line)
        kinds.append(kind)
    if lacking:
        warn(f"{lacking} dead end(s) of the roads have no room for a turning place.")
    return Roads.of(lines, kinds, roads.width_m)


def _long_dead_ends(lines: GeometryArray, gates: GeometryArray) -> BoolArray:
    """Tell whether the start and the end of each line need a turning place, shape (lines, 2)."""
    tips = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    tip, _ = shapely.STRtree([*tips, *gates]).query(tips, "dwithin", MEETING_M)
    meets_only_itself = np.bincount(tip).reshape(-1, 2) == 1
    is_long = shapely.length(lines) > LONGEST_BLIND_M
    return meets_only_itself & is_long[:, None]


def _cheapest_place(inward: shapely.Geometry, router: Router) -> TurningPlace | None:
    """Choose a turning place for a line that starts at its dead end."""
    hammerheads = [_place_at(inward, back_m, [HAMMERHEAD_ARM_M, -HAMMERHEAD_ARM_M]) for back_m in SET_BACKS_M]
    side_arms = [
        _place_at(inward, SIDE_ARM_M + back_m, [side * SIDE_ARM_M]) for back_m in SET_BACKS_M for side in (1, -1)
    ]
    possible = [
        place
        for place in hammerheads + side_arms
        if place.from_tip_m < inward.length - LEAST_ROAD_M and shapely.covers(router.costs.passable, place.arms).all()
    ]
    return min(possible, key=lambda place: sum(map(router.cost, place.arms)), default=None)


def _place_at(inward: shapely.Geometry, from_tip_m: float, arms_m: list[float]) -> TurningPlace:
    """Draw arms square to the road. One of positive length goes to the right, as seen from the tip."""
    distances_m = [max(from_tip_m - HEADING_M, 0), from_tip_m, from_tip_m + HEADING_M]
    before, root, after = shapely.get_coordinates(shapely.line_interpolate_point(inward, distances_m))
    east, north = after - before
    right = np.array([north, -east]) / np.hypot(east, north)
    arms = [shapely.LineString([root, root + arm_m * right]) for arm_m in arms_m]
    return TurningPlace(float(from_tip_m), arms)
