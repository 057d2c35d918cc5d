"""Turning places at dead ends, with the sizes of Appendix D of the International Fire Code."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from ladera.arrays import BoolArray, FloatArray, GeometryArray
from ladera.civil.roads.roads import MEETING_M, Roads
from ladera.civil.roads.router import Router
from ladera.errors import warn

LONGEST_BLIND_M = 45.0  # a lorry may be asked to reverse this far
HAMMERHEAD_ARM_M = 18.3  # to each side, at the road's end
SIDE_ARM_M = 21.4  # to one side, that far before its end
SET_BACKS_M = np.arange(0, 12, 0.5)  # from the end, so that the arms can find the aisle between two rows
FAR_SET_BACKS_M = np.arange(12, LONGEST_BLIND_M, 1.5)  # if the ground near the end is too steep or too narrow
SLANTS = (60.0, 120.0, 40.0, 140.0)  # degrees from the road, for an arm on ground that is too steep for a square one
LEAST_SPREAD = 0.6  # of an arm's length: how far its tip must be from the road, where that bends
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
            place = _best_place(inward, router)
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
        warn(
            f"Lorries must reverse out of {lacking} of the dead ends, where the ground is too steep or narrow for a "
            "turning place. Grading, or a higher roads.max_slope, may make room."
        )
    return Roads.of(lines, kinds, roads.width_m)


def _long_dead_ends(lines: GeometryArray, gates: GeometryArray) -> BoolArray:
    """Tell whether the start and the end of each line need a turning place, shape (lines, 2)."""
    tips = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    tip, _ = shapely.STRtree([*tips, *gates]).query(tips, "dwithin", MEETING_M)
    meets_only_itself = np.bincount(tip).reshape(-1, 2) == 1
    is_long = shapely.length(lines) > LONGEST_BLIND_M
    return meets_only_itself & is_long[:, None]


def _best_place(inward: shapely.Geometry, router: Router) -> TurningPlace | None:
    """Choose the cheapest place of the first kind that can be built, for a line that starts at its dead end."""
    for places in _kinds_of_place(inward):
        # Many cost the same. They are rounded, so that every system chooses the same one.
        costs = np.round([_cost_of(place, inward, router) for place in places], 3)
        if np.isfinite(costs).any():
            return places[int(np.argmin(costs))]
    return None


def _kinds_of_place(inward: shapely.Geometry) -> Iterator[list[TurningPlace]]:
    """Yield the places near the end, then those farther back, and then those with a slanting arm."""
    for set_backs_m in (SET_BACKS_M, FAR_SET_BACKS_M):
        hammerheads = _places(inward, set_backs_m, HAMMERHEAD_ARM_M, [(90, -90)])
        yield hammerheads + _places(inward, SIDE_ARM_M + set_backs_m, SIDE_ARM_M, [(90,), (-90,)])
    for slant in SLANTS:
        yield _places(inward, FAR_SET_BACKS_M[FAR_SET_BACKS_M >= SIDE_ARM_M], SIDE_ARM_M, [(slant,), (-slant,)])


def _places(
    inward: shapely.Geometry, from_tips_m: FloatArray, arm_m: float, shapes: list[tuple[float, ...]]
) -> list[TurningPlace]:
    """Draw each shape at each distance from the tip. A shape is its arms' turns from the road, clockwise in degrees."""
    places = []
    for from_tip_m in from_tips_m[from_tips_m < min(LONGEST_BLIND_M, inward.length - LEAST_ROAD_M)].tolist():
        distances_m = [max(from_tip_m - HEADING_M, 0), from_tip_m, from_tip_m + HEADING_M]
        before, root, after = shapely.get_coordinates(shapely.line_interpolate_point(inward, distances_m))
        bearing = np.arctan2(*(after - before))
        for turns in shapes:
            bearings = bearing + np.radians(turns)
            ends = root + arm_m * np.column_stack([np.sin(bearings), np.cos(bearings)])
            places.append(TurningPlace(from_tip_m, [shapely.LineString([root, end]) for end in ends]))
    return places


def _cost_of(place: TurningPlace, inward: shapely.Geometry, router: Router) -> float:
    """Price a turning place. It is infinite if the place cannot be built, or would leave the road too steep."""
    costs = router.costs
    if not shapely.covers(costs.passable, place.arms).all():
        return np.inf
    tips = shapely.get_point(place.arms, -1)
    lies_on_road = shapely.dwithin(inward, tips, LEAST_SPREAD * shapely.length(place.arms)).any()
    if lies_on_road or shapely.intersects(costs.easements, place.arms).any():
        return np.inf
    cost = sum(map(router.cost, place.arms))
    if np.isfinite(cost) and place.from_tip_m and costs.grading_depth_m:  # no graded stretch may run into a junction
        halves = substring(inward, 0, place.from_tip_m), substring(inward, place.from_tip_m, inward.length)
        if any(len(costs.too_steep(half)) for half in halves):
            return np.inf
    return cost
