"""Take stock of a checked layout: its yield, its wiring, its piles, its land and its feasibility."""

import dataclasses

import numpy as np

from ladera.civil.land_use import LandUse
from ladera.civil.piles import place_piles
from ladera.errors import warn
from ladera.feasibility.appraisal import AppraisedPlant, appraise
from ladera.feasibility.wind import WindFaces
from ladera.pipeline.yields import wire_and_yield
from ladera.results.layout import Layout
from ladera.results.quantities import priced_quantities
from ladera.results.result import Result
from ladera.shading.scene import orientation_of
from ladera.study.study import Study


def assess(study: Study, layout: Layout) -> Result:
    area = layout.main_area
    electrical, energy, backtracking = wire_and_yield(study, layout)
    piles = place_piles(layout.tables, area.structure, study.site.ground, study.config, layout.earthworks)
    land_use = LandUse(area, layout.subset_outlines, layout.works.paved, layout.empty_land)
    result = Result(layout, energy, piles, land_use, electrical, backtracking)
    _warn_of_site(result)
    appraisal = appraise(_plant_of(result), study.load, study.config)
    return dataclasses.replace(result, appraisal=appraisal)


def _warn_of_site(result: Result) -> None:
    steepest, steep_m = result.road_grades
    if steep_m.sum() >= 1:
        remedy = "Grading within grading.max_depth_m cannot mend them" if result.layout.earthworks else "Try --grade"
        warn(
            f"{steep_m.sum():,.0f} m of road are steeper than {result.config.roads.max_slope:g}°, up to "
            f"{steepest.max():.0f}°. {remedy}; the roads layer shows which."
        )
    if wet := int(result.in_water.sum()):
        warn(f"{wet:,} table(s) stand on a watercourse or in a hollow. To keep them clear, give --drainage METRES.")


def _plant_of(result: Result) -> AppraisedPlant:
    tables = result.layout.tables
    energy = result.energy
    tilt, _ = orientation_of(tables.corners)
    frames = WindFaces(tables.sides_m.prod(axis=1), tilt, np.bincount(result.piles.table))
    annual_kwh = None if energy.clear_sky else energy.annual_kwh
    return AppraisedPlant(priced_quantities(result), annual_kwh, frames, result.electrical, energy.hourly)
