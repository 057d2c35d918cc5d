"""The site works of a layout: its fence and roads, and a pad for each station that its tables need."""

import dataclasses

from ladera.civil.pads import site_pads
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.site_plan import plan_site_works
from ladera.civil.site_works import SiteWorks
from ladera.electrical.design import design_electrical
from ladera.electrical.stations import stations_needed
from ladera.errors import collect_warnings
from ladera.layout.area import Area
from ladera.layout.draft import Draft
from ladera.layout.subsets import without_stragglers
from ladera.layout.tables import Tables, loose_tables


def works_among(draft: Draft, road_costs: RoadCosts) -> SiteWorks:
    """Plan the works around a draft's racks. They may stand where some of the racks do."""
    area = draft.area
    seats = without_stragglers(area.design, draft.seats)
    if not len(seats):
        raise area.no_room()
    racks = RacksInPlan(seats.boxes(area.structure), seats.modules / area.structure.table.modules_along)
    works = plan_site_works(area, road_costs, racks, draft.lanes)
    if area.land.connection is None:
        return works
    return with_pads(works, area, road_costs, racks, loose_tables(area, seats, fitted=False))


def with_pads(works: SiteWorks, area: Area, road_costs: RoadCosts, racks: RacksInPlan, tables: Tables) -> SiteWorks:
    """Add a pad for each station that the tables need. There is none if the equipment is not known."""
    config = area.design.config
    with collect_warnings():  # the final design gives its own
        electrical = design_electrical(config.module.kwp(tables.modules.sum()), tables, None, config)
    if not (electrical and electrical.inverter_count and config.inverter.ac_kw):
        return works
    count = stations_needed(electrical.inverter_count, config.inverter.ac_kw, config.electrical.station_kva)
    return dataclasses.replace(works, pads=site_pads(area, road_costs, works.roads, racks, count))
