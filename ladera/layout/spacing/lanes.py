"""The room that a spacing leaves between its columns for lanes: the straight roads that cross the rows."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import shapely

from ladera.arrays import FloatArray
from ladera.layout.area import Area
from ladera.layout.spacing.columns import Columns
from ladera.layout.spacing.proposal import Proposal
from ladera.layout.spacing.strip import PHASES
from ladera.terrain.outlines import prepared

# Given the u of a lane, it returns the cost of building that lane, as a number of full racks.
LanePrice: TypeAlias = Callable[[float], float]

SPARE_M = 0.15  # between a lane's verge and the tables beside it
PERIMETER_INSET_M = 1.2  # the perimeter road's reach is counted as this much less, from the fence


def unserved_span(area: Area) -> tuple[float, float] | None:
    """Find the range of u in which some ground is too far from the perimeter road. None if there is no such ground."""
    roads = area.design.config.roads
    if not roads.width_m:
        return None
    served = area.frontage.buffer(roads.max_distance_m - PERIMETER_INSET_M, quad_segs=2)
    unserved = area.allowed.difference(served)
    if unserved.is_empty:
        return None
    west, _, east, _ = unserved.bounds
    return west, east


def lane_steps(columns: Columns) -> int:
    """Count the steps of u that a lane adds between two columns."""
    area = columns.area
    usual_gap_m = area.structure.stride - 2 * columns.half_span
    added_m = area.design.config.roads.corridor_m + 2 * SPARE_M - usual_gap_m
    return max(0, int(np.ceil(added_m / columns.u_step)))


def runs_between_lanes(columns: Columns, phase: int, overhang: bool = False) -> tuple[list[range], FloatArray]:
    """Cross the site from column `phase`, and leave a lane wherever the tables would be too far from a road.

    Returns the column indices between each lane and the next, and the u of the lanes. With `overhang`, the last run
    goes on by one column, in which only a short table can stand.
    """
    reach_m = columns.area.design.config.roads.max_distance_m
    served_to, unserved_to = unserved_span(columns.area) or (np.inf, -np.inf)
    lane = lane_steps(columns)
    count = columns.count + PHASES * overhang
    runs = []
    lanes = []
    start = phase
    while served_to < unserved_to:
        steps_to_lane = (served_to + reach_m - columns.u(start)) / columns.u_step
        steps_of_tables = steps_to_lane + PHASES / 2 - lane / 2
        stop = start + PHASES * max(1, int(steps_of_tables // PHASES))
        runs.append(range(start, min(stop, count), PHASES))
        start = stop + lane
        lanes.append(float(columns.u((stop - PHASES + start) / 2)))
        served_to = lanes[-1] + reach_m
    runs.append(range(start, count, PHASES))
    return [run for run in runs if run], np.array(lanes)


def room_for_tables(area: Area, proposal: Proposal) -> shapely.Geometry:
    """Take the proposal's lanes, and the aisles that it keeps clear, out of the ground on which tables may stand."""
    _, south, _, north = area.turned.parcel.bounds
    lane_sides = proposal.lanes[:, None] + np.array([-0.5, 0.5]) * area.design.config.roads.corridor_m
    west, east = np.vstack([lane_sides, proposal.aisles]).T
    kept_clear = shapely.union_all(shapely.box(west, south, east, north))
    return prepared(area.allowed.difference(kept_clear))
