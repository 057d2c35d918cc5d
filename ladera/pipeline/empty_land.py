"""The fields that are worth building, and the account of the land that stays empty."""

from collections.abc import Sequence

import shapely

from ladera.civil.roads.costs import RoadCosts
from ladera.errors import NoResultError, warn
from ladera.layout.seating import Seats
from ladera.pipeline.field_plan import FieldPlan
from ladera.terrain.outlines import one_area, parts_of

FENCE_OVER_ROAD = 0.5  # the price of a metre of fence, over that of a metre of road
NOTABLE_SHARE = 0.01  # of the plant's capacity. A smaller loss is only counted
AROUND_RACKS_M = 5.0
CUT_OFF = "exclusions cut it off from the boundary. If roads may cross one, give it as --easement"
TOO_STEEP = "any road to it would be steeper than {:g}°, or cost more than it gains. Try {}a higher roads.max_slope"


def worth_building(plans: Sequence[FieldPlan]) -> list[FieldPlan]:
    """Leave out each field that holds less than its fence and its roads cost. The fullest always stays."""
    fullest = max(plans, key=lambda plan: plan.draft.modules)
    if not fullest.draft.modules:
        area = fullest.draft.area
        if not len(fullest.out_of_reach):
            raise area.no_room()
        raise NoResultError(f"No road can reach the usable ground of {area.land.site.name}: {_cause(fullest)}.")
    return [plan for plan in plans if plan is fullest or plan.draft.kwp > _cost_kwp(plan)]


def empty_land(plans: Sequence[FieldPlan], built: Sequence[FieldPlan]) -> dict[str, shapely.Geometry]:
    """Outline the ground, in the local frame, whose racks were given up, by the name of the reason."""
    out_of_reach = []
    too_small = []
    for plan in plans:
        area = plan.draft.area
        unreached = _around(plan, plan.out_of_reach)
        out_of_reach.append(unreached)
        is_built = any(plan is each for each in built)
        given_up = _around(plan, plan.outliers) if is_built else area.fields[0].allowed
        too_small.append(given_up.difference(unreached))
    by_reason = {"out_of_reach": shapely.union_all(out_of_reach), "too_small": shapely.union_all(too_small)}
    return {reason: outline for reason, outline in by_reason.items() if outline.area}


def warn_of_empty_land(plans: Sequence[FieldPlan], built: Sequence[FieldPlan]) -> None:
    """Say how much land no road reaches, for each cause, if that is a notable part of the plant."""
    built_kwp = sum(plan.draft.kwp for plan in built)
    by_cause: dict[str, list[FieldPlan]] = {}
    for plan in plans:
        if len(plan.out_of_reach):
            by_cause.setdefault(_cause(plan), []).append(plan)
    for cause, fields in by_cause.items():
        kwp = sum(plan.draft.area.structure.kwp_of(plan.out_of_reach.modules).sum() for plan in fields)
        if kwp >= NOTABLE_SHARE * built_kwp:
            warn(f"Ground for about {kwp:,.0f} kWp stays empty, since {cause}.")


def _cost_kwp(plan: FieldPlan) -> float:
    """Price a field's fence and roads, as the capacity that would be given up to save them."""
    area = plan.draft.area
    metres = FENCE_OVER_ROAD * area.fenced.length + shapely.length(plan.roads.lines).sum()
    return float(area.design.config.roads.kwp_per_km * metres / 1000)


def _cause(plan: FieldPlan) -> str:
    """Tell why most of a field's racks that are out of reach have no road."""
    area = plan.draft.area
    config = area.design.config
    passable = parts_of(RoadCosts.in_area(area).passable, 2)
    from_boundary = shapely.union_all(passable[shapely.dwithin(passable, area.frontage, config.roads.width_m)])
    centres = shapely.points(plan.out_of_reach.centres[:, :2])
    if shapely.dwithin(from_boundary, centres, config.roads.max_distance_m).mean() < 0.5:
        return CUT_OFF
    return TOO_STEEP.format(config.roads.max_slope, "" if config.grading.enabled else "--grade, or ")


def _around(plan: FieldPlan, seats: Seats) -> shapely.Geometry:
    """Outline the ground of some racks that were given up, with their aisles."""
    area = plan.draft.area
    if not len(seats):
        return shapely.Polygon()
    reach_m = max(AROUND_RACKS_M, area.design.usual_pitch - area.structure.depth)
    taken = shapely.union_all(shapely.buffer(seats.boxes(area.structure), reach_m, join_style="mitre"))
    if len(plan.draft.seats):
        kept = plan.draft.seats.boxes(area.structure)
        taken = taken.difference(shapely.union_all(kept[shapely.intersects(taken, kept)]))
    taken = one_area(taken.intersection(area.allowed))
    return area.design.frame.shapes_to_local(taken)
