"""The pipeline, from a study to the result of its plan. A step that must try again does so inside itself."""

from functools import partial

from ladera.civil.roads.costs import RoadCosts
from ladera.layout.area import Area
from ladera.layout.draft import Draft, place_rows
from ladera.layout.make_way import make_way
from ladera.pipeline.assess import assess
from ladera.pipeline.choice import cut_to_target, fullest
from ladera.pipeline.on_the_ground import proven, set_on_the_ground
from ladera.pipeline.preflight import preflight
from ladera.pipeline.works import works_among
from ladera.results.layout import Layout
from ladera.results.result import Result
from ladera.runtime.progress import stage
from ladera.study.study import Study


def plan_study(study: Study, area: Area | None = None) -> Result:
    """Plan the study's whole site. A caller that tries many designs passes an `area`, so that they share the land."""
    area = area or Area.whole_site(study.site, study.config)
    with stage(None, 0.75 if area.design.shade_free else 0.3):
        layout = lay_out(area)
    with stage("Estimating the yield", 1):
        return assess(study, layout)


def lay_out(area: Area) -> Layout:
    """Fill an area with tables, roads and pads, by the spacing that its design asks for."""
    preflight(area)
    road_costs = RoadCosts.in_area(area)
    with stage("Placing rows", 0.75 if area.design.shade_free else 0.2):
        drafts = place_rows(area, road_costs.lane_price)
    with stage("Planning roads and checking the shade", 1):
        if target_kwp := area.design.config.layout.target_kwp:
            return cut_to_target(drafts[0], target_kwp, partial(_build, road_costs, refill=False))
        return fullest(drafts, partial(_build, road_costs, refill=True))


def _build(road_costs: RoadCosts, draft: Draft, refill: bool) -> Layout:
    works = works_among(draft, road_costs)
    draft = make_way(draft, works.paved, refill)
    draft, proof = proven(draft, works)
    return set_on_the_ground(draft, works, proof)
