"""The pipeline, from a study to the result of its plan. A step that must try again does so inside itself."""

import dataclasses
from functools import partial

from ladera.layout.area import Area
from ladera.layout.draft import Draft
from ladera.layout.make_way import make_way
from ladera.pipeline.assess import assess
from ladera.pipeline.empty_land import empty_land, warn_of_empty_land, worth_building
from ladera.pipeline.field_plan import FieldPlan, fullest_plan, rows_by_field
from ladera.pipeline.on_the_ground import proven, set_on_the_ground
from ladera.pipeline.preflight import preflight
from ladera.pipeline.target import cut_to_target
from ladera.pipeline.works import works_of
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
    """Fill an area's fields with tables, roads and pads, by the spacing that its design asks for."""
    preflight(area)
    with stage("Placing rows", 0.75 if area.design.shade_free else 0.2):
        fields = rows_by_field(area)
    with stage("Planning roads and checking the shade", 1):
        if target_kwp := area.design.config.layout.target_kwp:
            return cut_to_target(fields, target_kwp, partial(_build, area))
        return _build(area, [fullest_plan(rows) for rows in fields])


def _build(area: Area, plans: list[FieldPlan]) -> Layout:
    built = worth_building(plans)
    warn_of_empty_land(plans, built)
    draft = Draft.joined(area, [plan.draft for plan in built])
    works = works_of(built, draft)
    draft = make_way(draft, works.all_pads, refill=not area.design.config.layout.target_kwp)
    draft, proof = proven(draft, works)
    layout = set_on_the_ground(draft, works, proof)
    return dataclasses.replace(layout, empty_land=empty_land(plans, built))
