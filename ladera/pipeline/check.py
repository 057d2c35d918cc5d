"""The pipeline for tables that are already placed."""

import dataclasses
from typing import NamedTuple

import pandas as pd
import shapely

from ladera.civil.earthworks import Earthworks
from ladera.civil.grading import grade
from ladera.civil.racks_in_plan import RacksInPlan
from ladera.civil.site_works import SiteWorks
from ladera.layout.area import Area
from ladera.layout.drawn.drawn import Drawn
from ladera.layout.drawn.tables import drawn_tables
from ladera.layout.tables import Tables
from ladera.pipeline.assess import assess
from ladera.pipeline.checked_layout import checked_layout
from ladera.pipeline.works import with_pads
from ladera.results.faults import find_faults
from ladera.results.result import Result
from ladera.runtime.progress import stage
from ladera.study.grading_grid import grading_grid
from ladera.study.study import Study
from ladera.terrain.ground import Ground
from ladera.terrain.lattice import Lattice


class Planned(NamedTuple):
    """What an earlier plan of Ladera's left beside its tables."""

    works: SiteWorks
    finished: Ground | None  # if it was graded
    empty_land: dict[str, shapely.Geometry]


def check_study(
    study: Study, drawn: Drawn, planned: Planned | None, reseat: bool, has_parcel: bool
) -> tuple[Result, pd.DataFrame]:
    """Return the result, and each table's faults as `find_faults` gives them."""
    works, finished, empty_land = planned or Planned(SiteWorks(), None, {})
    site = study.site
    area = Area.whole_site(site, study.config)
    with stage("Checking the shade", 0.4):
        earthworks = _earthworks_to(finished, grading_grid(site, study.config)) if finished else None
        ground = earthworks.finished if earthworks else site.ground
        tables, grouping = drawn_tables(site, area.design, drawn, reseat, ground)
        if area.land.connection is not None and not len(works.pads):
            works = with_pads(works, area, _racks_in_plan(area, tables), tables)
        if study.config.grading.enabled and not earthworks:
            earthworks = grade(area.land, area.design, tables, works.roads, grading_grid(site, study.config))
        layout = checked_layout(area, tables, grouping, works, earthworks)
    with stage("Estimating the yield", 0.6):
        result = assess(study, dataclasses.replace(layout, empty_land=empty_land))
    # A plan at an imposed pitch never promised to be shade-free, so its shade is a figure and not a fault.
    shade_is_judged = area.design.shade_free or planned is None
    return result, find_faults(layout, has_parcel, result.notably_shaded & shade_is_judged)


def _racks_in_plan(area: Area, tables: Tables) -> RacksInPlan:
    outlines = shapely.polygons(area.design.frame.from_local(tables.corners[..., :2]))
    return RacksInPlan(outlines, tables.modules / tables.modules.max())


def _earthworks_to(finished: Ground, lattice: Lattice) -> Earthworks:
    natural = lattice.natural
    return Earthworks.of(lattice, finished.resampled(natural, natural.z.shape) - natural.z)
