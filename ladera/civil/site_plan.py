"""Planning the fence, the gates and the roads around drafted racks."""

import dataclasses

import numpy as np

from ladera.arrays import FloatArray, GeometryArray, no_shapes
from ladera.civil.enclosure import Enclosure, enclose
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.roads.centre_lines import centre_lines
from ladera.civil.roads.corridors import corridors
from ladera.civil.roads.costs import RoadCosts
from ladera.civil.roads.gates import gates_near, propose_gates, with_access
from ladera.civil.roads.planner import planned_network
from ladera.civil.roads.roads import Roads
from ladera.civil.roads.router import Router
from ladera.civil.roads.turning import with_turning_places
from ladera.civil.site_works import SiteWorks
from ladera.errors import warn
from ladera.layout.area import Area
from ladera.terrain.outlines import centres_of, lines_of


def plan_site_works(area: Area, costs: RoadCosts, racks: RacksInPlan, lanes_u: FloatArray) -> SiteWorks:
    """Plan the works of an area whose racks leave lanes free at `lanes_u`. A road may replace some of the racks."""
    land = area.land
    if not land.site.surface.is_terrain:
        return SiteWorks()
    frame = area.design.frame
    settings = area.design.config.layout
    enclosure = enclose(costs.parcel, racks, settings.setback_m, costs.limits.width_m, bool(settings.target_kwp))
    aim = centres_of(costs.parcel)[0] if land.connection is None else frame.from_local(land.connection)
    roads, gates = plan_roads(Router(costs, racks), enclosure, lanes_u, frame.from_local(land.gates), aim)
    return SiteWorks(
        roads=dataclasses.replace(roads, lines=frame.shapes_to_local(roads.lines)),
        fence=frame.shapes_to_local(lines_of(enclosure.fence)),
        gates=frame.shapes_to_local(gates),
    )


def plan_roads(
    router: Router, enclosure: Enclosure, lanes_u: FloatArray, given_gates: FloatArray, aim: FloatArray
) -> tuple[Roads, GeometryArray]:
    """Plan the roads and their gates, in the row frame. A network with no given gate gets one near `aim`."""
    if not router.costs.limits.width_m or not len(enclosure.road_rings):
        return Roads(), no_shapes()
    rings, lanes = corridors(enclosure.road_rings, lanes_u)
    network = planned_network(router, rings, lanes, given_gates)
    propose_gates(network, router.costs, enclosure.outer_fence, aim)
    stranded = np.count_nonzero(~network.served(network.built))
    if stranded:
        warn(f"No road can reach {stranded:,} tables that exclusions cut off. They need a crossing.")
    if not network.built.any():
        return Roads(), no_shapes()
    network.trim_dead_ends()
    proposed_gates = network.places[network.kept[len(given_gates) :]]
    gates = gates_near(np.vstack([given_gates, proposed_gates]), enclosure.outer_fence)
    roads = with_access(centre_lines(network, router), gates)
    return with_turning_places(roads, gates, router), gates
