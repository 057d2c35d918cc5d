"""The site works of a layout: its fence and roads, and a pad for each station that its tables need."""

import dataclasses
from collections.abc import Sequence

import numpy as np
import shapely

from ladera.arrays import GeometryArray
from ladera.civil.fence import built_part, fence_around
from ladera.civil.pads import site_pads
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.roads import Roads
from ladera.civil.site_works import SiteWorks
from ladera.electrical.design import design_electrical
from ladera.electrical.stations import stations_needed
from ladera.errors import collect_warnings, warn
from ladera.layout.area import Area
from ladera.layout.draft import Draft
from ladera.layout.tables import Tables, loose_tables
from ladera.pipeline.field_plan import FieldPlan, racks_in_plan
from ladera.terrain.land import Land

GATE_MOVED_M = 15.0


def works_of(fields: Sequence[FieldPlan], draft: Draft) -> SiteWorks:
    """Gather the fields' roads and gates, and add the pads and the fences. `draft` holds the racks of them all."""
    area = draft.area
    if not area.land.site.surface.is_terrain:
        return SiteWorks()
    for field in fields:
        for line in field.warnings:
            warn(line)
    roads = Roads.joined([field.roads for field in fields])
    works = SiteWorks(roads, gates=np.concatenate([field.gates for field in fields]))
    _warn_of_moved_gates(area.land, works.gates)
    if area.land.connection is not None:
        built_on = dataclasses.replace(area, fields=tuple(field.draft.area.fields[0] for field in fields))
        works = with_pads(works, built_on, racks_in_plan(draft), loose_tables(area, draft.seats, fitted=False))
    fences = [fence_around(_ground_to_fence(field, works.pads)) for field in fields]
    return dataclasses.replace(works, fence=np.concatenate(fences))


def with_pads(works: SiteWorks, area: Area, racks: RacksInPlan, tables: Tables) -> SiteWorks:
    """Add a pad for each station that the tables need. There is none if the equipment is not known."""
    config = area.design.config
    with collect_warnings():  # the final design gives its own
        electrical = design_electrical(config.module.kwp(tables.modules.sum()), tables, None, config)
    if not (electrical and electrical.inverter_count and config.inverter.ac_kw):
        return works
    count = stations_needed(electrical.inverter_count, config.inverter.ac_kw, config.electrical.station_kva)
    return dataclasses.replace(works, pads=site_pads(area, RoadCosts.in_area(area), works.roads, racks, count))


def _ground_to_fence(plan: FieldPlan, pads: GeometryArray) -> shapely.Geometry:
    """Take the whole field or, for a target size, the part of it that is built on."""
    area = plan.draft.area
    fenced = area.fields[0].fenced
    if not area.design.config.layout.target_kwp:
        return fenced
    racks = area.design.frame.shapes_to_local(plan.draft.seats.boxes(area.structure))
    built = np.concatenate([racks, pads[shapely.intersects(fenced, pads)]])
    return built_part(fenced, built, plan.roads)


def _warn_of_moved_gates(land: Land, gates: GeometryArray) -> None:
    if not len(gates):
        return
    wanted = shapely.points(land.gates)
    on_boundary = shapely.get_point(shapely.shortest_line(land.site.parcel.boundary, wanted), 0)
    moved_m = shapely.distance(on_boundary, shapely.multipoints(gates))
    for number in np.flatnonzero(moved_m > GATE_MOVED_M):
        warn(
            f"No road can come in at --gate {number + 1}: the ground there is excluded, too steep or left empty. "
            f"The nearest gate is {moved_m[number]:,.0f} m away. Check that it can be reached from the public road."
        )
