"""One field at a time: its rows, its roads, and the tables that are left once the roads have their ground."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.field_roads import plan_field_roads, within_reach
from ladera.civil.roads.roads import Roads
from ladera.errors import collect_warnings
from ladera.layout.area import Area
from ladera.layout.draft import Draft, place_rows
from ladera.layout.make_way import make_way
from ladera.layout.outliers import are_outliers
from ladera.layout.seating import Seats
from ladera.layout.subsets import without_stragglers
from ladera.runtime.progress import stage

VERGE_SPARE_M = 0.03  # so that no table is on a verge once both are rounded in a file


@dataclass(frozen=True)
class FieldRows:
    """The drafts of one field, the largest first."""

    drafts: list[Draft]
    road_costs: RoadCosts
    local_gates: FloatArray  # shape (n, 2): those of the user's gates that are nearest to this field


@dataclass(frozen=True)
class FieldPlan:
    """A field's draft, with the roads that serve it. Roads and gates are in the local frame."""

    draft: Draft
    roads: Roads
    gates: GeometryArray
    out_of_reach: Seats  # the racks that were given up, since no road comes near enough
    outliers: Seats  # and those that stood far from the rest
    warnings: tuple[str, ...]


def rows_by_field(area: Area) -> list[FieldRows]:
    """Place the rows of each field on their own. A field in which no table fits is left out."""
    found = []
    for field in area.by_field():
        road_costs = RoadCosts.in_area(field)
        with stage(None, field.allowed.area / area.allowed.area if field.allowed.area else 0):
            drafts = place_rows(field, road_costs.lane_price)
        if drafts:
            found.append((drafts, road_costs))
    if not found:
        raise area.no_room()
    gates = area.land.gates
    owner = _nearest_field([drafts[0].area for drafts, _ in found], gates)
    return [FieldRows(drafts, costs, gates[owner == k]) for k, (drafts, costs) in enumerate(found)]


def fullest_plan(rows: FieldRows) -> FieldPlan:
    """Plan the roads of each draft that could hold the most modules, and return the plan that does."""
    best = plan_field(rows, rows.drafts[0], refill=True)
    for draft in rows.drafts[1:]:
        if draft.modules > best.draft.modules:
            best = max(best, plan_field(rows, draft, refill=True), key=lambda plan: plan.draft.modules)
    return best


def plan_field(rows: FieldRows, draft: Draft, refill: bool) -> FieldPlan:
    """Plan a draft's roads, make way for them, and give up the racks that they do not reach."""
    area = draft.area
    settings = area.design.config.roads
    draft, outliers = _without_outliers(draft.with_seats(without_stragglers(area.design, draft.seats)))
    if not (settings.width_m and area.land.site.surface.is_terrain):
        return FieldPlan(draft, Roads(), no_shapes(), draft.seats.none(), outliers, ())
    with collect_warnings() as warnings:
        roads, gates = plan_field_roads(area, rows.road_costs, racks_in_plan(draft), draft.lanes, rows.local_gates)
    verge_m = settings.verge_m and settings.verge_m + VERGE_SPARE_M
    draft = make_way(draft, roads.with_verges(verge_m), refill)
    local_centres = area.design.frame.to_local(draft.seats.centres[:, :2])
    is_served = within_reach(roads, local_centres, settings.max_distance_m)
    out_of_reach = draft.seats[~is_served]
    draft, stranded = _without_outliers(draft.with_seats(without_stragglers(area.design, draft.seats[is_served])))
    return FieldPlan(draft, roads, gates, out_of_reach, outliers + stranded, tuple(warnings))


def racks_in_plan(draft: Draft) -> RacksInPlan:
    structure = draft.area.structure
    return RacksInPlan(draft.seats.boxes(structure), draft.seats.modules / structure.table.modules_along)


def _without_outliers(draft: Draft) -> tuple[Draft, Seats]:
    """Return the draft without its outliers, and those. On a roof, every table is near enough."""
    seats = draft.seats
    design = draft.area.design
    structure = design.structure
    if not (len(seats) and draft.area.land.site.surface.is_terrain):
        return draft, seats.none()
    is_outlier = are_outliers(
        seats.boxes(structure), structure.kwp_of(seats.modules), design.usual_pitch - structure.depth
    )
    return draft.with_seats(seats[~is_outlier]), seats[is_outlier]


def _nearest_field(areas: Sequence[Area], local_points: FloatArray) -> np.ndarray:
    """Find the index of the area whose frontage is nearest to each point."""
    frontages = np.array([area.frontage for area in areas])
    points = shapely.points(areas[0].design.frame.from_local(local_points))
    distances = np.nan_to_num(shapely.distance(points[:, None], frontages), nan=np.inf)
    return distances.argmin(axis=1)
